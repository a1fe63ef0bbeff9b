"""Higher moments, utilization, and mean times by Little's law."""

import sympy as sp
from sympy import Expr

from symq.algebra.forms import tidy
from symq.core.display import Mean, Ratio, Variance, terms
from symq.core.document import Equation
from symq.core.errors import NoAnswer
from symq.core.work import Work, derived
from symq.methods.birth_death.arrivals import waiting_probability
from symq.methods.birth_death.law import empty_probability
from symq.methods.birth_death.means import (
    busy_servers,
    is_erlang_delay_system,
    mean_number,
    mean_queue,
    nobody_waits,
    over_law,
    service_and_patience,
    throughput,
)
from symq.methods.birth_death.process import process
from symq.methods.birth_death.totals import total, write_total
from symq.methods.birth_death.weights import weights
from symq.methods.finishing import finish
from symq.models.birth_death import BirthDeath


@derived
def moment(work: Work[BirthDeath], order: Expr) -> Equation:
    empty_probability(work)
    chain = process(work)
    work.section("The moment of order {}", order)
    work.say("The moment is a sum over the stationary law:")
    if not order.is_Integer:
        work.assume(order >= 1)
    low = 0 if order.is_Integer else 1
    line = work.chain(Mean(sp.Pow(chain.number, order, evaluate=order == 1))).define(
        over_law(work, chain.n**order, low)
    )
    write_total(work, line, total(work, chain.n**order, low))
    return finish(work, line, in_parameters=False)


@derived
def variance(work: Work[BirthDeath]) -> Equation:
    mean, square = mean_number(work), moment(work, sp.Integer(2))
    if mean.rhs is sp.oo:
        raise NoAnswer("The mean number in the system is infinite, so the variance is not defined.")
    work.section("The variance of the number in the system")
    work.say("The variance measures how far the number strays from its mean:")
    line = work.chain(Variance(process(work).number)).define(terms(square.lhs, -(mean.lhs**2)))
    return finish(work, line, in_parameters=False)


@derived
def utilization(work: Work[BirthDeath]) -> Equation:
    empty_probability(work)
    name, servers, known = work.name("U", "u"), work.model.servers, weights(work)
    work.section("Utilization")
    if servers is sp.oo:
        work.say("Finitely many customers share infinitely many servers, so any one server is almost always idle:")
        return work.chain(name).define(sp.S.Zero, "infinitely many servers").result()
    if servers == 1:
        nobody_waits(work)
        work.say("The server is busy unless the system is empty:")
        return finish(work, work.chain(name).define(terms(1, -known.empty), "busy share of the time"))
    work.say("The work is spread over {} servers, so each is busy for the share", servers)
    busy = busy_servers(work)
    line = work.chain(name).define(Ratio(busy.lhs, servers), "busy share of the time")
    return finish(work, line.equals(tidy(busy.rhs / servers, work.facts), work.by(busy.lhs)))


def _finite_throughput(work: Work[BirthDeath]) -> Expr:
    if throughput(work).rhs is sp.oo:
        raise NoAnswer("Customers are admitted at an infinite mean rate, so Little's law gives no mean time.")
    return throughput(work).lhs


@derived
def mean_time(work: Work[BirthDeath]) -> Equation:
    number, rate = mean_number(work).lhs, _finite_throughput(work)
    rates = service_and_patience(work)
    wait = mean_wait(work).lhs if rates and not rates[1] and len(weights(work).pieces) > 1 else None
    work.section("The mean time in the system")
    work.say("Little's law turns a mean number into a mean time, with the rate {} of those who are admitted:", rate)
    line = work.chain(work.name("W", "T")).cite(Ratio(number, rate), "Little's law")
    if rates and wait is not None:
        line.equals(terms(wait, 1 / rates[0]), "the wait, and then the service")
    return finish(work, line)


@derived
def mean_wait(work: Work[BirthDeath]) -> Equation:
    number, rate = mean_queue(work).lhs, _finite_throughput(work)
    servers, rates = work.model.servers, service_and_patience(work)
    waits = waiting_probability(work).lhs if is_erlang_delay_system(work) else None
    work.section("The mean wait")
    work.say("Little's law, applied to the queue alone and with the rate {} of admissions, gives the mean wait:", rate)
    line = work.chain(work.name("W_q", "W_w")).cite(Ratio(number, rate), "Little's law")
    if rates and waits is not None:
        line.equals(Ratio(waits, servers * rates[0] - work.model.attempts), work.by(number, rate, waits))
    equation = finish(work, line)
    if waits is not None and rates:
        work.say("So those who do wait, wait {} on average.", 1 / (servers * rates[0] - work.model.attempts))
    return equation
