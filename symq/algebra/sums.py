"""Sums whose terms have a rational ratio: each is a hypergeometric series, and many have a plainer name."""

from collections import Counter
from dataclasses import dataclass, replace

import sympy as sp
from sympy import Expr, Symbol

from symq.algebra.forms import merged
from symq.algebra.products import Factored, at, factored
from symq.core.display import Cases
from symq.core.expressions import free_in, ranged, substitute
from symq.core.facts import Facts, decide, is_positive

_MAX_WRITTEN_OUT = 3
_MAX_LOWERED = 8


@dataclass(frozen=True)
class Series:
    """The terms from `low` to `high`. `ratio` is a term over the one before it."""

    term: Expr
    ratio: Factored
    low: Expr
    high: Expr

    @property
    def variable(self) -> Symbol:
        return self.ratio.variable

    @property
    def is_geometric(self) -> bool:
        return bool(self.ratio.moving == 1)

    @property
    def is_short(self) -> bool:
        return bool((self.high - self.low).is_Integer and self.high - self.low < _MAX_WRITTEN_OUT)

    def at(self, state: Expr) -> Expr:
        return at(self.term, self.variable, state)

    def written(self, weight: Expr = sp.S.One) -> Expr:
        """The sum of weight × term as it stands, with constant factors in front."""
        n = self.variable
        if self.is_short:
            states = (self.low + step for step in range(self.high - self.low + 1))
            return sp.Add(*(substitute(weight, {n: state}) * self.at(state) for state in states))
        front, body = (weight * self.term).as_independent(n, as_Add=False)
        return front * ranged(sp.Sum, body, (n, self.low, self.high))

    def weighted(self, weight: Expr) -> "Series":
        """The series of weight × term, without the first terms if the weight makes them zero."""
        n, low = self.variable, self.low
        while substitute(weight, {n: low}) == 0 and low - self.low < _MAX_LOWERED:
            low += 1
        change = merged(weight / substitute(weight, {n: n - 1}))
        return Series(merged(weight * self.term), factored(self.ratio.expr * change, n), low, self.high)

    def between(self, low: Expr, high: Expr) -> "Series":
        return replace(self, low=low, high=high)


@dataclass(frozen=True)
class Summed:
    value: Expr
    name: str  # Of the identity that was used.


def closed_sum(series: Series, facts: Facts) -> Summed | None:
    """The sum in closed form, if there is one. An infinite series is taken to converge."""
    if series.is_short:
        return Summed(series.written(), "writing out the terms")
    found = _from_one(series, facts)
    return found and Summed(series.at(series.low) * found.value, found.name)


def geometric_moment(weight: Expr, variable: Symbol, ratio: Expr, last: Expr, facts: Facts) -> Expr:
    """Σ weight(j) ratio^j for j from 0 to `last` and a polynomial weight, by differentiating the geometric series."""
    x = sp.Dummy(positive=True)
    coefficients = sp.Poly(weight, variable).all_coeffs()[::-1]
    moment, total = (1 if last is sp.oo else 1 - x ** (last + 1)) / (1 - x), sp.S.Zero
    for coefficient in coefficients:
        total += coefficient * moment
        moment = x * moment.diff(x)
        moment = sp.factor(moment) if last is sp.oo else moment
    away = merged(total.xreplace({x: ratio}))
    level = sp.Eq(ratio, 1)
    if last is sp.oo or decide(level, facts) is False:
        return away
    # At ratio 1 the sum is one of powers, which Bernoulli's polynomials give.
    powers = ((sp.bernoulli(p + 1, last + 1) - sp.bernoulli(p + 1, 0)) / (p + 1) for p in range(len(coefficients)))
    flat = sp.Add(*(coefficient * sp.factor(power) for coefficient, power in zip(coefficients, powers, strict=True)))
    return flat if decide(level, facts) else Cases((away, level.negated), (flat, level))


def _from_one(series: Series, facts: Facts) -> Summed | None:
    """The sum divided by its first term."""
    ratio, last = series.ratio, series.high - series.low
    if series.is_geometric:
        return Summed(geometric_moment(sp.S.One, series.variable, ratio.constant, last, facts), "geometric series")
    if (found := _parameters(ratio, series.low)) is None:
        return None
    upper, lower, x = found
    if last is sp.oo:
        return _hypergeometric(upper, lower, x, facts)
    return Summed((1 - x) ** last, "binomial theorem") if (upper, lower) == ([-last], []) else None


def _parameters(ratio: Factored, low: Expr) -> tuple[list[Expr], list[Expr], Expr] | None:
    """The parameters and argument of the hypergeometric series."""
    powers: Counter[Expr] = Counter({sp.S.One: 1})
    argument = ratio.constant
    roots = [(-shift, power) for shift, power in ratio.rising.items()] + list(ratio.falling.items())
    argument *= sp.Mul(*((-1) ** power for power in ratio.falling.values()))
    for base, power in ratio.rest.as_powers_dict().items() if ratio.rest != 1 else ():
        if not base.is_polynomial(ratio.variable) or (quadratic := sp.Poly(base, ratio.variable)).degree() != 2:
            return None
        roots += [(root, power * times) for root, times in sp.roots(quadratic).items()]
        argument *= quadratic.LC() ** power
    if ratio.exponential or not all(sp.S(power).is_Integer for _, power in roots):
        return None
    for root, power in roots:
        powers[low + 1 - root] += int(power)
    return list((+powers).elements()), list((-powers).elements()), argument


def _hypergeometric(upper: list[Expr], lower: list[Expr], x: Expr, facts: Facts) -> Summed:
    shared = Counter(upper) & Counter(lower)
    upper, lower = (sorted((Counter(row) - shared).elements(), key=sp.default_sort_key) for row in (upper, lower))
    if (lowered := _lowered(upper, lower, x, facts)) is not None:
        return lowered
    match upper, lower:
        case [], []:
            return Summed(sp.exp(x), "exponential series")
        case [a], []:
            return Summed((1 - x) ** -a, "binomial series")
        case [], [b]:
            return Summed(sp.gamma(b) * x ** ((1 - b) / 2) * sp.besseli(b - 1, 2 * sp.sqrt(x)), "Bessel series")
        case [1], [b] if b.is_Integer and b <= _MAX_WRITTEN_OUT + 2:
            head = sp.Add(*(x**j / sp.factorial(j) for j in range(b - 1)))
            return Summed(sp.gamma(b) * (sp.exp(x) - head) / x ** (b - 1), "exponential series")
        case [1], [b] if x.is_positive:
            name = "series of the incomplete gamma function"
            if is_positive(b - 1, facts):
                return Summed((b - 1) * sp.exp(x) * x ** (1 - b) * sp.lowergamma(b - 1, x, evaluate=False), name)
            return Summed(1 + sp.exp(x) * x ** (1 - b) * sp.lowergamma(b, x, evaluate=False), name)
        case [a, b], [c] if x == 1:
            value = sp.gamma(c) * sp.gamma(c - a - b) / (sp.gamma(c - a) * sp.gamma(c - b))
            return Summed(value, "Gauss's summation theorem")
        case [1, 1], [2] if x.is_positive:
            return Summed(-sp.log(1 - x) / x, "logarithmic series")
    return Summed(sp.hyper(upper, lower, x, evaluate=False), "hypergeometric series")


def _lowered(upper: list[Expr], lower: list[Expr], x: Expr, facts: Facts) -> Summed | None:
    """An upper parameter just above a lower one is a polynomial factor, which a contiguous relation removes."""
    for at_a, a in enumerate(upper):
        if any((a - b).is_Integer and 0 < a - b <= _MAX_WRITTEN_OUT for b in lower):
            others = upper[:at_a] + upper[at_a + 1 :]
            first = _hypergeometric([a - 1, *others], lower, x, facts)
            second = _hypergeometric([a, *(other + 1 for other in others)], [b + 1 for b in lower], x, facts)
            if not first.value.has(sp.hyper) and not second.value.has(sp.hyper):
                return Summed(first.value + x * sp.Mul(*others) / sp.Mul(*lower) * second.value, first.name)
    return None


def polynomial_sides(ratio: Factored) -> tuple[Expr, Expr] | None:
    """Polynomials (A, B) with B(n)·term(n) = A(n)·term(n − 1), if the ratio is rational."""
    top, bottom = ratio.moving.as_numer_denom()
    if all(side.is_polynomial(ratio.variable) or ratio.variable not in free_in(side) for side in (top, bottom)):
        return ratio.constant * top, bottom
    return None
