"""Numeric power series, for derivatives and coefficients of any order."""

from dataclasses import dataclass
from functools import cache, reduce
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy import Basic

from symq.core import special
from symq.core.arithmetic import Value
from symq.core.deadline import tick
from symq.core.errors import NotComputable
from symq.core.expressions import free_in
from symq.core.implicit import Coefficient, FixedPoint
from symq.core.integrals import quadrature
from symq.core.series import sum_series

if TYPE_CHECKING:
    from symq.core.numeric import Bindings, Compiled, Evaluator

MAX_COEFFICIENT = 100_000
_MOST_PRODUCTS = 20_000_000
_SPARE_TERMS = 5  # Each 0/0 on the way uses one up.


@dataclass(frozen=True)
class _Series:
    start: int  # The power of the first term, which is not zero.
    terms: list[Value]

    @property
    def stop(self) -> int:
        return self.start + len(self.terms)

    def __getitem__(self, power: int) -> Value:
        if power >= self.stop:
            raise NotComputable("a power series cancels too far")
        return self.terms[power - self.start] if power >= self.start else 0

    def regular(self) -> list[Value]:
        if self.start < 0:
            raise NotComputable("a derivative is infinite")
        return [0] * self.start + self.terms


Moving = dict[Basic, _Series]


def taylor(at: "Evaluator", expr: Basic, bound: frozenset[Basic]) -> "Compiled":
    """Compile a `DerivativeAt` or a `Coefficient`."""
    body, variable, *rest = expr.args
    is_coefficient = isinstance(expr, Coefficient)
    centre, order = (at.compile(part, bound) for part in ([sp.S.Zero, *rest] if is_coefficient else rest))
    others = sorted((free_in(body) & bound) - {variable}, key=str)

    def value(bindings: "Bindings") -> Value:
        power, place, fixed = order(bindings), centre(bindings), {other: bindings[other] for other in others}
        if power > MAX_COEFFICIENT:
            raise NotComputable(f"a power series needs more than {MAX_COEFFICIENT:,} terms")
        key = (body, variable, place, *fixed.items())
        known = at.known.get(key)
        if known is None or known.stop <= power:
            # A sum asks for one coefficient after another, so the length doubles.
            expansion = _Expansion(at, max(power + _SPARE_TERMS, 0 if known is None else 2 * known.stop))
            known = at.known[key] = expansion.of(body, fixed, {variable: expansion.polynomial(place, 1)})
        known.regular()
        return known[power] * (1 if is_coefficient else at.numbers.mp.factorial(power))

    return value


class _Expansion:
    def __init__(self, at: "Evaluator", length: int) -> None:
        self.at, self.mp, self.length = at, at.numbers.mp, length

    def polynomial(self, *coefficients: Value) -> _Series:
        return _stripped(0, [*map(self.at.numbers.rounded, coefficients), *[0] * (self.length - len(coefficients))])

    def _scalar(self, expr: Basic, fixed: "Bindings") -> Value:
        return self.at.compile(expr, frozenset(fixed))(fixed)

    def of(self, expr: Basic, fixed: "Bindings", moving: Moving) -> _Series:
        tick()
        if expr in moving:
            return moving[expr]
        if free_in(expr).isdisjoint(moving):
            return self.polynomial(self._scalar(expr, fixed))
        if isinstance(expr, FixedPoint):
            return self._fixed_point(expr, fixed, moving)
        if isinstance(expr, sp.Integral | sp.Sum):
            return self._ranged(expr, fixed, moving)
        if isinstance(expr, sp.Piecewise):
            return self.of(next(value for value, when in expr.args if self._scalar(when, fixed)), fixed, moving)
        moves = [not free_in(part).isdisjoint(moving) for part in expr.args]
        if expr.is_Pow and not moves[1]:
            return self._power(self.of(expr.base, fixed, moving), self._scalar(expr.exp, fixed))
        if not (expr.is_Add or expr.is_Mul or expr.is_Pow or expr.is_Function):
            raise NotComputable("a formula has no power series that can be computed")
        if expr.is_Mul:
            return self._fraction(expr, fixed, moving)
        parts = [self.of(part, fixed, moving) for part in expr.args]
        if expr.is_Add:
            return self._sum(*parts)
        if expr.is_Pow or expr.func is sp.exp:
            return self._exp(self._product(self._log(parts[0]), parts[1]) if expr.is_Pow else parts[0])
        if expr.func is sp.log:
            return self._log(parts[0])
        if expr.func in self.at.definitions:
            variables, body = self.at.definitions[expr.func].args
            arguments = list(zip(variables, expr.args, parts, moves, strict=True))
            scalars = {name: self._scalar(argument, fixed) for name, argument, _, moved in arguments if not moved}
            return self.of(body, scalars, {name: part for name, _, part, moved in arguments if moved})
        if any(moves[:-1]):
            raise NotComputable("a formula has no power series that can be computed")
        operation, leading = special.operation(expr, self.at.numbers), [self._scalar(a, fixed) for a in expr.args[:-1]]
        return self._composed(lambda x: operation(*leading, x), parts[-1])

    def _fraction(self, expr: Basic, fixed: "Bindings", moving: Moving) -> _Series:
        """Dividing by a short polynomial costs far less than multiplying by its inverse."""
        below = [part for part in expr.args if part.is_Pow and part.exp.is_Integer and -100 < part.exp < 0]
        above = (self.of(part, fixed, moving) for part in expr.args if part not in below)
        result = reduce(self._product, above, self.polynomial(1))
        for part in below:
            divisor = self.of(part.base, fixed, moving)
            if not divisor.terms:
                raise NotComputable("a derivative is infinite")
            for _ in range(-part.exp):
                tick()
                used = _nonzero(divisor.terms)[1:]
                terms: list[Value] = []
                for power, value in enumerate(result.terms[: len(divisor.terms)]):
                    terms.append((value - self._convolved(used, terms, power)) / divisor.terms[0])
                result = _Series(result.start - divisor.start, terms)
        return result

    def _sum(self, *parts: _Series) -> _Series:
        start = min(part.start for part in parts)
        terms: list[Value] = []
        for power in range(start, min(part.stop for part in parts)):
            column = [part[power] for part in parts]
            total = self.mp.fsum(column) if any(column) else 0
            is_noise = not any(terms) and abs(total) <= max(map(abs, column)) * self.mp.eps * 2**16
            terms.append(0 if is_noise else total)
        return _stripped(start, terms)

    def _convolved(self, sparse: list[tuple[int, Value]], dense: list[Value], power: int) -> Value:
        if len(sparse) * self.length > _MOST_PRODUCTS:
            raise NotComputable("a power series is too long to multiply out")
        if len(sparse) == 1:
            return sparse[0][1] * dense[power - sparse[0][0]] if sparse[0][0] <= power else 0
        return self.mp.fdot((value, dense[power - at]) for at, value in sparse if at <= power)

    def _product(self, left: _Series, right: _Series) -> _Series:
        sparse, dense = sorted((left.terms, right.terms), key=lambda terms: sum(map(bool, terms)))
        used = _nonzero(sparse)
        length = min(len(sparse), len(dense))
        return _Series(left.start + right.start, [self._convolved(used, dense, power) for power in range(length)])

    def _power(self, base: _Series, exponent: Value) -> _Series:
        if exponent == 0:
            return self.polynomial(1)
        if not base.terms or (base.start and type(exponent) is not int):
            raise NotComputable("a derivative is infinite")
        used, height = _nonzero(base.terms)[1:], self.at.numbers.rounded(exponent)
        weighted = [(at, value * at * (height + 1)) for at, value in used] if exponent != -1 else []
        terms = [self.at.numbers.rounded(self.at.numbers.power(base.terms[0], exponent))]
        for power in range(1, len(base.terms)):
            total = self._convolved(weighted, terms, power) / power - self._convolved(used, terms, power)
            terms.append(total / base.terms[0])
        return _Series(base.start * exponent if base.start else 0, terms)

    def _exp(self, series: _Series) -> _Series:
        inner = series.regular()
        weighted, terms = [(at, value * at) for at, value in _nonzero(inner) if at], [self.mp.exp(inner[0])]
        for power in range(1, len(inner)):
            terms.append(self._convolved(weighted, terms, power) / power)
        return _Series(0, terms)

    def _log(self, series: _Series) -> _Series:
        if series.start:
            raise NotComputable("a derivative is infinite")
        slope = _stripped(0, [value * at for at, value in enumerate(series.terms)][1:])
        quotient = self._product(slope, self._power(series, -1)).regular()
        return _stripped(0, [self.mp.log(series[0]), *(value / at for at, value in enumerate(quotient, start=1))])

    def _composed(self, function: Any, inner: _Series) -> _Series:
        centre, *rest = inner.regular()
        change, result = _stripped(1, rest), self.polynomial(0)
        for coefficient in reversed(self.mp.taylor(function, centre, len(rest), chop=False)):
            result = self._sum(self._product(result, change), self.polynomial(coefficient))
        return result

    def _fixed_point(self, expr: Basic, fixed: "Bindings", moving: Moving) -> _Series:
        """Each of Newton's steps, with the slope at the centre, makes one more coefficient right."""
        body, x = expr.args
        at_centre = fixed | {name: series[0] for name, series in moving.items()}
        root = self._scalar(expr, at_centre)
        slope = self.of(body, at_centre, {x: self.polynomial(root, 1)})[1]
        if abs(1 - slope) < self.mp.sqrt(self.mp.eps) * 2**8:
            raise NotComputable("a derivative is infinite")
        terms = [root]
        while len(terms) < self.length:
            image = self.of(body, fixed, moving | {x: self.polynomial(*terms)})
            if image.stop <= len(terms):
                break
            terms.append(image[len(terms)] / (1 - slope))
        return _stripped(0, terms)

    def _ranged(self, expr: Basic, fixed: "Bindings", moving: Moving) -> _Series:
        ((x, *ends),) = expr.limits
        if not free_in(sp.Tuple(*ends)).isdisjoint(moving):
            raise NotComputable("a limit of an integral moves with the variable")
        integrand = cache(lambda place: self.of(expr.function, fixed | {x: place}, moving))
        low, high = (self._scalar(end, fixed) for end in ends)

        def coefficient(power: int) -> Value:
            numbers = self.at.numbers
            if isinstance(expr, sp.Integral):
                return quadrature(lambda place: integrand(place)[power], low, high, numbers)
            if high == self.mp.inf:
                return sum_series(lambda _: lambda at: integrand(low + at)[power], numbers, 20, self.at.max_terms)
            return self.mp.fsum(integrand(at)[power] for at in range(low, high + 1))

        return _stripped(0, [*map(coefficient, range(min(series.stop for series in moving.values())))])


def _nonzero(terms: list[Value]) -> list[tuple[int, Value]]:
    return [(at, value) for at, value in enumerate(terms) if value]


def _stripped(start: int, terms: list[Value]) -> _Series:
    zeros = next((at for at, value in enumerate(terms) if value), len(terms))
    return _Series(start + zeros, terms[zeros:])
