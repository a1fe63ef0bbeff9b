"""When a difference is only rounding."""

from collections import ChainMap
from collections.abc import Callable

import sympy as sp
from sympy import Basic, Expr

from symq.checking.context import Context
from symq.core.errors import NotComputable
from symq.core.numeric import Evaluator
from symq.reading.notes.names import Decimal, Unit

_DIGITS = 25


def without_units(expr: Basic) -> Basic:
    return expr.xreplace(dict.fromkeys(expr.atoms(Unit), sp.S.One))


def is_result(side: Basic) -> bool:
    """Whether a side is one number, with or without a unit."""
    bare = without_units(side)
    return bool(bare.is_Integer) or isinstance(-bare if bare.could_extract_minus_sign() else bare, Decimal)


def _may_be_rounded(number: Decimal, context: Context) -> bool:
    """In 0.8/(1 − 0.8) the 0.8 is exact, unless the author got it by rounding."""
    if any(number in stated.value.atoms(Decimal) for stated in context.rounded):
        return True
    if any(
        number in stated.value.atoms(Decimal)
        and is_result(stated.value)
        and stated.head.is_Symbol
        and stated.head.name != "rho"
        for stated in context.values.values()
    ):
        return False
    digits = number.value / number.unit
    return bool(digits >= 10 and (digits % 5 or digits >= 100))


def excuse_for(lhs: Basic, rhs: Basic, is_approximate: bool, context: Context) -> Callable[[Evaluator], bool] | None:
    """Each rounded number may be off by a unit in its last place, and the error is carried through the formula."""
    loose = {
        n
        for side in (lhs, rhs)
        for n in side.atoms(Decimal)
        if is_result(side) or is_approximate or _may_be_rounded(n, context)
    }
    wholes = [side for side in (rhs, lhs) if without_units(side).is_Integer and side != 0]
    if not loose and not wholes:
        return None

    def within(at: Evaluator) -> bool:
        def value(expr: Expr, moved: dict[Basic, Basic]) -> float:
            return at.numbers.rounded(
                Evaluator(at.point, _DIGITS, ChainMap(moved, dict(at.definitions)), at.max_terms)(expr)
            )

        try:
            gap, room = value(lhs - rhs, {}), 0.0
            for number in loose:
                room += max(abs(value(lhs - rhs, {number: number.value + way * number.unit}) - gap) for way in (1, -1))
            for side in wholes[:1]:
                whole = abs(without_units(side))
                step = 10 ** (len(str(whole)) - len(str(whole).rstrip("0"))) if is_approximate and whole > 10 else 1
                share = 1.0 if whole >= 10 or is_approximate else float(whole - 1) / 40
                room += abs(value(side, {})) / int(whole) * step * share
        except NotComputable:
            return False
        return abs(gap) < room * (1 - 1e-9)

    return within
