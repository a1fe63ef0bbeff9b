"""Waits in order of arrival, where service is exponential: a customer waits for a known number of departures."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Expr

from symq.algebra.forms import tidy
from symq.core import symbols
from symq.core.display import Cases, Ratio, factors, terms
from symq.core.document import Equation
from symq.core.expressions import ranged, substitute
from symq.core.facts import decide
from symq.core.implicit import InverseLaplace
from symq.core.work import Work, derived
from symq.methods.birth_death import arrivals as birth_death
from symq.methods.birth_death.law import law
from symq.methods.birth_death.process import process
from symq.methods.finishing import conclude
from symq.methods.inversion import INVERSION
from symq.methods.opening import counter
from symq.methods.times import MOMENTS
from symq.methods.transforms import arrivals as renewal
from symq.methods.transforms.moments import as_derivative, power_mean
from symq.methods.transforms.waits import SOJOURN, WAIT, at_most, introduce, open_law, time_of
from symq.models.birth_death import BirthDeath

_MEMORYLESS = "the lack of memory of exponential times"


@dataclass(frozen=True)
class Found:
    """What an admitted customer finds."""

    law: Expr  # In the state n.
    top: Expr
    waits: Any = None  # The chance of waiting, if the law is geometric from c on.
    ratio: Any = None


@derived
def found(work: Work) -> Found:
    model = work.model
    if not isinstance(model, BirthDeath):
        return Found(renewal.seen_by_arrivals(work).lhs, sp.oo, renewal.root(work), renewal.root(work))
    chain = process(work)
    if not model.has_poisson_arrivals:
        return Found(birth_death.left_by_departures(work).lhs, chain.top - 1)
    ratio = model.birth / (model.servers * _speeds(work)[1])
    stationary, waits = law(work), birth_death.waiting_probability(work)
    return Found(stationary.lhs, sp.oo, waits.steps[-waits.forms].rhs if model.servers == 1 else waits.lhs, ratio)


def _speeds(work: Work) -> tuple[Expr, Expr, Expr]:
    """The servers, the rate of one, and the number of departures that a customer who finds n waits for."""
    servers = work.model.servers
    return servers, work.model.service.exponential_rate, work.model.argument(symbols.n) - servers + 1


def _over_waits(work: Work, term: Expr) -> Expr:
    seen = found(work)
    return ranged(sp.Sum, factors(seen.law, term), (work.model.argument(symbols.n), work.model.servers, seen.top))


@derived
def wait_transform(work: Work) -> Equation:
    seen, s, n = found(work), work.model.argument(symbols.s), work.model.argument(symbols.n)
    servers, rate, phases = _speeds(work)
    work.section("Transforms of the times")
    work.say(
        "{} An admitted customer finds {} others with probability {}. If {}, it waits for {} departures, and the gaps "
        "between them are independent and exponential with rate {}:",
        introduce(work, True), n, seen.law, sp.Ge(n, servers), phases, servers * rate,
    )  # fmt: skip
    each = Ratio(servers * rate, terms(servers * rate, s)) ** phases
    at_once = terms(1, -seen.waits) if seen.waits else terms(1, -_over_waits(work, sp.S.One))
    line = work.chain(WAIT(s)).cite(terms(at_once, _over_waits(work, each)), _MEMORYLESS, "lack of memory")
    if not seen.waits:
        return line.result()
    decay = _decay(work)
    line.equals(terms(at_once, factors(seen.waits, Ratio(decay, terms(decay, s)))), "geometric series")
    equation = line.result()
    work.say("So a customer waits with probability {}, and then for an exponential time of rate {}.", seen.waits, decay)
    return equation


def _decay(work: Work) -> Expr:
    servers, rate, _ = _speeds(work)
    return tidy(servers * rate * (1 - found(work).ratio))


@derived
def sojourn_transform(work: Work) -> Equation:
    wait, s = wait_transform(work).lhs, work.model.argument(symbols.s)
    servers, rate, _ = _speeds(work)
    work.section("Transforms of the times")
    work.say("{} The service is independent of the wait before it:", introduce(work, False))
    line = work.chain(SOJOURN(s)).cite(factors(wait, Ratio(rate, terms(rate, s))), "independence")
    if servers == 1 and found(work).waits:
        line.equals(Ratio(_decay(work), terms(_decay(work), s)), work.by(wait))
        work.say("So the time in the system is exponential too, with the same rate.")
    return line.result()


@derived
def raw_moment(work: Work, is_wait: bool, order: Expr) -> Equation:
    lst, seen = (wait_transform if is_wait else sojourn_transform)(work).lhs, found(work)
    servers, rate, phases = _speeds(work)
    work.require(sp.Ge(order, 1), "The order of a moment must be at least 1")
    work.section("Moments of the wait" if is_wait else "Moments of the time in the system")
    work.say("The moment of order {} is a derivative of the transform:", order)
    line = work.chain(power_mean(time_of(work, is_wait), order)).cite(as_derivative(lst, order), MOMENTS, "moments")

    def of_wait(power: Expr) -> Expr:
        if seen.waits:
            return factors(seen.waits, sp.factorial(power) / _decay(work) ** power)
        return factors((servers * rate) ** -power, _over_waits(work, sp.rf(phases, power)))

    if is_wait:
        line.equals(of_wait(order), "differentiating")
    elif servers == 1 and seen.waits:
        line.equals(sp.factorial(order) / _decay(work) ** order, "differentiating")
    else:
        j, whole = counter(work), sp.factorial(order)
        parts = ranged(sp.Sum, factors(whole / sp.factorial(j) * rate ** (j - order), of_wait(j)), (j, 1, order))
        line.equals(terms(whole / rate**order, parts), "Leibniz's rule")
    return conclude(work, line, False, room=0)


@derived
def _erlang_tail(work: Work) -> Any:
    m, j, x = counter(work, 1), counter(work), work.shared("y", "v", make=symbols.positive)
    tail = symbols.sequence("Q")
    work.section("Erlang times")
    work.say(
        "The sum of {} exponential times of rate 1 exceeds {} when a Poisson count of mean {} is less than {}:",
        m,
        x,
        x,
        m,
    )
    line = work.chain(tail(m, x), over=sp.Ge(m, 1))
    line.define(factors(sp.exp(-x), ranged(sp.Sum, x**j / sp.factorial(j), (j, 0, m - 1))))
    line.equals(Ratio(sp.uppergamma(m, x), sp.factorial(m - 1)), "integrating by parts").done()
    return tail


def _geometric_law(work: Work, is_wait: bool) -> Expr:
    """The distribution function, from the exponential times that make it up."""
    t, (servers, rate, _), waits, decay = work.model.argument(symbols.t), _speeds(work), found(work).waits, _decay(work)
    if is_wait or servers == 1:
        return terms(1, -factors(waits if is_wait else sp.S.One, sp.exp(-decay * t)))
    apart = Ratio(terms(sp.exp(-rate * t), -sp.exp(-decay * t)), tidy(decay - rate))
    laws = (terms(1, -sp.exp(-rate * t), -factors(rate, waits, late)) for late in (apart, t * sp.exp(-rate * t)))
    same = sp.Eq(work.model.birth, (servers - 1) * rate)
    return Cases(*zip(laws, (same.negated, same), strict=True))


def _mixed_law(work: Work, is_wait: bool) -> Expr:
    """Invert the transform of a customer who waits for m departures, and average over what it finds."""
    s, t, n = (work.model.argument(usual) for usual in (symbols.s, symbols.t, symbols.n))
    (servers, rate, phases), tail, m = _speeds(work), _erlang_tail(work), counter(work, 1)
    departures, served = Ratio(servers * rate, terms(servers * rate, s)) ** m, sp.exp(-rate * t)
    late = tail(m, servers * rate * t)
    if not is_wait:
        slower = factors(served, Ratio(servers, servers - 1) ** m, terms(1, -tail(m, (servers - 1) * rate * t)))
        alone, several = tail(m + 1, rate * t), terms(late, slower)
        is_several = decide(sp.Gt(servers, 1), work.facts)
        late = several if is_several else Cases((several, servers > 1), (alone, sp.Eq(servers, 1)))
        late = alone if is_several is False else late
    work.say("For a customer who waits for {} departures, the distribution function is", m)
    term = factors(1 / s, departures, 1 if is_wait else Ratio(rate, terms(rate, s)))
    work.chain(InverseLaplace(term, s, t), where=sp.Ge(m, 1)).equals(terms(1, -late), "Erlang times")
    at_once = factors(served, ranged(sp.Sum, found(work).law, (n, 0, sp.Min(servers - 1, found(work).top))))
    return terms(1, 0 if is_wait else -at_once, -_over_waits(work, substitute(late, {m: phases})))


@derived
def distribution(work: Work, is_wait: bool) -> Equation:
    lst, t = (wait_transform if is_wait else sojourn_transform)(work).lhs, work.model.argument(symbols.t)
    (s,), name = lst.args, at_most(work, is_wait)
    open_law(work, is_wait)
    work.say("The distribution function has the Laplace transform {}.", lst / s)
    if not found(work).waits:
        explicit = _mixed_law(work, is_wait)
        work.say("Averaging over what the customer finds,")
        return work.chain(name).cite(explicit, INVERSION, "term by term").result()
    line = work.chain(name).cite(InverseLaplace(lst / s, s, t), INVERSION, "inversion")
    line.equals(_geometric_law(work, is_wait), "partial fractions")
    return conclude(work, line, False, room=0) if work.model.servers == 1 else line.result()
