"""Integrals, numerically: by the gamma function for sums of terms c·x^p·e^(−rx), and else by quadrature."""

from collections.abc import Callable
from functools import reduce
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Basic

from symq.core import special
from symq.core.arithmetic import Arithmetic, Value
from symq.core.deadline import tick
from symq.core.errors import NotComputable
from symq.core.expressions import free_in, ranged, substitute

if TYPE_CHECKING:
    from symq.core.numeric import Bindings, Compiled, Evaluator

Terms = list[tuple[Value, Value, Value]]  # (c, p, r).
_MOST_QUADRATURE_DIGITS = 200
_MOST_MULTIPLIED_OUT = 12


class _OtherForm(Exception):
    """The integrand is not a sum of such terms."""


def integral(at: "Evaluator", expr: Basic, bound: frozenset[Basic]) -> "Compiled":
    if len(expr.limits) == 1 and (moved := shifted(expr.function, *expr.limits[0])):
        expr = ranged(sp.Integral, moved[0], moved[1:])
    body, variable, low, high = at.outermost(expr, bound)
    integrand, numbers = at.compile(body, bound | {variable}), at.numbers
    expanded = _expander(at, body, variable, bound - {variable})

    def value(bindings: "Bindings") -> Value:
        ends = numbers.rounded(low(bindings)), numbers.rounded(high(bindings))
        try:
            return numbers.mp.fsum(c * _gamma_integral(p, r, *ends, numbers) for c, p, r in expanded(bindings) if c)
        except _OtherForm:
            return quadrature(lambda x: integrand({**bindings, variable: x}), *ends, numbers)

    return value


def shifted(expr: Basic, x: Basic, low: Basic, high: Basic) -> tuple[Basic, Basic, Basic, Basic] | None:
    """The integrand, variable and limits after the shift that makes (a + bx)^p a plain power."""
    for power in sorted(expr.atoms(sp.Pow), key=sp.default_sort_key):
        if power.base.is_Add and x in free_in(power.base) and not (power.exp.is_integer and power.exp.is_nonnegative):
            slope, start, u = power.base.diff(x), substitute(power.base, {x: 0}), sp.Dummy(positive=True)
            if slope.is_positive and x not in free_in(slope):
                moved = substitute(expr.xreplace({power.base: slope * u}), {x: u - start / slope})
                return moved, u, low + start / slope, high + start / slope
    return None


def quadrature(integrand: Callable[[Value], Value], low: Value, high: Value, numbers: Arithmetic) -> Value:
    mp, low, high = numbers.mp, numbers.rounded(low), numbers.rounded(high)
    if numbers.digits > _MOST_QUADRATURE_DIGITS:
        raise NotComputable(f"an integral is needed to more than {_MOST_QUADRATURE_DIGITS} digits")

    def at_node(x: Value) -> Value:
        tick()
        return numbers.rounded(integrand(x))

    # Cuts at many scales find a peak that one pass over an infinite range steps across.
    finer = [low + mp.mpf(4) ** power for power in range(-8, 13)]
    for ends in ([low, high], [low, *(cut for cut in finer if cut < high), high]):
        value, error = mp.quad(at_node, ends, error=True)
        if value and error <= abs(value) * mp.mpf(10) ** (6 - numbers.digits):
            return value
    if error <= mp.mpf(10) ** (3 - numbers.digits):
        return value
    raise NotComputable("an integral does not converge to the digits asked for")


def _gamma_integral(p: Value, r: Value, low: Value, high: Value, numbers: Arithmetic) -> Value:
    mp = numbers.mp
    if low < 0 or high < 0 or mp.im(p):
        raise _OtherForm
    if (low == 0 and p <= -1) or (mp.isinf(high) and (mp.re(r) < 0 or (not r and p >= -1))):
        raise NotComputable("an integral diverges")
    if not r:
        return mp.log(high / low) if p == -1 else (high ** (p + 1) - low ** (p + 1)) / (p + 1)
    if mp.isinf(high):
        return (mp.gammainc(p + 1, r * low) if low else mp.gamma(p + 1)) / r ** (p + 1)
    if p <= -1:
        raise _OtherForm
    upper, lower = (
        x and x ** (p + 1) / (p + 1) * mp.exp(-r * x) * special.hyper([1], [p + 2], r * x, numbers) for x in (high, low)
    )
    return upper - lower


def _times(left: Terms, right: Terms) -> Terms:
    return [(c * d, p + q, r + s) for c, p, r in left for d, q, s in right]


def _expander(at: "Evaluator", expr: Basic, x: Basic, bound: frozenset[Basic]) -> Callable[["Bindings"], Terms]:
    mp = at.numbers.mp
    if x not in free_in(expr):
        constant = at.compile(expr, bound)
        return lambda bindings: [(at.numbers.rounded(constant(bindings)), 0, 0)]
    if expr.func in at.definitions:
        variables, body = at.definitions[expr.func].args
        return _expander(at, substitute(body, dict(zip(variables, expr.args, strict=True))), x, bound)
    usable = expr.is_Add or expr.is_Mul or expr.func is sp.exp or (expr.is_Pow and x not in free_in(expr.exp))
    parts = [_expander(at, part, x, bound) for part in expr.args] if usable else []

    def terms(bindings: "Bindings") -> Terms:
        if expr == x:
            return [(mp.one, 1, 0)]
        found = [part(bindings) for part in parts]
        if expr.is_Add or expr.is_Mul:
            return [term for part in found for term in part] if expr.is_Add else reduce(_times, found)
        if expr.func is sp.exp and all(p in (0, 1) and not r for _, p, r in found[0]):
            level, slope = (mp.fsum(c for c, p, _ in found[0] if p == power) for power in (0, 1))
            return [(mp.exp(level), 0, -slope)]
        if usable and expr.is_Pow:
            base, ((exponent, _, _),) = found
            if len(base) == 1 and (mp.isint(exponent) or mp.re(base[0][0]) > 0):
                return [(c**exponent, p * exponent, r * exponent) for c, p, r in base]
            if mp.isint(exponent) and 0 <= exponent <= _MOST_MULTIPLIED_OUT // len(base) * 2:
                return reduce(_times, [base] * int(exponent), [(mp.one, 0, 0)])
        raise _OtherForm

    return terms
