"""SymPy's operations, refused before they would run away and checked afterwards.

SymPy computes as it builds, so `9^9^9` has to be stopped before the power is made.
"""

import math
from collections.abc import Callable

import sympy as sp
from sympy import Expr

from symq.reading.limits import MAX_ARGUMENTS, MAX_DEGREE, MAX_DIGITS, MAX_LATENT_DIGITS
from symq.reading.numerals import TOO_MANY_DIGITS
from symq.reading.source import Refusal

_POWER_TOO_LARGE = f"the power is too large (the limits are {MAX_DIGITS} digits and degree {MAX_DEGREE})"
_NOT_REAL = "the value is not a real number"
_TOO_LONG = 10**MAX_DIGITS


def checked(expr: Expr) -> Expr:
    """`expr`, if it is real and within the limits."""
    if expr.has(sp.nan, sp.zoo, sp.AccumBounds):
        raise Refusal("the value is undefined")
    if expr.has(sp.I):
        raise Refusal(_NOT_REAL)
    if any(max(abs(number.p), number.q) >= _TOO_LONG for number in expr.atoms(sp.Rational)):
        raise Refusal(TOO_MANY_DIGITS)
    if _degree(expr) > MAX_DEGREE:
        raise Refusal(_POWER_TOO_LARGE)
    if expr.is_number and not expr.is_Number:
        value = expr.evalf(strict=True)
        if not value.is_extended_real:
            raise Refusal(_NOT_REAL)
        if value.is_Float and not sp.Rational(1, _TOO_LONG) < abs(value) < _TOO_LONG:
            raise Refusal(TOO_MANY_DIGITS)
    return expr


def _degree(expr: Expr) -> float:
    if expr.is_Symbol:
        return 1
    degrees = [_degree(part) for part in expr.args]
    if not any(degrees):
        return 0
    if expr.is_Mul:
        return sum(degrees)
    if (expr.is_Pow or expr.func is sp.binomial) and expr.args[1].is_Rational:
        return degrees[0] * _size(expr.args[1])
    return max(degrees)


def _size(constant: Expr) -> float:
    return abs(float(constant))


def _digits(expr: Expr) -> float:
    """About how many digits each further factor `expr` adds to a product."""
    written = [math.log10(max(abs(number.p), number.q)) for number in expr.atoms(sp.Rational)]
    return max([*written, math.log10(2) if expr.is_Add or expr.has(sp.E) else 0])


def _check_power(base: Expr, exponent: Expr) -> None:
    digits = _digits(base)
    if not digits or exponent.has(sp.oo, -sp.oo):
        return
    largest = max(_size(term.as_coeff_Mul()[0]) for term in sp.Add.make_args(exponent))
    if exponent.is_number and digits * _size(exponent) > MAX_DIGITS:
        raise Refusal(_POWER_TOO_LARGE)
    if (base is not sp.E or exponent.has(sp.log)) and digits * largest > MAX_LATENT_DIGITS:
        raise Refusal(_POWER_TOO_LARGE)


def _check_roots(powers: list[tuple[Expr, Expr]]) -> None:
    """SymPy writes the q-th root of a number with a radicand of up to q times its digits."""
    roots = [(base, exponent.as_coeff_Add()[0]) for base, exponent in powers if base.is_Rational]
    roots = [(base, exponent) for base, exponent in roots if exponent.is_Rational and exponent.q > 1]
    digits = sum(_digits(base) for base, _ in roots)
    if digits and math.lcm(*(exponent.q for _, exponent in roots)) > MAX_LATENT_DIGITS / digits:
        raise Refusal("the exponent has too many decimals for an exact power of a number; round it")


def _powers(expr: Expr) -> list[tuple[Expr, Expr]]:
    return [factor.as_base_exp() if not factor.is_Rational else (factor, sp.S.One) for factor in sp.Mul.make_args(expr)]


def power(base: Expr, exponent: Expr) -> Expr:
    if base.is_zero and exponent.is_extended_negative:
        raise Refusal("division by zero")
    powers = [(inner, height * exponent) for inner, height in _powers(base)]
    for inner, height in powers:
        _check_power(inner, height)
    _check_roots(powers)
    return base**exponent


def multiply(*factors: Expr) -> Expr:
    _check_roots([part for factor in factors for part in _powers(factor)])
    return sp.Mul(*factors)


def divide(top: Expr, bottom: Expr) -> Expr:
    return multiply(top, power(bottom, sp.S.NegativeOne))


def _logarithm(value: Expr, base: Expr = sp.E) -> Expr:
    if value.is_extended_nonpositive or base.is_extended_nonpositive:
        raise Refusal(f"{_NOT_REAL}: a logarithm needs a positive argument")
    return sp.log(value, base)


def _like_factorial(function: Callable[[Expr], Expr]) -> Callable[[Expr], Expr]:
    def bounded(value: Expr) -> Expr:
        if value.is_number and _size(value) > MAX_DIGITS:
            raise Refusal(TOO_MANY_DIGITS)
        return function(value)

    return bounded


def _binomial(top: Expr, bottom: Expr) -> Expr:
    if top.is_Integer and bottom.is_Integer:
        factors = min(bottom, top - bottom) if top >= 0 else bottom
        if factors > 2 * MAX_DIGITS or factors * _digits(top) > MAX_LATENT_DIGITS:
            raise Refusal(TOO_MANY_DIGITS)
    elif bottom.is_number:
        if _size(bottom) > MAX_DEGREE or (top.is_number and _size(top) > MAX_DIGITS):
            raise Refusal(TOO_MANY_DIGITS)
        # SymPy would multiply out the powers of an irrational top.
        if top.is_number and not top.is_Rational:
            return sp.binomial(top, bottom, evaluate=False)
    return sp.binomial(top, bottom)


# Each function, with its least and greatest number of arguments.
_FUNCTIONS: dict[str, tuple[Callable[..., Expr], int, int]] = {
    "min": (sp.Min, 2, MAX_ARGUMENTS),
    "max": (sp.Max, 2, MAX_ARGUMENTS),
    "exp": (lambda value: power(sp.E, value), 1, 1),
    "log": (_logarithm, 1, 2),
    "sqrt": (lambda value: power(value, sp.S.Half), 1, 1),
    "abs": (sp.Abs, 1, 1),
    "floor": (sp.floor, 1, 1),
    "ceil": (sp.ceiling, 1, 1),
    "factorial": (_like_factorial(sp.factorial), 1, 1),
    "gamma": (_like_factorial(sp.gamma), 1, 1),
    "binomial": (_binomial, 2, 2),
    "frac": (divide, 2, 2),
}


def call(name: str, *arguments: Expr) -> Expr:
    function, least, most = _FUNCTIONS[name]
    if not least <= len(arguments) <= most:
        wanted = f"{least} to {most} arguments" if least < most else f"{least} argument{'s' * (least > 1)}"
        raise Refusal(f"{name} takes {wanted}, not {len(arguments)}")
    return function(*arguments)
