"""Conditions in their shortest usual form."""

import sympy as sp
from sympy import Basic
from sympy.core.relational import Relational
from sympy.logic.boolalg import distribute_or_over_and

_SIGNS = {"<": {-1}, "<=": {-1, 0}, "==": {0}, ">=": {0, 1}, ">": {1}, "!=": {-1, 1}}


def both(first: Basic, second: Basic) -> Basic:
    """And, as a list of alternatives, each with one relation for each pair of sides: x ≥ 1 and x ≤ 1 is x = 1."""
    alternatives = sp.Or.make_args(distribute_or_over_and(sp.And(first, second)))
    return sp.Or(*map(_joined, alternatives))


def _joined(conjunction: Basic) -> Basic:
    allowed: dict[tuple[Basic, ...], set[int]] = {}
    others = []
    for part in sp.And.make_args(conjunction):
        if not isinstance(part, Relational) or part.has(sp.oo):
            others.append(part)
            continue
        part = part.reversed if part.reversed.args in allowed else part
        allowed[part.args] = allowed.get(part.args, {-1, 0, 1}) & _SIGNS[part.rel_op]
    if not all(allowed.values()):
        return sp.false
    relations = (sp.Rel(*sides, next(op for op in _SIGNS if _SIGNS[op] == signs)) for sides, signs in allowed.items())
    return sp.And(*others, *relations)
