"""Whether there is a steady state, from the two series of Karlin and McGregor."""

from dataclasses import dataclass
from typing import NamedTuple

import sympy as sp
from sympy import Basic, Expr, Symbol

from symq.algebra.convergence import Convergence, Growth, convergence, growth
from symq.algebra.forms import tidy
from symq.algebra.logic import both
from symq.core.display import Ratio, factors
from symq.core.document import Equation, listed, prose
from symq.core.expressions import free_in, ranged, substitute
from symq.core.facts import decide
from symq.core.work import Work, derived
from symq.methods.birth_death.process import process
from symq.methods.birth_death.weights import weights
from symq.methods.stability import NO_STEADY_STATE, STEADY, classified, unstable_class
from symq.models.birth_death import BirthDeath

_CRITERION = "the Karlin–McGregor criterion"


@dataclass(frozen=True)
class Classification:
    positive: Basic
    null: Basic
    transient: Basic
    weights_converge: Convergence
    stability: Equation


@derived
def classification(work: Work[BirthDeath]) -> Classification:
    chain, found = process(work), weights(work)
    work.section("Stability")
    if chain.is_finite:
        work.say(
            "There are finitely many states, and each can be reached from every other. "
            "So the process is positive recurrent, and it settles into one steady state whatever the load."
        )
        line = work.chain(STEADY).cite(sp.true, "the ergodic theorem for finite chains", "finite and irreducible", "⇔")
        return Classification(sp.true, sp.false, sp.false, Convergence(sp.true, sp.false, sp.true), line.result())

    n, w, tail = chain.n, found.w, found.pieces[-1]
    first, second = (
        work.name(*names, make=lambda name: Symbol(name, extended_positive=True))
        for names in (("S_1", "T_1"), ("S_2", "T_2"))
    )
    work.say("Two series decide the long-run behaviour:")
    work.chain(first).define(ranged(sp.Sum, w(n), (n, 0, sp.oo)))
    work.chain(second).define(ranged(sp.Sum, Ratio(1, factors(chain.birth(n), w(n))), (n, 0, sp.oo)))
    work.say(
        "By {} the process is recurrent exactly when {} diverges, and positive recurrent when {} converges as well. "
        "Only then is there a steady state.",
        _CRITERION,
        second,
        first,
    )
    birth, death = chain.births[-1].value, chain.deaths[-1].value
    previous = Ratio(factors(chain.birth(n - 1), w(n - 1)), factors(chain.birth(n), w(n)))
    returning = tidy(substitute(birth, {n: n - 1}) / birth / tail.ratio.expr)
    one, two = _tested(
        work,
        [_Series(first, Ratio(w(n), w(n - 1)), tidy(tail.ratio.expr)), _Series(second, previous, returning)],
        tail.low + 1,
    )
    # If either rate grows at most linearly, S_2 diverges whenever S_1 converges.
    is_tame = any(_is_at_most_linear(growth(rate, n)) for rate in (birth, death))
    positive = one.converges if is_tame else both(one.converges, two.diverges)
    null, transient = both(one.diverges, two.diverges), two.converges
    stable = classified(work, (positive, null, transient), _CRITERION)
    return Classification(positive, null, transient, one, stable)


def _is_at_most_linear(trend: Growth | None) -> bool:
    return trend is not None and (trend * Growth(power=-sp.S.One)).direction() in (-1, 0)


class _Series(NamedTuple):
    name: Symbol
    neighbours: Expr  # One term over the one before.
    ratio: Expr  # What that comes to.


def _tested(work: Work[BirthDeath], both_series: list[_Series], start: Expr) -> list[Convergence]:
    """Apply the ratio test. A series on which it is silent keeps "is finite" as its condition."""
    n = process(work).n
    found = []
    trends: dict[_Series, Growth] = {}
    for series in both_series:
        finite = sp.Lt(series.name, sp.oo, evaluate=False)
        unknown = Convergence(finite, sp.Eq(series.name, sp.oo, evaluate=False), finite)
        trend = growth(series.ratio, n)
        found.append(unknown if trend is None else convergence(trend, unknown, work.facts))
        trends |= {} if trend is None else {series: trend}
    if not trends:
        return found
    work.say("Each term of {} is a multiple of the one before:", listed([series.name for series in trends]))
    limits, needs_gauss = [], False
    for series, trend in trends.items():
        work.chain(series.neighbours, where=sp.Ge(n, start)).equals(series.ratio, work.by(series.neighbours))
        limit = {-1: sp.S.Zero, 0: tidy(trend.constant), 1: sp.oo, None: None}[trend.direction()]
        if n in free_in(series.ratio):
            needs_gauss |= trend.correction is not None and (
                limit is None or decide(sp.Eq(limit, 1), work.facts) is not False
            )
            if limit is not None:
                work.check(sp.Limit(series.ratio, n, sp.oo), limit)
        limits.append(limit)
    moves = any(n in free_in(series.ratio) for series in trends) and None not in limits
    test = "the ratio test, refined by Gauss's test where the limit is 1" if needs_gauss else "the ratio test"
    tends = (
        prose("For large {} {} to {}. ", n, "these ratios tend" if limits[1:] else "this ratio tends", listed(limits))
        if moves
        else ""
    )
    work.say("{}By {},", tends, test)
    for series, outcome in zip(both_series, found, strict=True):
        if series in trends:
            work.chain(sp.Lt(series.name, sp.oo, evaluate=False)).cite(outcome.converges, test, "ratio test", "⇔")
    return found


@derived
def stability(work: Work[BirthDeath]) -> Equation:
    return classification(work).stability


@derived
def steady_state(work: Work[BirthDeath]) -> None:
    """Everything that calls this holds only where there is a steady state."""
    found = classification(work)
    converges, usual = found.weights_converge.converges, found.weights_converge.usual
    is_explicit = not any(part.has(sp.oo) for part in sp.And.make_args(found.positive) if part != converges)
    work.require(found.positive if is_explicit else converges, NO_STEADY_STATE)
    if not is_explicit:
        work.note("The process is taken to be recurrent: it must not make infinitely many jumps in a finite time.")
    if usual is not None:
        work.assume(usual)


@derived
def recurrence_class(work: Work[BirthDeath], kind: str) -> Equation:
    found = classification(work)
    condition = found.null if kind == "null recurrent" else found.transient
    return unstable_class(work, kind, condition, _CRITERION)
