"""Stable forms of the Poisson term, the truncated exponential sum and the finite geometric sum."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from symq.export.kernels.calling import patched, where


def stirling_error(n: Any) -> Any:
    """ln n! less Stirling's approximation of it."""
    r = 1 / (n * n)
    series = (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r * (1 / 1680 - r / 1188)))) / n
    return patched(series, n < 16, lambda m: special.gammaln(m + 1) - (m + 0.5) * np.log(m) + m - 0.9189385332046728, n)


def deviance_near(n: Any, a: Any) -> Any:
    v = (n - a) / (n + a)
    square, series = v * v, 0.0
    for odd in range(33, 1, -2):
        series = square * (1 / odd + series)
    return v * (n - a + 2 * n * series)


def log_poisson(n: Any, a: Any) -> Any:
    """ln(e^-a a^n/n!) in the saddle-point form. Log-gamma forms lose digits in proportion to n."""
    deviance = patched(n * np.log(n / a) + (a - n), (n > 600) & (abs(n - a) < 0.3 * (n + a)), deviance_near, n, a)
    return where(n == 0, -a, -stirling_error(n) - deviance - 0.5 * np.log(6.283185307179586 * n))


def overloaded_odds(c: Any, a: Any) -> Any:
    tail = 0.0
    for j in range(60, 0, -1):
        tail = j * np.maximum(c - j, 0) / (a - c + 2 * j + 1 + tail)
    return (a - c + 1 + tail) / c


def underloaded_odds(c: Any, a: Any) -> Any:
    tail, term = 0.0, np.exp(log_poisson(c, a))
    for j in range(60, 0, -1):
        tail = j * a / (c - a + j + tail)
    return term / (1 - term * c / (c - a + tail))


def over_earlier_terms(term: Any, c: Any, a: Any) -> Any:
    return term / special.gammaincc(c, a)


def poisson_odds(c: Any, a: Any) -> Any:
    """a^c/c! over the sum of the terms before it.

    Far above c both underflow, and far below a large c SciPy's series stops early; continued fractions take over.
    """
    term, excess = np.exp(log_poisson(c, a)), a - c
    # The terms from c on add up to less than term·c/(c − a). Often that is nothing, and the sum before them is 1.
    odds = patched(term, term * c >= -1e-17 * excess, over_earlier_terms, term, c, a)
    is_far = excess * excess > 16 * a
    if is_far is np.False_:
        return odds
    odds = patched(odds, is_far & (excess > 0), overloaded_odds, c, a)
    return patched(odds, is_far & (excess < 0) & (c > 10_000), underloaded_odds, c, a)


def geometric_mean(x: Any, last: Any) -> Any:
    """The mean of 0, ..., last under the weights e^(jx). The usual formula cancels to nothing near x = 0."""

    def langevin(y: Any) -> Any:
        tail = 0.0
        for odd in range(19, 3, -2):
            tail = y * y / (odd + tail)
        return y / (3 + tail)

    count, fall = last + 1, abs(x)
    falling = 1 / np.expm1(fall) - count / np.expm1(count * fall)
    near = (last + count * langevin(count * x / 2) - langevin(x / 2)) / 2
    return where(last == 0, 0.0, where(count * fall < 1, near, where(x < 0, falling, last - falling)))


class ErlangLaw:
    """Weights with the ratio a/n up to the state c, and a/c from there to the top, where a = birth/death.

    `free`, `waiting` and `full` are the chances of a state below c, from c to below the top, and the top.
    """

    def __init__(self, birth: Any, death: Any, c: Any, top: Any = None) -> None:
        self.birth, self.death, self.c, self.top, self.a = birth, death, c, top, birth / death
        split = death * 134217729.0
        high = split - (split - death)
        self.spare = (c * high - birth) + c * (death - high)  # c·death − birth, without rounding the product.
        self.odds = poisson_odds(c, self.a)
        if top is None:
            free, waiting, full = self.spare, self.odds * (c * death), 0.0
        else:
            x, places = self.log_ratio, top - c
            far = where(places == 0, 1.0, np.exp(-places * abs(x)))
            run = where((x == 0) | (places == 0), places, -np.expm1(-places * abs(x)) / abs(np.expm1(x)))
            free, waiting, full = where(x > 0, far, 1.0), self.odds * run, self.odds * where(x > 0, 1.0, far)
        self.total = free + waiting + full
        self.weights = free, waiting, full

    @cached_property
    def log_ratio(self) -> Any:
        return where(self.a < self.c / 2, np.log(self.a / self.c), np.log1p(-self.spare / (self.c * self.death)))

    @property
    def free(self) -> Any:
        return self.weights[0] / self.total

    @property
    def waiting(self) -> Any:
        return self.weights[1] / self.total

    @property
    def full(self) -> Any:
        return self.weights[2] / self.total

    @property
    def throughput(self) -> Any:
        return self.birth * (self.free + self.waiting)

    @property
    def queue(self) -> Any:
        if self.top is None:
            return self.waiting * self.birth / self.spare
        return (self.waiting + self.full) * geometric_mean(self.log_ratio, self.top - self.c)

    @property
    def wait(self) -> Any:
        if self.top is None:
            return self.waiting / self.spare
        return where(self.birth == 0, 0.0, self.queue / self.throughput)

    def at(self, n: Any) -> Any:
        """The chance of the state n."""
        below, term = special.gammaincc(self.c, self.a), log_poisson(n, self.a)
        # Against the term at c. Taken at the load c, neither term holds a large e^-a that would have to cancel.
        relative = self.odds * np.exp(
            log_poisson(n, self.c) - log_poisson(self.c, self.c) + (n - self.c) * self.log_ratio
        )
        is_usual = (below > 1e-250) & ((self.c <= 10_000) | ~(self.odds > 1e-200) | (self.a < self.c / 2))
        head = self.free * where(is_usual, np.exp(term) / below, relative)
        tail = self.free * self.odds * where(n == self.c, 1.0, np.exp((n - self.c) * self.log_ratio))
        if self.top is not None:
            tail = where(self.log_ratio > 0, self.full * np.exp((n - self.top) * self.log_ratio), tail) * (
                n <= self.top
            )
        return where(n < self.c, head, where(tail == tail, tail, 0.0))


def constant_service_wait(birth: float, death: float, c: float) -> float:
    """The mean wait of M/D/c: by the roots, or where they cancel by the series, which is then quick."""
    a, rho = birth / death, birth / (c * death)
    if a == 0:
        return 0.0
    turns = np.exp(2j * np.pi * np.arange(1, c) / c)
    roots = -special.lambertw(-rho * np.exp(-rho) * turns, tol=1e-15) / rho
    queue = float(np.sum((1 / (1 - roots)).real)) + (a * a - c * (c - 1)) / (2 * (c - a))
    if queue > c:
        return queue / birth
    queue = 0.0
    for j in range(1, 200_000):
        beyond = np.arange(1.0, 40 + 10 * np.sqrt(j * c))
        term = float(beyond @ np.exp(log_poisson(j * c + beyond, j * a))) / j
        queue += term
        if term <= queue * 1e-18:
            return queue / birth
    return np.nan
