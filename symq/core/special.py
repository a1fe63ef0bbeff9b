"""How each SymPy function and constant is computed."""

import math
from collections.abc import Callable
from functools import cmp_to_key
from typing import Any

import sympy as sp
from sympy import Basic

from symq.core.arithmetic import Arithmetic, Value, is_exact
from symq.core.errors import NotComputable

_MAX_SERIES_TERMS = 2_000_000
_MPMATH_NAMES = {
    sp.log: "log",
    sp.re: "re",
    sp.besselk: "besselk",
    sp.LambertW: "lambertw",
    sp.uppergamma: "gammainc",
    sp.erf: "erf",
    sp.erfc: "erfc",
    sp.expint: "expint",
    sp.sin: "sin",
    sp.cos: "cos",
    sp.sinh: "sinh",
    sp.cosh: "cosh",
    sp.atan: "atan",
}


def constant(atom: Basic, numbers: Arithmetic) -> Value:
    mp = numbers.mp
    if atom.is_Float:
        return mp.mpf(atom._mpf_)
    known = {sp.true: True, sp.false: False, sp.oo: mp.inf, -sp.oo: mp.ninf, sp.E: +mp.e, sp.pi: +mp.pi, sp.I: mp.j}
    if atom not in known:
        raise NotComputable("the formula has no value there")
    return known[atom]


def operation(expr: Basic, numbers: Arithmetic) -> Callable[..., Value]:
    """The function at the root of `expr`, as a function of its arguments' values."""
    if expr.is_Pow:
        return numbers.power
    if expr.func in _MPMATH_NAMES:
        computed = getattr(numbers.mp, _MPMATH_NAMES[expr.func])
        return lambda *values: computed(*(value if type(value) is int else numbers.rounded(value) for value in values))
    if expr.func not in _BUILDERS:
        raise NotComputable(f"{expr.func} has no numeric value")
    return _BUILDERS[expr.func](numbers)


def hyper(upper: list[Value], lower: list[Value], argument: Value, numbers: Arithmetic) -> Value:
    tops, bottoms = ([x if type(x) is int else numbers.rounded(x) for x in row] for row in (upper, lower))
    return numbers.mp.hyper(tops, bottoms, numbers.rounded(argument), maxterms=_MAX_SERIES_TERMS)


def _lower_gamma(numbers: Arithmetic) -> Callable[..., Value]:
    def lower_gamma(order: Value, limit: Value) -> Value:
        mp, order, limit = numbers.mp, numbers.rounded(order), numbers.rounded(limit)
        if limit > 2 * order + 50:
            return mp.gamma(order) - mp.gammainc(order, limit)
        # Kummer's series has positive terms only, and converges where mpmath's own route gives up.
        return limit**order * mp.exp(-limit) / order * hyper([1], [order + 1], limit, numbers)

    return lower_gamma


def _bessel(numbers: Arithmetic) -> Callable[..., Value]:
    """Along a sum, whole orders come in blocks from the downward recurrence, which is stable."""
    known: dict[tuple[Value, Value], Value] = {}

    def direct(order: Value, x: Value) -> Value:
        return numbers.mp.besseli(order, x, maxterms=_MAX_SERIES_TERMS, maxprec=10**6)

    def bessel(order: Value, argument: Value) -> Value:
        x = numbers.rounded(argument)
        if type(order) is not int or not x:
            return direct(numbers.rounded(order), x)
        order = abs(order)
        if (order, x) not in known:
            top = order + max(32, len(known)) if (order - 1, x) in known else order
            known[top, x] = direct(top, x)
            if top > order:
                known[top + 1, x] = direct(top + 1, x)
            for above in range(top, order, -1):
                known[above - 1, x] = known[above + 1, x] + 2 * above / x * known[above, x]
        return known[order, x]

    return bessel


def _exponential(numbers: Arithmetic) -> Callable[..., Value]:
    def exponential(value: Value) -> Value:
        numbers.check_exponent(numbers.rounded(value))
        return numbers.mp.exp(numbers.rounded(value)) if value else 1

    return exponential


def _factorial(numbers: Arithmetic) -> Callable[..., Value]:
    gamma = numbers.running_gamma()
    return lambda value: gamma(value + 1)


def _rising(numbers: Arithmetic) -> Callable[..., Value]:
    above, below = numbers.running_gamma(), numbers.running_gamma()

    def rising(start: Value, length: Value) -> Value:
        if type(length) is int and 0 <= length <= 8:
            return numbers.multiply([start + step for step in range(length)])
        if is_exact(start) and start > 0:
            return numbers.divide(above(numbers.add((start, length))), below(start))
        return numbers.mp.rf(numbers.rounded(start), numbers.rounded(length))

    return rising


def _falling(numbers: Arithmetic) -> Callable[..., Value]:
    rising = _rising(numbers)
    return lambda start, length: rising(numbers.add((start, -length, 1)), length)


def _binomial(numbers: Arithmetic) -> Callable[..., Value]:
    falling, factorial = _falling(numbers), _factorial(numbers)
    return lambda top, bottom: 0 if bottom < 0 else numbers.divide(falling(top, bottom), factorial(bottom))


def _extreme(choose: Callable[..., Value]) -> Callable[[Arithmetic], Callable[..., Value]]:
    return lambda numbers: lambda *values: choose(values, key=cmp_to_key(numbers.sign_of_difference))


def _floor(value: Value, numbers: Arithmetic) -> int:
    return math.floor(value) if is_exact(value) else int(numbers.mp.floor(value))


def _remainder(numbers: Arithmetic) -> Callable[..., Value]:
    return lambda top, bottom: numbers.add(
        (top, numbers.multiply((-_floor(numbers.divide(top, bottom), numbers), bottom)))
    )


_BUILDERS: dict[Any, Callable[[Arithmetic], Callable[..., Value]]] = {
    sp.exp: _exponential,
    sp.gamma: Arithmetic.running_gamma,
    sp.factorial: _factorial,
    sp.RisingFactorial: _rising,
    sp.FallingFactorial: _falling,
    sp.binomial: _binomial,
    sp.lowergamma: _lower_gamma,
    sp.besseli: _bessel,
    sp.Min: _extreme(min),
    sp.Max: _extreme(max),
    sp.Mod: _remainder,
    sp.floor: lambda numbers: lambda value: _floor(value, numbers),
    sp.ceiling: lambda numbers: lambda value: -_floor(-value, numbers),
    sp.Abs: lambda _: abs,
    sp.Not: lambda _: lambda value: not value,
    sp.ITE: lambda _: lambda condition, then, otherwise: then if condition else otherwise,
}
