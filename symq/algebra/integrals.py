"""Integrals that the gamma function gives."""

import sympy as sp
from sympy import Expr, Symbol

from symq.algebra.products import linear_parts
from symq.core.expressions import factorial, free_in
from symq.core.integrals import shifted

_MOST_BY_PARTS = 6


def closed_integral(expr: Expr, x: Symbol, low: Expr, high: Expr) -> Expr | None:
    """The integral of a sum of terms c·x^p·e^(−r·x^q), which is taken to converge; else None."""
    expr, x, low, high = shifted(expr, x, low, high) or (expr, x, low, high)
    front, moving = expr.as_independent(x, as_Add=False)
    parts = [_of_term(term, x, low, high) for term in _terms(moving, x)]
    return None if None in parts else front * sp.Add(*parts)


def _terms(expr: Expr, x: Symbol) -> list[Expr]:
    """Multiply out only the brackets that hold the variable."""
    if x not in free_in(expr):
        return [expr]
    if expr.is_Add:
        return [term for part in expr.args for term in _terms(part, x)]
    if expr.is_Pow and expr.base.is_Add and expr.exp.is_Integer and expr.exp > 0:
        return list(sp.Add.make_args(sp.expand_multinomial(expr, deep=False)))
    terms = [sp.S.One if expr.is_Mul else expr]
    for part in expr.args if expr.is_Mul else ():
        terms = [term * other for term in terms for other in _terms(part, x)]
    return terms


def _of_term(term: Expr, x: Symbol, low: Expr, high: Expr) -> Expr | None:
    constant, power, exponent = sp.S.One, sp.S.Zero, sp.S.Zero
    for factor in sp.Mul.make_args(sp.expand_power_base(term, force=True)):
        base, height = factor.as_base_exp()
        if x not in free_in(factor):
            constant *= factor
        elif base == x and x not in free_in(height):
            power += height
        elif base is sp.E:
            exponent += height
        else:
            return None
    if line := linear_parts(sp.expand_mul(exponent), x):
        return constant * sp.exp(line[0]) * _gamma_integral(power, sp.factor_terms(-line[1]), low, high)
    rate, moving = (-exponent).as_independent(x, as_Add=False)
    base, height = moving.as_base_exp()
    if base != x or not height.is_positive or (low, high) != (0, sp.oo):
        return None
    return constant * _gamma((power + 1) / height) / (height * rate ** ((power + 1) / height))


def _gamma(value: Expr) -> Expr:
    return factorial(value - 1) if value.is_integer else sp.gamma(value)


def _gamma_integral(power: Expr, rate: Expr, low: Expr, high: Expr) -> Expr:
    if rate == 0:
        if power == -1:
            return sp.log(high / low)
        return sp.Add(*(sign * end ** (power + 1) for sign, end in ((1, high), (-1, low)) if end not in (0, sp.oo))) / (
            power + 1
        )
    if (low, high) == (0, sp.oo):
        return _gamma(power + 1) / rate ** (power + 1)

    def beyond(end: Expr) -> Expr:
        if end is sp.oo:
            return sp.S.Zero
        if power.is_Integer and 0 <= power <= _MOST_BY_PARTS:
            by_parts = (sp.ff(power, j) * end ** (power - j) / rate ** (j + 1) for j in range(power + 1))
            return sp.exp(-rate * end) * sp.Add(*by_parts)
        return sp.uppergamma(power + 1, rate * end, evaluate=False) / rate ** (power + 1)

    if high is sp.oo or power.is_Integer or not (power + 1).is_positive:
        return beyond(low) - beyond(high)
    upper, lower = (end and sp.lowergamma(power + 1, rate * end, evaluate=False) for end in (high, low))
    return (upper - lower) / rate ** (power + 1)


def tail_power(density: Expr, x: Symbol) -> Expr | None:
    """p, if the density falls like x^p; None if it falls faster than any power."""
    if all(term.has(sp.exp) and not term.has(sp.log) and _falls_fast(term, x) for term in _terms(density, x)):
        return None
    moving = density.as_independent(x, as_Add=False)[1]
    slope = sp.limit(sp.factor_terms(sp.expand_mul(x * moving.diff(x) / moving)), x, sp.oo)
    return slope if slope.is_finite is not False and not slope.has(sp.oo, -sp.oo) else None


def _falls_fast(term: Expr, x: Symbol) -> bool:
    exponent = sp.Add(*(factor.args[0] for factor in sp.Mul.make_args(term) if factor.func is sp.exp))
    line = linear_parts(sp.expand_mul(exponent), x)
    return bool(line and line[1].is_negative)
