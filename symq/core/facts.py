"""What follows from a few inequalities, by adding them. Quick and incomplete: "unknown" is always allowed."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import combinations

import sympy as sp
from sympy import Basic, Expr
from sympy.core.relational import Relational

from symq.core.expressions import transformed

Facts = tuple[Basic, ...]


def conjuncts(*conditions: Basic) -> Facts:
    """The conditions one by one, each once, without those that always hold."""
    # And.make_args gives a set, whose order changes from run to run.
    parts = (
        part for condition in conditions for part in (condition.args if isinstance(condition, sp.And) else [condition])
    )
    return tuple(dict.fromkeys(part for part in parts if part is not sp.true))


def _least(expr: Expr) -> tuple[Expr, bool] | None:
    """A lower bound from the signs of the terms, and whether it is strict."""
    least, strict = sp.S.Zero, False
    for term, coefficient in expr.as_coefficients_dict().items():
        if term == 1:
            least += coefficient
        elif coefficient < 0 or not term.is_nonnegative:
            return None
        elif term.is_positive and term.is_integer:
            least += coefficient
        else:
            strict = strict or bool(term.is_positive)
    return least, strict


def _gap(relation: Basic) -> tuple[Expr, bool]:
    """The inequality as `gap ≥ 0`, and whether it is strict."""
    gap, strict = sp.expand_mul(relation.gts - relation.lts), relation.rel_op in "<>"
    return (gap - 1, False) if strict and gap.is_integer else (gap, strict)


def _is_inequality(condition: Basic) -> bool:
    return isinstance(condition, Relational) and condition.rel_op not in ("==", "!=")


def _follows(gap: Expr, strict: bool, known: Iterable[tuple[Expr, bool]]) -> bool:
    usable = [fact for fact in known if fact[0].free_symbols]
    for chosen in (chosen for size in range(3) for chosen in combinations(usable, size)):
        bound = _least(gap - sp.Add(*(fact for fact, _ in chosen)))
        if bound and (bound[0] > 0 or (bound[0] == 0 and (not strict or bound[1] or any(s for _, s in chosen)))):
            return True
    return False


@lru_cache(maxsize=4096)
def decide(condition: Basic, facts: Facts) -> bool | None:
    """Whether the condition holds given the facts; None if that is not clear."""
    if condition in (sp.true, sp.false):
        return bool(condition)
    if condition in facts:
        return True
    if isinstance(condition, sp.And | sp.Or):
        settles = isinstance(condition, sp.Or)
        parts = [decide(part, facts) for part in condition.args]
        return settles if settles in parts else None if None in parts else not settles
    if not isinstance(condition, Relational):
        return None
    if condition.negated in facts:
        return False
    known = [_gap(fact) for fact in facts if _is_inequality(fact)]
    if _is_inequality(condition):
        if _follows(*_gap(condition), known):
            return True
        return False if _follows(*_gap(condition.negated), known) else None
    difference = sp.expand_mul(condition.lhs - condition.rhs)
    if _follows(difference, True, known) or _follows(-difference, True, known):
        return condition.rel_op == "!="
    return None


def at_most(left: Expr, right: Expr, facts: Facts = ()) -> bool:
    """Whether left ≤ right is known."""
    return right is sp.oo or (left is not sp.oo and decide(sp.Le(left, right, evaluate=False), facts) is True)


def resolved(expr: Basic, facts: Facts) -> Basic:
    """The expression without the cases that the facts rule out."""

    def chosen(part: Basic) -> Basic:
        if isinstance(part, sp.Min | sp.Max) and len(part.args) == 2:
            for low, high in (part.args, part.args[::-1]):
                if at_most(low, high, facts):
                    return low if isinstance(part, sp.Min) else high
        if isinstance(part, sp.Piecewise):
            cases = [(value, condition, decide(condition, facts)) for value, condition in part.args]
            if any(holds is not None for _, _, holds in cases):
                return sp.Piecewise(*((value, held or when) for value, when, held in cases if held is not False))
        return part

    return transformed(expr, chosen) if expr.has(sp.Piecewise, sp.Min, sp.Max) else expr


def is_positive(expr: Expr, facts: Facts = ()) -> bool:
    """Whether expr > 0 is known."""
    return bool(expr.is_positive) or decide(sp.Gt(expr, 0, evaluate=False), facts) is True
