"""The moments of a general law: from whichever the user gives, and only such as some law has."""

from collections.abc import Mapping

import sympy as sp
from sympy import Expr, Symbol

from symq.core.errors import SymqError
from symq.models.laws import BATCH, MOST_MOMENTS, Law, Role

# Moments that were rounded to doubles may miss a bound by this much, as those of a constant do.
_TOLERANCE = sp.Rational(1, 10**12)


def completed(law: Law, given: Mapping[Symbol, Expr]) -> Mapping[Symbol, Expr]:
    if not law.is_general:
        return given
    role, values = law.role, dict(given)
    first, second = role.moment(1), role.moment(2)

    def put(symbol: Symbol, value: Expr, source: Symbol) -> None:
        known = values.setdefault(symbol, value)
        if known != value and (sp.oo in (known, value) or abs(known - value) > _TOLERANCE * abs(value)):
            raise SymqError(f"{symbol} = {float(known):g} contradicts {source}, which makes it {float(value):g}.")

    for name in (role.rate, first):
        if values.get(name) == 0:
            raise SymqError(f"{name} must be positive: the {role.noun} has a positive, finite mean.")
    if role.rate in values:
        put(first, 1 / values[role.rate], role.rate)
    if first not in values:
        variance, square, variability = (values.get(name) for name in (role.variance, second, role.variability))
        if variance is not None and square is not None and variance < square < sp.oo:
            values[first] = sp.sqrt(square - variance)
        elif variability is not None and square is not None and 0 < square < sp.oo:
            values[first] = sp.sqrt(square / (1 + variability))
        elif variance and variability and variance < sp.oo:
            values[first] = sp.sqrt(variance / variability)
    if first in values:
        mean = values[first]
        if role.rate:
            values.setdefault(role.rate, 1 / mean)
        if role.variance in values:
            put(second, values[role.variance] + mean**2, role.variance)
        if role.variability in values:
            put(second, (1 + values[role.variability]) * mean**2, role.variability)
    _check(role, values)
    return values


def _check(role: Role, values: Mapping[Symbol, Expr]) -> None:
    """Stieltjes' conditions: the Hankel determinants of the moments are not negative."""
    moments = [sp.S.One]
    while len(moments) <= MOST_MOMENTS and role.moment(len(moments)) in values:
        moments.append(values[role.moment(len(moments))])
    if role == BATCH and moments[1:] and moments[1] < 1:
        raise SymqError("A batch holds at least one customer, so EX cannot be less than 1.")
    is_degenerate = False
    for order in range(2, len(moments)):
        if moments[order] is sp.oo:
            continue
        size, shift = order // 2 + 1, order % 2
        scaled = [
            sp.Float(moment / moments[1] ** at, 60) if moment.is_finite else 0 for at, moment in enumerate(moments)
        ]
        hankel = sp.Matrix(size, size, lambda a, b, row=scaled, shift=shift: row[a + b + shift])
        determinant, scale = hankel.det(method="berkowitz"), _TOLERANCE * sp.Mul(*hankel.diagonal())
        constant_fails = is_degenerate and abs(scaled[order] - 1) > 10**6 * _TOLERANCE
        if determinant < -scale or moments[order - 1] is sp.oo or constant_fails:
            cause = "its variance would be negative" if order == 2 else "it does not fit the lower ones"
            shown = ", ".join(f"{role.moment(at)} = {float(moments[at]):g}" for at in range(1, order + 1))
            raise SymqError(f"No {role.noun} has the moments {shown}: the last is impossible, as {cause}.")
        is_degenerate |= order == 2 and bool(determinant == 0)
