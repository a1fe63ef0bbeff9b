"""When a series of positive terms converges, from how the ratio of its terms behaves for large n."""

from dataclasses import dataclass

import sympy as sp
from sympy import Basic, Expr, Symbol

from symq.algebra.products import linear_parts
from symq.core.expressions import free_in
from symq.core.facts import Facts, decide

ZERO, ONE = sp.S.Zero, sp.S.One


@dataclass(frozen=True)
class Growth:
    """constant · base^n · n^power · (ln n)^logs · (1 + correction/n + ...). The correction is None if unknown."""

    constant: Expr = ONE
    base: Expr = ONE
    power: Expr = ZERO
    logs: Expr = ZERO
    correction: Expr | None = ZERO

    def __mul__(self, other: "Growth") -> "Growth":
        known = self.correction is not None and other.correction is not None
        return Growth(
            self.constant * other.constant,
            self.base * other.base,
            self.power + other.power,
            self.logs + other.logs,
            sp.Add(self.correction, other.correction) if known else None,
        )

    def __pow__(self, exponent: Expr) -> "Growth":
        correction = None if self.correction is None else self.correction * exponent
        return Growth(
            self.constant**exponent, self.base**exponent, self.power * exponent, self.logs * exponent, correction
        )

    @property
    def scales(self) -> list[tuple[Expr, Expr]]:
        """From the strongest to the weakest: each measure of growth, with the value at which it is neutral."""
        return [(self.base, ONE), (self.power, ZERO), (self.logs, ZERO)]

    def direction(self) -> int | None:
        """-1 if this tends to 0, 1 if it is unbounded, 0 if it tends to its constant, None if that is not known."""
        for value, neutral in self.scales:
            if value != neutral:
                return -1 if (value - neutral).is_negative else 1 if (value - neutral).is_positive else None
        return 0


class _Unknown(Exception):
    pass


def growth(expr: Expr, n: Symbol) -> Growth | None:
    try:
        return _growth(expr, n)
    except _Unknown:
        return None


def _growth(expr: Expr, n: Symbol) -> Growth:
    if n not in free_in(expr):
        return Growth(expr)
    if expr == n:
        return Growth(power=ONE)
    if expr.is_Mul:
        first, rest = expr.as_two_terms()
        return _growth(first, n) * _growth(rest, n)
    if expr.is_Add:
        return _of_sum([_growth(term, n) for term in expr.args])
    if expr.is_Pow or isinstance(expr, sp.exp):
        return _of_power(expr.base, expr.exp, n)
    if isinstance(expr, sp.log):
        return _of_logarithm(_growth(expr.args[0], n))
    if isinstance(expr, sp.floor | sp.ceiling) and (inner := _growth(expr.args[0], n)).direction() == 1:
        return Growth(inner.constant, inner.base, inner.power, inner.logs, None)
    if isinstance(expr, sp.Min | sp.Max):
        first, second = expr.args[0], expr.func(*expr.args[1:])
        return _growth(first if _ends_positive(first - second, n) == isinstance(expr, sp.Max) else second, n)
    if isinstance(expr, sp.Piecewise):
        return _growth(next(value for value, condition in expr.args if _ends_true(condition, n)), n)
    raise _Unknown


def _of_power(base: Expr, exponent: Expr, n: Symbol) -> Growth:
    if n not in free_in(exponent):
        return _growth(base, n) ** exponent
    if n not in free_in(base) and base.is_positive:
        if line := linear_parts(exponent, n):
            return Growth(base ** line[0], base ** line[1])
        inner = _growth(exponent, n)
        if (direction := inner.direction()) in (-1, 0):
            return Growth(ONE if direction else base**inner.constant, correction=None)
    raise _Unknown


def _of_logarithm(inner: Growth) -> Growth:
    if inner.direction() is None or (inner.base == 1 and inner.power == 0):
        raise _Unknown
    if inner.base != 1:
        return Growth(sp.log(inner.base), power=ONE, correction=None)
    return Growth(inner.power, logs=ONE, correction=None)


def _of_sum(terms: list[Growth]) -> Growth:
    lead = terms[0]
    for term in terms[1:]:
        if (direction := (term * lead**-ONE).direction()) is None:
            raise _Unknown
        lead = term if direction == 1 else lead
    relative = [term * Growth(ONE, lead.base, lead.power, lead.logs) ** -ONE for term in terms]
    constant = sp.Add(*(term.constant for term in relative if term.direction() == 0))
    if constant == 0:
        raise _Unknown
    corrections = [_share_of_correction(term) for term in relative]
    correction = None if any(part is None for part in corrections) else sp.Add(*corrections) / constant
    return Growth(constant, lead.base, lead.power, lead.logs, correction)


def _share_of_correction(term: Growth) -> Expr | None:
    """The coefficient of 1/n in a term that is bounded."""
    if term.direction() == 0:
        return None if term.correction is None else term.constant * term.correction
    if term.base != 1 or (term.power + 1).is_negative:
        return ZERO
    return term.constant if term.power == -1 and term.logs == 0 else None


def _ends_positive(expr: Expr, n: Symbol) -> bool:
    constant = _growth(expr, n).constant
    if not (constant.is_positive or constant.is_negative):
        raise _Unknown
    return bool(constant.is_positive)


def _ends_true(condition: Basic, n: Symbol) -> bool:
    if isinstance(condition, sp.And | sp.Or):
        return (all if isinstance(condition, sp.And) else any)(_ends_true(part, n) for part in condition.args)
    if isinstance(condition, sp.Lt | sp.Le | sp.Gt | sp.Ge):
        return _ends_positive(condition.gts - condition.lts, n)
    if condition is sp.true:
        return True
    raise _Unknown


@dataclass(frozen=True)
class Convergence:
    converges: Basic
    diverges: Basic
    # The widest case in which the series converges, such as ρ < 1 without its boundary. None if there is none.
    usual: Basic | None


def convergence(ratio: Growth, unknown: Convergence, facts: Facts) -> Convergence:
    """The ratio test, and Gauss's test where the ratio tends to 1. `unknown` stands in where both are silent."""
    measures = [*ratio.scales, (ratio.constant, ONE)]
    found = unknown if ratio.correction is None else Convergence(sp.false, sp.true, None)
    if ratio.correction is not None:
        measures.append((sp.expand(ratio.correction), -ONE))
    # Each measure counts only where the stronger ones are neutral.
    neutrals: dict[Basic, Expr] = {}
    for at, (value, neutral) in enumerate(measures):
        measures[at] = value.xreplace(neutrals), neutral
        base = value.base if value.is_Pow and neutral == 1 else value
        neutrals |= {base: neutral} if base.is_Symbol else {}
    for value, neutral in reversed(measures):
        below, level, above = (_settled(_compared(kind, value, neutral), facts) for kind in (sp.Lt, sp.Eq, sp.Gt))
        inner = None if found.usual is None or level is sp.false else sp.And(level, found.usual)
        found = Convergence(
            _either(below, level, found.converges),
            _either(above, level, found.diverges),
            inner if below is sp.false else below,
        )
    return found


def _compared(kind: type, value: Expr, neutral: Expr) -> Basic:
    """`value` against `neutral`, with what is subtracted moved to the other side."""
    if neutral == 1:
        is_inverse = value.is_Pow and value.exp == -1 and value.base.is_positive
        return kind(neutral, value.base).reversed if is_inverse else kind(value, neutral)
    terms = sp.Add.make_args(value - neutral)
    taken = sp.Add(*(term for term in terms if term.could_extract_minus_sign()))
    return kind(value - neutral - taken, -taken)


def _settled(condition: Basic, facts: Facts) -> Basic:
    holds = decide(condition, facts)
    return condition if holds is None else sp.true if holds else sp.false


def _either(strict: Basic, level: Basic, at_level: Basic) -> Basic:
    if at_level is sp.true and isinstance(strict, sp.Lt | sp.Gt) and level is not sp.false:
        return strict.weak
    return sp.Or(strict, sp.And(level, at_level))
