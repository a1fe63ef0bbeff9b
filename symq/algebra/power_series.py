"""Truncated power series over a ring of moments. SymPy's `series` leaves general transforms unevaluated."""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any

import sympy as sp
from sympy import Expr, Symbol
from sympy.polys.ring_series import rs_mul

from symq.core.expressions import free_in

# For each function: the point about which it is expanded, and its coefficients there.
Expansions = Mapping[Any, tuple[int, Sequence[Expr]]]


def coefficients(expr: Expr, variable: Symbol, centre: int, expansions: Expansions, length: int) -> list[Expr]:
    """The first coefficients about `centre`, of a polynomial in the variable and in the expanded functions."""
    given = sp.Tuple(expr, *(term for _, terms in expansions.values() for term in terms))
    letters = sorted(free_in(given) - {variable}, key=sp.default_sort_key)
    ring, step, *_ = sp.ring([sp.Dummy(), *letters], sp.QQ)

    def times(left: Any, right: Any) -> Any:
        return rs_mul(left, right, step, length)

    def series(part: Expr) -> Any:
        if part == variable:
            return step + centre
        if variable not in free_in(part):
            return ring(part)
        if part.is_Add or part.is_Mul:
            return sum(map(series, part.args)) if part.is_Add else reduce(times, map(series, part.args))
        if part.is_Pow:
            return reduce(times, [series(part.base)] * int(part.exp))
        point, terms = expansions[part.func]
        change = series(part.args[0]) - point
        return reduce(lambda total, term: times(total, change) + ring(term), reversed(terms[:length]), ring.zero)

    whole = series(expr)
    return [whole.coeff_wrt(step, power).as_expr() for power in range(length)]


def closed_coefficient(expr: Expr, z: Symbol, n: Expr) -> Expr | None:
    """[z^n] of c·e^(bz) or of c·(a − bz)^(−m)."""
    front, moving = sp.powsimp(expr).as_independent(z, as_Add=False)
    base, exponent = moving.as_base_exp()
    if base is sp.E and z not in free_in(slope := exponent.diff(z)):
        return front * sp.exp(exponent.subs(z, 0)) * slope**n / sp.factorial(n)
    if z in free_in(exponent) or z in free_in(slope := base.diff(z)):
        return None
    shape, start = -exponent, base.subs(z, 0)
    ways = sp.binomial(shape + n - 1, n, evaluate=False) if shape.is_integer else sp.rf(shape, n) / sp.factorial(n)
    return front * ways * (-slope) ** n / start ** (shape + n)
