"""What arriving and departing customers see."""

import sympy as sp
from sympy import Expr

from symq.algebra.forms import tidy
from symq.core.display import Between, Ratio, factors, terms
from symq.core.document import Equation, prose
from symq.core.expressions import free_in, substitute
from symq.core.work import Work, derived
from symq.methods.birth_death.balance import balance
from symq.methods.birth_death.law import empty_probability, law
from symq.methods.birth_death.means import (
    is_erlang_delay_system,
    linear_mean,
    mean_queue,
    nobody_waits,
    over_law,
    tail_probability,
    throughput,
)
from symq.methods.birth_death.process import in_state, process
from symq.methods.birth_death.ranges import split
from symq.methods.birth_death.totals import total, write_total
from symq.methods.birth_death.weights import probability, weights
from symq.methods.finishing import finish
from symq.methods.opening import PASTA
from symq.models.birth_death import BirthDeath


def _attempts(work: Work[BirthDeath]) -> Expr:
    """The rate of all arrivals in a state, with the cases removed that no state reaches."""
    chain = process(work)
    spans = split(work, in_state(work, work.model.attempts), chain.n, sp.S.Zero, chain.top)
    return spans[0].value if len(spans) == 1 else in_state(work, work.model.attempts)


def _is_poisson(work: Work[BirthDeath]) -> bool:
    return process(work).n not in free_in(_attempts(work))


def _turned_away_at_top(work: Work[BirthDeath]) -> Expr:
    chain = process(work)
    if not chain.is_finite:
        return sp.S.Zero
    (span,) = split(work, in_state(work, work.model.attempts), chain.n, chain.top, chain.top)[-1:]
    return substitute(span.value, {chain.n: chain.top})


def _loses_nobody(work: Work[BirthDeath]) -> bool:
    return work.model.attempts == work.model.birth and _turned_away_at_top(work) == 0


@derived
def offered_rate(work: Work[BirthDeath]) -> Expr:
    """The mean rate of all arrivals, admitted or not."""
    empty_probability(work)
    chain, attempts = process(work), _attempts(work)
    if _is_poisson(work):
        return attempts
    if _loses_nobody(work):
        return throughput(work).lhs
    linear = linear_mean(work, attempts, chain.top)
    work.section("The rate of all arrivals")
    work.say("Counting those who are lost, customers arrive at the mean rate")
    line = work.chain(work.name("lambda_all", "Lambda")).define(over_law(work, attempts))
    if linear is None:
        write_total(work, line, total(work, attempts))
    else:
        line.equals(linear, work.by(linear))
    return line.done().lhs


@derived
def seen_by_arrivals(work: Work[BirthDeath]) -> Equation:
    stationary = law(work)
    chain, pi, rate = process(work), weights(work).pi, offered_rate(work)
    n = chain.n
    work.section("The law seen by arrivals")
    found = work.family("alpha", "a", "e")(n)
    if _is_poisson(work):
        work.say("The arrivals are Poisson whatever the state, so they find the system as it is on average over time:")
        return finish(
            work,
            work.chain(found, over=chain.states())
            .cite(pi(n), PASTA, "PASTA")
            .equals(stationary.rhs, prose("by {}", stationary)),
            False,
        )
    work.say(
        "The arrival rate depends on the state, so PASTA does not hold. "
        "The share of arrivals that find {} customers is the rate of such arrivals over the rate of all:",
        n,
    )
    return finish(
        work,
        work.chain(found, over=chain.states()).define(
            Ratio(factors(_attempts(work), pi(n)), rate), "share of arrivals"
        ),
        False,
    )


@derived
def left_by_departures(work: Work[BirthDeath]) -> Equation:
    law(work)
    chain, pi, rate = process(work), weights(work).pi, throughput(work).lhs
    n = chain.n
    work.section("The law left by departures")
    work.say("A departure leaves {} customers behind when the process steps down from {}:", n, n + 1)
    line = work.chain(work.family("d", "delta", "f")(n), over=Between(0, n, chain.top - 1))
    line.define(Ratio(factors(chain.death(n + 1), pi(n + 1)), rate), "share of departures")
    line.equals(Ratio(factors(chain.birth(n), pi(n)), rate), prose("by {}", balance(work).cut))
    equation = finish(work, line, in_parameters=False)
    work.say("This is also the law that admitted customers find when they arrive.")
    return equation


@derived
def blocking_probability(work: Work[BirthDeath]) -> Equation:
    empty_probability(work)
    chain, known, name = process(work), weights(work), work.name("P_block", "P_loss")
    work.section("The probability of being lost")
    if _loses_nobody(work):
        work.say("Every arrival is admitted:")
        return work.chain(name).define(sp.S.Zero, "nobody is lost").result()
    rate = offered_rate(work)
    if work.model.attempts != work.model.birth:
        work.say("The arrivals that are not admitted are lost:")
        return finish(work, work.chain(name).define(terms(1, -Ratio(throughput(work).lhs, rate)), "share of arrivals"))
    work.say("An arrival is lost if it finds the system full:")
    full, line = known.pi(chain.top), work.chain(name)
    if _is_poisson(work):
        line.cite(full, PASTA, "PASTA").equals(probability(work, chain.top), work.by(full, known.w(0)))
    else:
        line.define(Ratio(factors(_turned_away_at_top(work), full), rate), "share of arrivals; no PASTA here")
    is_erlang = _is_poisson(work) and work.model.servers == chain.top and (chain.death(chain.n) / chain.n).is_Symbol
    equation = finish(work, line, in_parameters=False, with_sums=is_erlang)
    if is_erlang:
        work.say("This is Erlang's loss formula, also called Erlang B.")
    return equation


@derived
def waiting_probability(work: Work[BirthDeath]) -> Equation:
    empty_probability(work)
    chain, known, servers = process(work), weights(work), work.model.servers
    name, last = work.name("P_wait", "P_delay"), chain.top - 1
    work.section("The probability of waiting")
    if nobody_waits(work):
        work.say("Every customer who is admitted finds a free server:")
        return work.chain(name).define(sp.S.Zero, "nobody waits").result()
    rate, birth = offered_rate(work), in_state(work, work.model.birth)
    work.say("An arrival waits if it joins while {} busy:", "the server is" if servers == 1 else "all servers are")
    line = work.chain(name)
    if _is_poisson(work):
        joining = tidy(chain.birth(chain.n) / rate)
        line.cite(over_law(work, joining, servers, last), PASTA, "PASTA")
        if servers == 1 and joining == 1:
            line.equals(
                terms(1, -known.empty, -known.pi(chain.top) if chain.is_finite else 0), "the probabilities sum to 1"
            )
        elif joining == 1 and not chain.is_finite and not is_erlang_delay_system(work):
            line.equals(tail_probability(work).lhs, prose("by {}", tail_probability(work)))
        else:
            write_total(work, line, total(work, birth / rate, servers, last))
        equation = finish(work, line, in_parameters=False)
        if is_erlang_delay_system(work):
            work.say("This is Erlang's delay formula, also called Erlang C.")
        return equation
    line.define(Ratio(over_law(work, chain.birth(chain.n), servers, last), rate), "share of arrivals; no PASTA here")
    if servers == 1:
        admitted = throughput(work).lhs
        at_once = chain.birth(sp.S.Zero) * known.empty
        line.equals(1 - at_once / rate if rate == admitted else (admitted - at_once) / rate, work.by(admitted))
    return finish(work, line, in_parameters=False)


@derived
def abandonment_probability(work: Work[BirthDeath]) -> Equation:
    assert work.model.abandonment is not None
    chain, waiting, rate = process(work), mean_queue(work).lhs, offered_rate(work)
    leaving = in_state(work, work.model.abandonment)
    patience = substitute(leaving, {chain.n: work.model.servers + 1})
    work.section("The probability of giving up")
    work.say("The share of arrivals who give up is the mean rate of giving up over the rate of arrivals:")
    line = work.chain(work.name("P_ab")).define(Ratio(over_law(work, leaving), rate), "share of arrivals")
    return finish(work, line.equals(Ratio(factors(patience, waiting), rate), work.by(waiting)))
