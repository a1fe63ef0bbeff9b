"""Mean first-passage times and chances of absorption, by conditioning on the first step."""

import sympy as sp
from sympy import Basic, Expr

from symq.algebra.convergence import Convergence, convergence, growth
from symq.algebra.forms import merged, tidy
from symq.algebra.sums import geometric_moment
from symq.core.display import Between, Cases, Mean, Ratio, factors, terms
from symq.core.document import Equation, prose
from symq.core.expressions import free_in, ranged, substitute
from symq.core.work import Work, derived
from symq.methods.birth_death.process import process, require_irreducible
from symq.methods.opening import counter
from symq.methods.transients.opening import letters

_FIRST_STEP = "first-step analysis"
_LEAST = "the minimal solution of the first-step equations"


def _indices(work: Work) -> list[sp.Symbol]:
    return [counter(work, depth) for depth in range(3)]


def _converges(work: Work, ratio: Expr, series: Expr) -> Basic:
    """When a series with this ratio of terms in the last range of states converges."""
    unknown = sp.Lt(series, sp.oo, evaluate=False)
    trend = growth(ratio, process(work).n)
    return (
        unknown
        if trend is None
        else convergence(
            trend, Convergence(unknown, sp.Eq(series, sp.oo, evaluate=False), unknown), work.facts
        ).converges
    )


def _constant_odds(work: Work) -> Expr | None:
    chain = process(work)
    if chain.births[1:] or chain.deaths[1:]:
        return None
    odds = merged(sp.cancel(chain.births[0].value / chain.deaths[0].value))
    return None if chain.n in free_in(odds) else odds


@derived
def mean_passage(work: Work, is_up: bool) -> Equation:
    chain, (n, i), (j, m, inner) = process(work), letters(work, "ni"), _indices(work)
    if is_up and work.model.death != 0:
        require_irreducible(work)
    work.require(
        sp.Le(i, n) if is_up else sp.Le(n, i),
        f"The way {'up' if is_up else 'down'} leads from i to a state n {'above' if is_up else 'below'} it",
    )
    work.require(sp.Le(n if is_up else i, chain.top), "A state cannot exceed the highest state")
    forward, back, way = (chain.birth, chain.death, 1) if is_up else (chain.death, chain.birth, -1)
    step, states = work.family("tau" if is_up else "sigma", "h"), Between(1, j, chain.top - 1)
    work.section("The mean time {}", "up" if is_up else "down")
    work.say(
        "Let {} be the mean time from {} to {}. A first step the other way has to be made up for, and then the passage "
        "starts anew:",
        step(j), j, j + way,
    )  # fmt: skip
    balance = work.chain(factors(forward(j), step(j)), where=states).cite(
        terms(1, factors(back(j), step(j - way))), _FIRST_STEP
    )
    odds = ranged(sp.Product, Ratio(back(inner), forward(inner)), (inner, *((m + 1, j) if is_up else (j, m - 1))))
    total = ranged(sp.Sum, factors(Ratio(1, forward(m)), odds), (m, *((0, j) if is_up else (j, chain.top))))
    if back(j) == 0:
        total = Ratio(1, forward(j))
    if not is_up and not chain.is_finite and work.model.birth != 0:
        ratio = substitute(chain.births[-1].value, {n: n - 1}) / chain.deaths[-1].value
        work.require(_converges(work, ratio, substitute(total, {j: 1})), "The mean time to come down is infinite")
    work.say("Unrolled {}, this gives", "down to the state 0" if is_up else "upwards")
    line = work.chain(step(j), over=Between(0, j, chain.top - 1) if is_up else Between(1, j, chain.top)).cite(
        total, _LEAST, prose("by {}", balance.equation)
    )
    if n not in free_in(sp.Tuple(*(span.value for span in chain.births + chain.deaths))) and (
        ratio := _constant_odds(work)
    ):
        last = j if is_up else chain.top - j
        line.attempt(
            tidy(geometric_moment(sp.S.One, m, ratio**-way, last, work.facts) / forward(j), work.facts),
            "geometric series",
        )
    line.done()
    if chain.top != 1:
        work.say("As a check, it satisfies {}:", balance.equation)
        work.chain(factors(forward(j), step(j)), where=states).equals(balance.last, "substituting")
    work.say(
        "The process skips no state, so the time {} from {} to {} is a sum of such steps:",
        time := sp.Symbol("T_up" if is_up else "T_down"),
        i,
        n,
    )
    low, high = (i, n - 1) if is_up else (n + 1, i)
    whole = work.chain(Mean(time)).cite(ranged(sp.Sum, step(j), (j, low, high)), "the strong Markov property")
    if j not in free_in(line.last):
        whole.equals(tidy((high - low + 1) * work.scope.unfold(line.last)), work.by(step(j)))
    return whole.result()


@derived
def _ruin_weights(work: Work) -> Expr:
    chain, (j, m, inner) = process(work), _indices(work)
    gamma, chance = work.family("gamma", "g"), work.family("h", "e")
    work.section("Reaching the state 0")
    work.say(
        "Let {} be the chance of reaching 0 from {}. It is the mean of its values after the first step, so",
        chance(j),
        j,
    )
    ahead, behind = terms(chance(j), -chance(j + 1)), terms(chance(j - 1), -chance(j))
    work.chain(factors(chain.birth(j), ahead), where=Between(1, j, chain.top - 1)).cite(
        factors(chain.death(j), behind), _FIRST_STEP
    )
    work.say("So its differences are proportional to")
    line = work.chain(gamma(m), over=Between(0, m, chain.top - 1))
    line.define(ranged(sp.Product, Ratio(chain.death(inner), chain.birth(inner)), (inner, 1, m)))
    if odds := _constant_odds(work):
        line.equals((1 / odds) ** m, "multiplying out").done()
    return gamma(m)


@derived
def ruin(work: Work) -> Equation:
    weight, (n, i), m = _ruin_weights(work), letters(work, "ni"), _indices(work)[1]
    work.require(
        sp.And(sp.Le(i, n), sp.Ge(n, 1), sp.Le(n, process(work).top)),
        "The start i must lie between 0 and a state n above 0",
    )
    work.section("Reaching the state 0")
    work.say("If the process is stopped at {}, the chance falls from 1 at 0 to 0 at {}:", n, n)
    value = Ratio(*(ranged(sp.Sum, weight, (m, low, n - 1)) for low in (i, 0)))
    line = work.chain(work.name("P_ruin")).cite(value, _FIRST_STEP, "boundary values")
    if odds := _constant_odds(work):
        level = sp.Eq(*sp.fraction(odds))
        apart = Ratio(terms((1 / odds) ** i, -((1 / odds) ** n)), terms(1, -((1 / odds) ** n)))
        line.attempt(
            tidy(Cases((apart, level.negated), (1 - i / n, level)))
            if level.is_Relational
            else 1 - i / n
            if level
            else apart,
            "geometric series",
        )
    return line.result()


@derived
def absorption(work: Work) -> Equation:
    chain, (i,), m = process(work), letters(work, "i"), _indices(work)[1]
    name = work.name("P_absorb")
    if chain.is_finite or work.model.birth == 0:
        work.section("Reaching the state 0")
        work.say("Only finitely many states can be reached, and each leads down to 0:")
        return work.chain(name).cite(sp.S.One, "the ergodic theorem for finite chains", "finitely many states").result()
    weight = _ruin_weights(work)
    tail, whole = (ranged(sp.Sum, weight, (m, low, sp.oo)) for low in (i, 0))
    escapes = _converges(work, chain.deaths[-1].value / chain.births[-1].value, whole)
    work.section("Reaching the state 0")
    work.say("With no stop above, the chance tends to 0 far out if these weights have a finite sum, and else it is 1:")

    if escapes.has(sp.oo):
        head = ranged(sp.Sum, weight, (m, 0, i - 1))
        return work.chain(name).cite(terms(1, -Ratio(head, whole)), _LEAST, "an infinite sum gives 1").result()

    def by_case(value: Expr) -> Expr:
        return (
            Cases((value, escapes), (1, True)) if escapes not in (sp.true, sp.false) else value if escapes else sp.S.One
        )

    line = work.chain(name).cite(by_case(Ratio(tail, whole)), _LEAST, "least solution")
    if odds := _constant_odds(work):
        line.attempt(by_case((1 / odds) ** i), "geometric series")
    return line.result()
