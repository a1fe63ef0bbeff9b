"""The value of an expression at a point, to any number of digits, at a cost linear in the length of its sums."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy as sp
from mpmath.libmp import NoConvergence
from sympy import Basic
from sympy.core.relational import Relational

from symq.core import integrals, roots, special
from symq.core.arithmetic import Arithmetic, Value, arithmetic, is_exact
from symq.core.deadline import tick
from symq.core.errors import DividesByZero, NotComputable
from symq.core.expressions import Opaque, free_in
from symq.core.implicit import Coefficient, ContinuedFraction, DerivativeAt, FixedPoint, InverseLaplace, OverRoots
from symq.core.series import Terms, sum_series
from symq.core.taylor import taylor

Bindings = dict[Basic, Value]
Compiled = Callable[[Bindings], Value]
# A name stands for an expression, and a function or sequence for a Lambda.
Definitions = Mapping[Any, Basic]

MAX_TERMS = 2_000_000
_MAX_WORKING_DIGITS = 5000
_SIGNS = {"==": (0,), "!=": (-1, 1), "<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}


class Evaluator:
    """Evaluates at one point and one precision, and remembers what it has computed."""

    def __init__(
        self,
        point: Mapping[Basic, Value],
        digits: int,
        definitions: Definitions | None = None,
        max_terms: int = MAX_TERMS,
    ) -> None:
        self.point, self.definitions, self.max_terms = point, {} if definitions is None else definitions, max_terms
        self.numbers = arithmetic(digits)
        self.known: dict[object, Value] = {}
        self._functions: dict[object, Compiled] = {}
        self._sharper: dict[int, Evaluator] = {digits: self}

    def __call__(self, expr: Basic) -> Value:
        try:
            value = self.numbers.real(self._constant(expr))
        except ZeroDivisionError:
            raise DividesByZero("the formula divides by zero") from None
        except (NoConvergence, ValueError, OverflowError):
            raise NotComputable("a special function has no computable value there") from None
        if not is_exact(value) and not isinstance(value, bool) and self.numbers.mp.isnan(value):
            raise NotComputable("the formula has no value there")
        return value

    def at_digits(self, digits: int) -> "Evaluator":
        if digits not in self._sharper:
            self._sharper[digits] = Evaluator(self.point, digits, self.definitions, self.max_terms)
        return self._sharper[digits]

    def _constant(self, expr: Basic) -> Value:
        if expr not in self.known:
            tick()
            self.known[expr] = self._node(expr, frozenset())({})
        return self.known[expr]

    def compile(self, expr: Basic, bound: frozenset[Basic]) -> Compiled:
        """A function of the bound variables. Parts that are free of them are computed once, and only if reached."""
        if expr in bound:
            return lambda bindings: bindings[expr]
        if not bound.isdisjoint(free_in(expr)):
            return self._node(expr, bound)
        cell: list[Value] = []

        def constant(_: Bindings) -> Value:
            if not cell:
                cell.append(self._constant(expr))
            return cell[0]

        return constant

    def _node(self, expr: Basic, bound: frozenset[Basic]) -> Compiled:
        numbers = self.numbers
        if expr in self.definitions:
            return self.compile(self.definitions[expr], bound & free_in(expr))
        if expr.is_Atom or isinstance(expr, Opaque):
            value = self._atom(expr)
            return lambda _: value
        if binder := _BINDERS.get(expr.func):
            return binder(self, expr, bound)
        parts = [self.compile(part, bound) for part in expr.args]
        if expr.is_Add:
            return lambda bindings: numbers.add([part(bindings) for part in parts])
        if expr.is_Mul:
            return lambda bindings: numbers.multiply([part(bindings) for part in parts])
        if expr.func is sp.And or expr.func is sp.Or:
            combine = all if expr.func is sp.And else any
            return lambda bindings: combine(part(bindings) for part in parts)
        operation = self._operation(expr)
        return lambda bindings: operation(*[part(bindings) for part in parts])

    def _atom(self, atom: Basic) -> Value:
        if atom.is_Symbol or isinstance(atom, Opaque):
            try:
                value = self.point[atom]
            except KeyError:
                raise NotComputable(f"{atom} has no value") from None
            return self._constant(value) if isinstance(value, Basic) else value
        if atom.is_Rational:
            return atom.p if atom.q == 1 else Fraction(atom.p, atom.q)
        return special.constant(atom, self.numbers)

    def _operation(self, expr: Basic) -> Callable[..., Value]:
        if isinstance(expr, Relational):
            signs = _SIGNS[expr.rel_op]
            return lambda left, right: self.numbers.sign_of_difference(left, right) in signs
        if expr.func in self.definitions:
            return lambda *arguments: self._applied(expr.func, arguments)
        return special.operation(expr, self.numbers)

    def _applied(self, name: Any, arguments: tuple[Value, ...]) -> Value:
        key = (name, arguments)
        if key not in self.known:
            tick()
            variables, body = self.definitions[name].args
            if name not in self._functions:
                self._functions[name] = self.compile(body, frozenset(variables))
            self.known[key] = self._functions[name](dict(zip(variables, arguments, strict=True)))
        return self.known[key]

    def _piecewise(self, expr: Basic, bound: frozenset[Basic]) -> Compiled:
        cases = [(self.compile(value, bound), self.compile(condition, bound)) for value, condition in expr.args]

        def first_case(bindings: Bindings) -> Value:
            for value, holds in cases:
                if holds(bindings):
                    return value(bindings)
            raise NotComputable("no case of the formula applies")

        return first_case

    def outermost(self, expr: Basic, bound: frozenset[Basic]) -> tuple[Basic, Basic, Compiled, Compiled]:
        """The body, variable and limits of the outermost level of a sum, product or integral."""
        *inner, (variable, low, high) = expr.limits
        body = expr.func(expr.function, *inner) if inner else expr.function
        return body, variable, self.compile(low, bound), self.compile(high, bound)

    def _whole(self, limit: Value, start: int = 0) -> int:
        if type(limit) is not int:
            raise NotComputable("a limit of a sum or product is not a whole number")
        if limit - start > self.max_terms:
            raise NotComputable(f"a sum or product has more than {self.max_terms:,} terms")
        return limit

    def _sum(self, expr: Basic, bound: frozenset[Basic]) -> Compiled:
        body, variable, low, high = self.outermost(expr, bound)
        term, add = self.compile(body, bound | {variable}), self.numbers.add
        is_entire = any(variable in free_in(part.order) for part in body.atoms(sp.besseli))

        def total(bindings: Bindings) -> Value:
            tick()
            first, last = low(bindings), high(bindings)
            first = self._whole(first, first)
            if last != math.inf:
                return add(term({**bindings, variable: at}) for at in range(first, self._whole(last, first) + 1))

            def terms_at(numbers: Arithmetic) -> Terms:
                sharper = self.at_digits(numbers.digits)
                compiled = term if sharper is self else sharper.compile(body, bound | {variable})
                return lambda position: compiled({**bindings, variable: first + position})

            return sum_series(
                terms_at, self.numbers, self._last_turn(body, bound | {variable}), self.max_terms, is_entire
            )

        return total

    def _last_turn(self, body: Basic, bound: frozenset[Basic]) -> int:
        """A position past the thresholds and roots in a term, after which small terms stay small."""
        if body.has(sp.besseli):
            return 14
        atoms = (body.atoms(sp.Rational) | free_in(body)) - bound
        largest = int(max((abs(self.numbers.rounded(self._constant(atom))) for atom in atoms), default=0))
        return 14 + min(largest, self.max_terms // 2 if body.has(sp.Min, sp.Max, sp.Piecewise, sp.Abs) else 1000)

    def _product(self, expr: Basic, bound: frozenset[Basic]) -> Compiled:
        body, variable, low, high = self.outermost(expr, bound)
        factor = self.compile(body, bound | {variable})
        others = sorted((free_in(body) & bound) - {variable}, key=str)
        # Partial products are kept, so that a sum of products costs no more than its longest.
        partial: dict[tuple[Value, ...], list[Value]] = {}

        def product(bindings: Bindings) -> Value:
            tick()
            first = low(bindings)
            length = max(self._whole(high(bindings), first) - self._whole(first, first) + 1, 0)
            known = partial.setdefault((first, *(bindings[other] for other in others)), [1])
            while len(known) <= length:
                known.append(self.numbers.multiply((known[-1], factor({**bindings, variable: first + len(known) - 1}))))
            return known[length]

        return product

    def _limit(self, expr: Basic, bound: frozenset[Basic]) -> Compiled:
        body, variable, target, direction = expr.args
        digits = self.numbers.digits
        sharper = self.at_digits(12 * digits)
        at, goal, fine = sharper.compile(body, bound | {variable}), sharper.compile(target, bound), sharper.numbers

        def limit(bindings: Bindings) -> Value:
            def near(steps: int) -> Value:
                gap = Fraction(-1 if str(direction) == "-" else 1, steps)
                place = steps if target is sp.oo else fine.add((goal(bindings), gap))
                return fine.rounded(at({**bindings, variable: place}))

            close, closer = near(10 ** (2 * digits)), near(10 ** (3 * digits))
            if abs(close - closer) <= abs(closer) * fine.mp.mpf(10) ** (5 - digits):
                return self.numbers.rounded(closer)
            is_noise = max(abs(close), abs(closer)) < fine.mp.mpf(10) ** (-5 * digits)
            if is_noise or (abs(closer) < abs(close) / 1000 and abs(closer) < 1e-10):
                return 0
            if closer > 1000 * abs(close) and closer > 1e10:
                return self.numbers.mp.inf
            raise NotComputable("a limit is approached too slowly to be computed")

        return limit

    def _substitution(self, expr: Basic, bound: frozenset[Basic]) -> Compiled:
        body, variables, places = expr.args
        inner, values = self.compile(body, bound | set(variables)), [self.compile(place, bound) for place in places]
        return lambda bindings: inner(
            bindings | {v: value(bindings) for v, value in zip(variables, values, strict=True)}
        )

    def _hyper(self, expr: Basic, bound: frozenset[Basic]) -> Compiled:
        upper, lower = ([self.compile(part, bound) for part in parts] for parts in (expr.ap, expr.bq))
        argument = self.compile(expr.argument, bound)
        return lambda bindings: special.hyper(
            [part(bindings) for part in upper], [part(bindings) for part in lower], argument(bindings), self.numbers
        )


_BINDERS: dict[Any, Callable[[Evaluator, Basic, frozenset[Basic]], Compiled]] = {
    sp.Piecewise: Evaluator._piecewise,
    sp.Sum: Evaluator._sum,
    sp.Product: Evaluator._product,
    sp.Integral: integrals.integral,
    DerivativeAt: taylor,
    Coefficient: taylor,
    FixedPoint: roots.fixed_point,
    ContinuedFraction: roots.continued_fraction,
    OverRoots: roots.over_roots,
    InverseLaplace: roots.inverse_laplace,
    sp.Limit: Evaluator._limit,
    sp.Subs: Evaluator._substitution,
    sp.hyper: Evaluator._hyper,
}


@lru_cache(maxsize=6)
def _shared(point: tuple[tuple[Basic, Value], ...], digits: int) -> Evaluator:
    """Quantities at one point share their long sums."""
    return Evaluator(dict(point), digits)


def value_at(
    expr: Basic, point: Mapping[Basic, Value], digits: int = 17, definitions: Definitions | None = None
) -> Value:
    """The value to `digits` digits. The precision is raised until two agree, so cancellation cannot pass unseen."""
    working, previous, zeros = digits + 12, None, 0
    while working <= _MAX_WORKING_DIGITS + digits:
        evaluator = Evaluator(point, working, definitions) if definitions else _shared(tuple(point.items()), working)
        try:
            value, mp = evaluator(expr), evaluator.numbers.mp
        except DividesByZero:
            if working > 6 * digits + 100:
                raise
            working, previous = 3 * working, None  # The zero may be cancellation.
            continue
        if is_exact(value) or isinstance(value, bool) or mp.isinf(value):
            return value
        if previous is not None:
            if value and abs(value - previous) <= abs(value) * mp.mpf(10) ** -digits:
                return value
            zeros = zeros + 1 if abs(value) <= abs(previous) * mp.mpf(10) ** -8 else 0
            # What keeps vanishing as the digits grow is rounding noise around a true zero.
            if zeros and working > 400 + digits:
                return 0
        working, previous = working + 15 if previous is None else 2 * working, value
    raise NotComputable(f"the formula loses more than {_MAX_WORKING_DIGITS:,} digits to cancellation")


def as_sympy(value: Value, digits: int = 17) -> Basic:
    if isinstance(value, bool):
        return sp.true if value else sp.false
    if is_exact(value):
        return sp.Rational(value.numerator, value.denominator)
    return sp.oo if value == math.inf else sp.Float(value._mpf_, digits)
