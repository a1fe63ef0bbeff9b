"""The mean numbers in the system and in the queue, and the rate of admissions."""

import sympy as sp
from sympy import Expr

from symq.algebra.forms import size, tidy
from symq.algebra.products import linear_parts
from symq.algebra.sums import Series, polynomial_sides
from symq.core.chain import Chain
from symq.core.display import Ratio, factors, plain, terms
from symq.core.document import Equation, prose
from symq.core.expressions import free_in, ranged, substitute
from symq.core.facts import decide
from symq.core.work import Work, derived
from symq.methods.birth_death.balance import balance
from symq.methods.birth_death.law import empty_probability
from symq.methods.birth_death.process import in_state, process
from symq.methods.birth_death.ranges import ordered
from symq.methods.birth_death.totals import total, write_total
from symq.methods.birth_death.weights import weights
from symq.methods.finishing import finish
from symq.models.birth_death import BirthDeath


def over_law(work: Work[BirthDeath], weight: Expr, low: Expr | int = 0, high: Expr | None = None) -> Expr:
    chain = process(work)
    return ranged(
        sp.Sum, factors(weight, weights(work).pi(chain.n)), (chain.n, low, chain.top if high is None else high)
    )


def nobody_waits(work: Work[BirthDeath]) -> bool:
    """Calling this makes a result depend on who counts as waiting."""
    if work.model.queue_caveat:
        work.note(work.model.queue_caveat)
    return ordered(work, process(work).top, work.model.servers)


def _constant_birth(work: Work[BirthDeath]) -> Expr | None:
    chain = process(work)
    return chain.births[0].value if len(chain.births) == 1 and chain.n not in free_in(chain.births[0].value) else None


def service_and_patience(work: Work[BirthDeath]) -> tuple[Expr, Expr] | None:
    """(μ, θ), if the death rate is μ for each busy server and θ for each customer who waits."""
    chain, servers = process(work), work.model.servers
    first, last = (linear_parts(span.value, chain.n) for span in (chain.deaths[0], chain.deaths[-1]))
    if first is None or last is None:
        return None
    if len(chain.deaths) == 1 and servers == 1:
        return first[0] + first[1], first[1]
    if len(chain.deaths) == 2 and first[0] == 0 and chain.deaths[0].high in (servers, servers - 1):
        return (first[1], last[1]) if sp.expand(last[0] + (last[1] - first[1]) * servers) == 0 else None
    return None


def is_erlang_delay_system(work: Work[BirthDeath]) -> bool:
    """Whether the rates are those of M/M/c with several servers."""
    chain, rates = process(work), service_and_patience(work)
    is_open = not chain.is_finite and work.model.attempts == _constant_birth(work)
    return bool(is_open and rates and not rates[1] and work.model.servers != 1)


@derived
def mean_number(work: Work[BirthDeath]) -> Equation:
    empty_probability(work)
    chain, pieces, servers = process(work), weights(work).pieces, work.model.servers
    rates = service_and_patience(work) if len(pieces) > 1 and _constant_birth(work) else None
    if rates:
        waiting, serving = mean_queue(work), busy_servers(work)
    work.section("The mean number in the system")
    work.say(
        "The mean number in the system is the first moment of the stationary law{}",
        ". Each customer is either waiting or in service:" if rates else ":",
    )
    line = work.chain(work.name("L", "L_s")).define(over_law(work, chain.n))
    if rates:
        line.equals(
            terms(waiting.lhs, serving.lhs),
            prose("as {}", sp.Eq(chain.n, terms(sp.Max(chain.n - servers, 0), sp.Min(chain.n, servers)))),
        )
        if size(plain(serving.rhs)) <= 6:
            line.equals(terms(waiting.lhs, serving.rhs), work.by(serving.lhs))
        return finish(work, line)
    found = total(work, chain.n)
    if found.is_elementary or len(pieces) > 1 or not (solved := _by_cut_equations(work, line, pieces[0], sp.S.One)):
        write_total(work, line, found)
        return finish(work, line)
    return finish(work, solved)


def _has_mean(work: Work[BirthDeath]) -> bool:
    return mean_number(work).rhs is not sp.oo


def _by_cut_equations(work: Work[BirthDeath], line: Chain, piece: Series, mass: Expr) -> Chain | None:
    """Σ (n − low) π_n over a piece of total probability `mass`. With linear rates, the cut equations sum to it."""
    n, pi, mean = piece.variable, weights(work).pi, line.equation.lhs
    sides = polynomial_sides(piece.ratio)
    if sides is None:
        return None
    up, down = (
        linear_parts(sp.expand(substitute(side, {n: n + piece.low + step})), n)
        for side, step in zip(sides, (1, 0), strict=True)
    )
    if up is None or down is None or decide(sp.Ne(up[1], down[1]), work.facts) is not True:
        return None
    rising, falling = substitute(sides[0], {n: n + 1}), sides[1]
    last = 0 if piece.high is sp.oo else substitute(rising, {n: piece.high}) * pi(piece.high)
    inward = tidy(up[0] * mass + up[1] * mean) - last
    outward = down[1] * mean + down[0] * (mass - pi(piece.low)) if down[0] else down[1] * mean
    work.say("The rates are linear in {}, so no series has to be summed. Adding up the cut equations gives", n)
    summed = work.chain(over_law(work, falling, piece.low + 1, piece.high))
    summed.equals(over_law(work, rising, piece.low, piece.high - 1), prose("by {}", balance(work).cut))
    work.say("Both sides can be written with {}:", mean)
    relation = work.chain(outward).equals(inward, prose("by {} and {}", line.equation, summed.equation))
    slope = down[1] - up[1]
    rest = sp.expand(substitute(inward - outward, {mean: 0}))
    return work.chain(mean).equals(tidy(rest / slope, work.facts), prose("solving {}", relation.equation))


@derived
def tail_probability(work: Work[BirthDeath]) -> Equation:
    """The probability that every server is busy."""
    empty_probability(work)
    servers = work.model.servers
    work.section("The probability that all servers are busy")
    work.say("All servers are busy in the states from {} on:", servers)
    line = work.chain(work.name("P_busy", "P_full")).define(over_law(work, sp.S.One, servers))
    write_total(work, line, total(work, sp.S.One, servers))
    return finish(work, line, in_parameters=False)


@derived
def mean_queue(work: Work[BirthDeath]) -> Equation:
    empty_probability(work)
    chain, known, servers = process(work), weights(work), work.model.servers
    name, n = work.name("L_q", "L_w"), chain.n
    work.section("The mean number waiting")
    if nobody_waits(work):
        work.say("Every customer in the system has a server, so the queue is always empty:")
        return work.chain(name).define(sp.S.Zero, "nobody waits").result()
    everybody = mean_number(work).lhs if servers == 1 and len(known.pieces) == 1 and _has_mean(work) else None
    work.say("In a state {} there are {} customers waiting, and otherwise none:", sp.Ge(n, servers), n - servers)
    line = work.chain(name).define(over_law(work, n - servers, servers))
    if everybody is not None:
        line.equals(terms(everybody, -terms(1, -known.empty)), "splitting the sum")
        return finish(work, line)
    found, tail = total(work, n - servers, servers), known.pieces[-1]
    if not found.is_elementary and found.reason and tail.low == servers:
        solved = _by_cut_equations(work, line, tail, tail_probability(work).lhs)
        if solved:
            return finish(work, solved)
    write_total(work, line, found)
    return finish(work, line)


def linear_mean(work: Work[BirthDeath], rate: Expr, high: Expr) -> Expr | None:
    """Σ rate(n) π_n from 0 to `high`, which is the top or just below it, if the rate is linear."""
    chain, line = process(work), linear_parts(rate, process(work).n)
    if line is None or (line[1] and not _has_mean(work)):
        return None
    lost = 0 if high == chain.top else substitute(rate, {chain.n: chain.top}) * weights(work).pi(chain.top)
    return tidy(line[0] + (line[1] * mean_number(work).lhs if line[1] else 0) - lost, work.facts)


@derived
def throughput(work: Work[BirthDeath]) -> Equation:
    empty_probability(work)
    chain, known = process(work), weights(work)
    n = chain.n
    linear = linear_mean(work, chain.births[0].value, chain.top - 1) if len(chain.births) == 1 else None
    work.section("Throughput")
    work.say("In state {} customers are admitted at rate {}. On average that is", n, chain.birth_name(n))
    line = work.chain(work.name("lambda_eff", "lambda_in")).define(over_law(work, chain.birth(n), 0, chain.top - 1))
    death = linear_parts(chain.deaths[0].value, n) if len(chain.deaths) == 1 else None
    uses_mean = n in free_in(chain.births[0].value)
    if linear is not None and not (uses_mean and death is not None and death[0] == 0):
        line.equals(linear, work.by(mean_number(work).lhs) if uses_mean else "the probabilities sum to 1")
    elif death is not None and (not death[1] or _has_mean(work)):
        line.equals(over_law(work, chain.death(n), 1), prose("by {}", balance(work).cut))
        departures = death[0] * (1 - known.empty) + (death[1] * mean_number(work).lhs if death[1] else 0)
        line.equals(departures, "the probabilities sum to 1" if not death[1] else work.by(departures))
    else:
        write_total(work, line, total(work, in_state(work, work.model.birth), 0, chain.top - 1))
    return finish(work, line)


@derived
def busy_servers(work: Work[BirthDeath]) -> Equation:
    empty_probability(work)
    chain, known, servers = process(work), weights(work), work.model.servers
    n, rates = chain.n, service_and_patience(work)
    if nobody_waits(work):
        form, reason = mean_number(work).lhs, prose("nobody waits")
    elif servers == 1:
        form, reason = 1 - known.empty, prose("busy unless the system is empty")
    elif rates:
        served = throughput(work).lhs - (rates[1] * mean_queue(work).lhs if rates[1] else 0)
        form, reason = Ratio(served, rates[0]), prose("summing {}: flow in equals flow out", balance(work).cut)
    else:
        form, reason = mean_number(work).lhs - mean_queue(work).lhs, prose("those not waiting are served")
    work.section("The mean number of busy servers")
    work.say("In state {} the number of busy servers is {}. Its mean is", n, sp.Min(n, servers, evaluate=False))
    line = work.chain(work.name("B", "L_b")).define(over_law(work, sp.Min(n, servers, evaluate=False)))
    return finish(work, line.equals(form, reason))
