"""Formulas that may cancel or overflow, in decimal arithmetic with as many digits as they need."""

import math
from collections.abc import Callable
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, getcontext, localcontext
from functools import cache
from typing import Any

Function = Callable[[Any], Any]


def precisely(formula: Callable[..., Any]) -> Callable[..., float]:
    """The digits are doubled until the value stays. Where it is 0/0, the arguments are moved a little."""

    def at_point(*point: float) -> float:
        before, shift = None, False
        for digits in (32, 56, 112, 224, 448, 896):
            with localcontext(Context(digits, Emin=MIN_EMIN, Emax=MAX_EMAX)):
                exact = [Decimal(repr(float(value))) for value in point]
                for is_shifted in (shift, True):
                    nudge = Decimal(10) ** -(digits // 3) * is_shifted
                    try:
                        value, shift = +Decimal(formula(nudge, *exact)), is_shifted
                        break
                    except ArithmeticError:
                        value = None
                if value is not None and before is not None:
                    if value == before or (value.is_finite() and abs(value - before) <= abs(value) / 10**14):
                        return float(value)
                    if digits > 200 and abs(value) < min(abs(before) / 10**9, Decimal("1e-60")):
                        return 0.0
                before = value
        return math.nan

    return at_point


def tiny() -> Decimal:
    return Decimal(10) ** -getcontext().prec


class Series:
    """A truncated power series; `start` is the power of its first term."""

    def __init__(self, terms: list[Any], start: int = 0) -> None:
        zeros = next((at for at, term in enumerate(terms) if term), len(terms))
        self.terms, self.start = terms[zeros:], start + zeros

    def __getitem__(self, power: int) -> Any:
        if power >= self.start + len(self.terms):
            raise ArithmeticError
        return self.terms[power - self.start] if power >= self.start else Decimal(0)

    def like(self, other: Any) -> "Series":
        size = max(self.start, 0) + len(self.terms)
        return other if isinstance(other, Series) else Series([Decimal(other), *[Decimal(0)] * size])

    def __add__(self, other: Any) -> "Series":
        other = self.like(other)
        start, terms = min(self.start, other.start), list[Any]()
        for power in range(start, min(part.start + len(part.terms) for part in (self, other))):
            total = self[power] + other[power]
            terms.append(0 if abs(total) < abs(self[power]) * tiny() * 10**5 and not any(terms) else total)
        return Series(terms, start)

    def __mul__(self, other: Any) -> "Series":
        other = self.like(other)
        sparse, dense = sorted((self.terms, other.terms), key=lambda terms: sum(map(bool, terms)))
        used = [(at, term) for at, term in enumerate(sparse) if term]
        products = range(min(len(sparse), len(dense)))
        return Series(
            [sum(term * dense[n - at] for at, term in used if at <= n) for n in products], self.start + other.start
        )

    def __truediv__(self, other: Any) -> "Series":
        other = self.like(other)
        used, terms = [(at, term) for at, term in enumerate(other.terms) if term and at], list[Any]()
        for n, term in enumerate(self.terms[: len(other.terms)]):
            terms.append((term - sum(below * terms[n - at] for at, below in used if at <= n)) / other[other.start])
        return Series(terms, self.start - other.start)

    def __neg__(self) -> "Series":
        return self * -1

    def __sub__(self, other: Any) -> "Series":
        return self + -other

    def __rsub__(self, other: Any) -> "Series":
        return -self + other

    def __rtruediv__(self, other: Any) -> "Series":
        return self.like(other) / self

    def __abs__(self) -> Any:
        return sum(map(abs, self.terms))

    __radd__, __rmul__ = __add__, __mul__

    def slope(self) -> "Series":
        return Series([n * self[n] for n in range(1, self.start + len(self.terms))])

    def exp(self) -> "Series":
        slope, terms = self.slope(), [self[0].exp()]
        used = [(at + slope.start, term) for at, term in enumerate(slope.terms) if term]
        for n in range(slope.start + len(slope.terms)):
            terms.append(sum((term * terms[n - at] for at, term in used if at <= n), Decimal(0)) / (n + 1))
        return Series(terms)

    def ln(self) -> "Series":
        rate = self.slope() / self
        return Series([self[0].ln(), *(rate[n] / (n + 1) for n in range(rate.start + len(rate.terms)))])


def exp(x: Any) -> Any:
    return (x + Decimal(0)).exp()


def log(x: Any) -> Any:
    return (x + Decimal(0)).ln()


def power(base: Any, exponent: Any) -> Any:
    if isinstance(exponent, Series) or (isinstance(base, Series) and (exponent % 1 or abs(exponent) > 64)):
        return exp(exponent * log(base))
    if not isinstance(base, Series):
        return Decimal(base) ** exponent if exponent else Decimal(1)
    raised = math.prod([base] * abs(int(exponent)), start=base.like(1))
    return raised if exponent >= 0 else 1 / raised


def total(term: Function, low: Any, high: Any) -> Any:
    result, small, at = Decimal(0), 0, Decimal(low)
    while at <= high and small < 8:
        value = term(at)
        result, at = result + value, at + 1
        small = small + 1 if high == math.inf and abs(value) <= abs(result) * tiny() * 10**4 and at > low + 12 else 0
        if at > low + 3_000_000:
            raise ArithmeticError
    return result


def product(factor: Function, low: Any, high: Any) -> Any:
    return math.prod((factor(Decimal(at)) for at in range(int(low), int(high) + 1)), start=Decimal(1))


def integral(integrand: Function, low: Any, high: Any) -> Any:
    """By the double-exponential rule."""
    if getcontext().prec > 120:
        raise ArithmeticError
    steps = getcontext().prec

    def term(at: int) -> Any:
        u = (Decimal(at) / steps).exp()
        y, speed = (u - 1 / u).exp(), (u + 1 / u) / steps
        if high == math.inf:
            return integrand(low + y) * (y * speed)
        return integrand(low + (high - low) * y / (1 + y)) * ((high - low) * y / (1 + y) ** 2 * speed)

    result = term(0)
    for way in (1, -1):
        for at in range(way, 6 * steps * way, way):
            result += (value := term(at))
            if abs(at) > 2 * steps and abs(value) <= abs(result) * tiny():
                break
    return result


@cache
def pi_to(digits: int) -> Decimal:
    """By Euler's series for the arctangent."""
    term = result = Decimal(2)
    for at in range(1, 4 * digits):
        term = term * at / (2 * at + 1)
        result += term
    return result


def pi() -> Decimal:
    return pi_to(getcontext().prec)


FACTORIALS: dict[int, list[Decimal]] = {}


def gamma(x: Any) -> Any:
    if x % 1 == 0 and x > 0:
        known = FACTORIALS.setdefault(getcontext().prec, [Decimal(1)])
        while len(known) < x:
            known.append(known[-1] * len(known))
        return known[int(x) - 1]
    return lower_gamma(x, 3 * (x + getcontext().prec))


def lower_gamma(order: Any, x: Any) -> Any:
    term = result = 1 / Decimal(order)
    at = order
    while abs(term) > abs(result) * tiny():
        at += 1
        term = term * x / at
        result = result + term
    return result * power(x, order) * exp(-x)


def upper_gamma(order: Any, x: Any) -> Any:
    if order % 1 == 0 and order > 0:
        term = result = Decimal(1)
        for at in range(1, int(order)):
            term = term * x / at
            result = result + term
        return result * exp(-x) * gamma(order)
    return integral(lambda u: power(u + x, order - 1) * exp(-u - x), 0, math.inf)


def coefficient(function: Function, centre: Any, order: Any) -> Any:
    series = function(Series([Decimal(centre), Decimal(1), *[Decimal(0)] * (int(order) + 5)]))
    return series[int(order)] if isinstance(series, Series) else series * (order == 0)


def fixed_point(image: Function) -> Any:
    """The least root of x = image(x), by secants from 0. For a series, each further pass gains a term."""

    def constant(value: Any) -> Any:
        return value[0] if isinstance(value, Series) else value

    before = Decimal(0)
    x = gap_before = constant(start := image(before))
    while abs(gap := constant(image(x)) - x) > abs(x) * tiny() * 10**3 and gap != gap_before:
        before, gap_before, x = x, gap, x + gap * (x - before) / (gap_before - gap)
    if not isinstance(start, Series):
        return x
    step = tiny().sqrt()
    slope, root = (constant(image(x + step)) - constant(image(x - step))) / (2 * step), start.like(x)
    for _ in range(2 * len(start.terms) + 2):
        root = root + (image(root) - root) / (1 - slope)
    return root


def inverse_laplace(transform: Function, t: Any) -> Any:
    """By the method of Gaver and Stehfest, which needs real arguments only."""
    half = getcontext().prec * 2 // 5
    if not t or half > 200:
        raise ArithmeticError

    def weight(k: int) -> int:
        terms = range((k + 1) // 2, min(k, half) + 1)
        return (-1) ** (half + k) * sum(
            j ** (half + 1) * math.comb(half, j) * math.comb(2 * j, j) * math.comb(j, k - j) for j in terms
        )

    step = log(2) / t
    return step * sum(weight(k) * transform(k * step) for k in range(1, 2 * half + 1)) / math.factorial(half)


def continued_fraction(parts: Function, first: Any, last: Any, step: int) -> Any:
    tail = Decimal(0)
    end = first + 40 * getcontext().prec if last == math.inf else last
    for at in range(int(end), int(first) - step, -step):
        top, bottom = parts(Decimal(at))
        tail = top and top / (bottom - tail)
    return tail
