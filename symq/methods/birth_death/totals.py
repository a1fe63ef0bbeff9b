"""Sums over the stationary law, piece by piece."""

from dataclasses import dataclass

import sympy as sp
from sympy import Expr

from symq.algebra.convergence import Convergence, convergence, growth
from symq.algebra.forms import merged, size, tidy
from symq.algebra.sums import Series, Summed, closed_sum, geometric_moment
from symq.core.chain import Chain
from symq.core.display import factors, plain, terms
from symq.core.document import Prose, listed, prose
from symq.core.expressions import free_in, substitute
from symq.core.facts import decide
from symq.core.work import Work
from symq.methods.birth_death.process import process
from symq.methods.birth_death.ranges import ordered, split
from symq.methods.birth_death.weights import weights
from symq.models.birth_death import BirthDeath

_SPECIAL = (sp.hyper, sp.lowergamma, sp.besseli, sp.Sum, sp.gamma)


@dataclass(frozen=True)
class Total:
    """Σ weight(n) w_n, as it is first written and with each part summed that can be."""

    written: Expr
    summed: Expr
    reason: Prose

    @property
    def is_elementary(self) -> bool:
        return not self.summed.has(*_SPECIAL)


def total(work: Work[BirthDeath], weight: Expr, low: Expr | int = 0, high: Expr | None = None) -> Total:
    n = process(work).n
    written, summed, names = [], [], []
    for piece in _clipped(work, sp.S(low), process(work).top if high is None else high):
        for span in split(work, weight, n, piece.low, piece.high):
            series = piece.between(span.low, span.high)
            if span.value == 0 or span.high - span.low == -1:
                continue
            written.append(series.written(span.value))
            found = None if series.is_short else _closed(work, series, span.value)
            summed.append(tidy(found.value, work.facts) if found else written[-1])
            names += [found.name] if found else []
    return Total(terms(*written), sp.oo if sp.oo in summed else terms(*summed), listed(list(dict.fromkeys(names))))


def _clipped(work: Work[BirthDeath], low: Expr, high: Expr) -> list[Series]:
    return [
        piece.between(
            low if ordered(work, piece.low, low) else piece.low, piece.high if ordered(work, piece.high, high) else high
        )
        for piece in weights(work).disjoint
        if (piece.high is sp.oo or not ordered(work, piece.high + 1, low)) and not ordered(work, high + 1, piece.low)
    ]


def _closed(work: Work[BirthDeath], series: Series, weight: Expr) -> Summed | None:
    n = series.variable
    if series.high is sp.oo and _diverges(work, series, weight):
        return Summed(sp.oo, "Gauss's test")
    if series.is_geometric and weight.is_polynomial(n):
        shifted = sp.expand(substitute(weight, {n: n + series.low}))
        moment = geometric_moment(shifted, n, series.ratio.constant, series.high - series.low, work.facts)
        name = "differentiating the geometric series" if n in free_in(weight) else "geometric series"
        return Summed(series.at(series.low) * plain(moment), name)
    return closed_sum(series.weighted(weight), work.facts)


def _diverges(work: Work[BirthDeath], series: Series, weight: Expr) -> bool:
    """A stable queue may still have a heavy tail. Where that depends on the values, convergence becomes a condition."""
    n = series.variable
    trend = growth(series.ratio.expr * merged(weight / substitute(weight, {n: n - 1})), n)
    if trend is None or (not weight.is_positive and weight.is_polynomial(n) is not True):
        return False
    found = convergence(trend, Convergence(sp.true, sp.false, sp.true), work.facts)
    if found.usual is not None and decide(found.usual, work.facts) is None:
        work.assume(found.usual)
    return found.diverges is sp.true


def write_total(work: Work[BirthDeath], line: Chain, found: Total) -> None:
    """Continue a line that ends in a sum over π_n."""
    known = weights(work)
    line.equals(factors(known.empty, found.written), work.by(known.pi(0), known.w(0)))
    if found.summed is sp.oo:
        line.cite(sp.oo, "Gauss's test", "the series diverges")
    elif found.reason:
        line.attempt(factors(known.empty, found.summed), found.reason)
        form = tidy(known.empty * found.summed, work.facts)
        if size(form) + 2 < size(plain(line.last)):
            line.attempt(form, prose("simplifying"))
