"""The traffic intensity, and all that follows from it alone."""

import sympy as sp
from sympy import Expr, Symbol

from symq.algebra.forms import tidy
from symq.core import symbols
from symq.core.display import Ratio, terms
from symq.core.document import Equation
from symq.core.work import Work, derived
from symq.methods.birth_death.weights import weights
from symq.methods.finishing import conclude, is_infinite
from symq.methods.opening import PASTA, story
from symq.methods.stability import NO_STEADY_STATE, STEADY, classified, equivalence, unstable_class
from symq.methods.times import moment
from symq.models.birth_death import BirthDeath

FOSTER = "the drift criteria of Foster and Tweedie"


@derived
def arrival_rate(work: Work) -> Expr:
    """The mean number of arrivals in unit time; with batches, of batches."""
    story(work)
    if isinstance(work.model, BirthDeath):
        return work.model.birth
    law = work.model.arrival
    if law is None:
        return sp.Add(*work.model.rates)
    mean = moment(work, law, 1)
    work.section(f"The {law.role.noun}")
    if law.is_general or law.mean == 1 / symbols.lam:
        work.stand_in(symbols.lam, 1 / mean)
        if law.is_general:
            work.say("Customers arrive at the mean rate {}, so the mean gap is", symbols.lam)
            with work.concretely():
                work.chain(mean).define(1 / symbols.lam)
        return symbols.lam
    work.require(sp.S(not is_infinite(work, mean)), "The mean gap between arrivals is infinite, so their rate is 0")
    work.say("So customers arrive at the mean rate")
    line = work.chain(work.name("lambda", "lambda_a")).define(1 / mean)
    with work.concretely():
        line.attempt(tidy(work.scope.unfold(1 / mean)), work.by(mean))
        return line.done().lhs


def customer_rate(work: Work) -> Expr:
    batch = getattr(work.model, "batch", None)
    return arrival_rate(work) * (moment(work, batch, 1) if batch else 1)


def mean_service(work: Work) -> Expr:
    """E[S]; but 1/μ where the service is exponential and nothing else is said of it."""
    rate = work.model.service.exponential_rate
    if rate is not None and (isinstance(work.model, BirthDeath) or work.model.arrival):
        return 1 / rate
    return moment(work, work.model.service, 1)


@derived
def load(work: Work) -> Symbol:
    rate, mean = customer_rate(work), mean_service(work)
    value = rate * mean / work.model.servers
    if isinstance(work.model, BirthDeath):
        weights(work)
        for name in work.abbreviations:
            if work.scope.unfold(name - value) == 0:
                return name
    work.section("The load")
    each = "" if work.model.servers == 1 else ", for each server,"
    work.say("The work that arrives in unit time{} is", each)
    rho = work.abbreviate(value, "rho", "r", reason="traffic intensity")
    with work.concretely():
        concrete = tidy(work.scope.unfold(value), work.facts)
        if is_infinite(work, value):
            work.require(sp.false, "The mean service time is infinite, so the queue has no steady state")
        if concrete != value and not concrete.has(sp.Integral):
            work.continued(rho).equals(concrete, work.by(value)).done()
    return rho


@derived
def stability(work: Work) -> Equation:
    rho, model = load(work), work.model
    work.section("Stability")
    if model.capacity is not sp.oo:
        work.say("The number in the system is bounded, so the queue is stable whatever the load.")
        return equivalence(work, STEADY, sp.true, "the ergodic theorem for finite chains", "finitely many states")
    if not has_embedded_chain(work):
        work.say("The queue is stable when work arrives more slowly than it can be done:")
        return equivalence(work, STEADY, sp.Lt(rho, 1), "Loynes's theorem", "Loynes")
    if model.arrival:
        text = (
            "While the server is busy, {} customers leave on average between two arrivals, so the queue drifts by {}."
        )
        work.say(text, 1 / rho, terms(1, -1 / rho))
    else:
        text = "During one service {} customers arrive on average and one leaves, so a long queue drifts by {}."
        work.say(text, rho, terms(rho, -1))
    return classified(work, (sp.Lt(rho, 1), sp.Eq(rho, 1), sp.Gt(rho, 1)), FOSTER)


def has_embedded_chain(work: Work) -> bool:
    model = work.model
    return bool(model.servers == 1 and (model.arrival is None or model.service.exponential_rate is not None))


@derived
def recurrence_class(work: Work, kind: str) -> Equation:
    stability(work)
    return unstable_class(work, kind, (sp.Eq if kind == "null recurrent" else sp.Gt)(load(work), 1), FOSTER)


@derived
def stable_load(work: Work) -> Symbol:
    """ρ. Everything that calls this holds only for ρ < 1."""
    if not isinstance(work.model, BirthDeath):
        stability(work)
    work.require(sp.Lt(load(work), 1), NO_STEADY_STATE)
    return load(work)


@derived
def throughput(work: Work) -> Equation:
    stable_load(work)
    work.section("Throughput")
    work.say("Nobody is lost, so customers are admitted at the rate at which they come:")
    return conclude(work, work.chain(work.name("lambda_eff")).define(customer_rate(work), "nobody is lost"))


@derived
def blocking_probability(work: Work) -> Equation:
    stable_load(work)
    work.section("The probability of being lost")
    work.say("There is room for everybody:")
    return work.chain(work.name("P_block")).define(sp.S.Zero, "nobody is lost").result()


@derived
def utilization(work: Work) -> Equation:
    rho, servers = stable_load(work), work.model.servers
    work.section("Utilization")
    work.say("Little's law, applied to the places of service alone, gives the share of time that a server is busy:")
    busy = customer_rate(work) * mean_service(work)
    line = work.chain(work.name("U")).cite(busy / servers, "Little's law")
    return conclude(work, line.equals(rho, work.by(rho)), in_parameters=False)


@derived
def empty_probability(work: Work) -> Equation:
    """Of one server that never rests while there is work."""
    busy = utilization(work).lhs
    work.section("The probability of an empty system")
    work.say("The system is empty exactly when the server is idle:")
    line = work.chain(work.name("pi_0")).define(terms(1, -busy), "idle share of the time")
    return conclude(work, line.equals(1 - load(work), work.by(busy)), in_parameters=False)


@derived
def waiting_probability(work: Work) -> Equation:
    """Of one server with Poisson arrivals."""
    busy, model = utilization(work).lhs, work.model
    size = moment(work, model.batch, 1) if model.batch else None
    work.section("The probability of waiting")
    line_of = work.name("P_wait")
    if model.vacation:
        work.say("An arrival finds the server either busy or away:")
        return work.chain(line_of).cite(sp.S.One, "the model", "the server is never idle").result()
    if size:
        work.say("Only the first of a batch can start at once, and only if the server is idle:")
        line = work.chain(line_of).cite(terms(1, -Ratio(1 - busy, size)), PASTA, "PASTA")
        return conclude(work, line)
    work.say("An arrival waits if it finds the server busy:")
    return conclude(work, work.chain(line_of).cite(busy, PASTA, "PASTA").equals(load(work), work.by(busy)))
