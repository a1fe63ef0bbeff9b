"""Queues with exponential clocks. Each is a short declaration of its rates."""

from dataclasses import replace

import sympy as sp
from sympy import Expr

from symq.core.document import prose
from symq.core.expressions import free_in
from symq.core.symbols import index, lam, mu, n, positive, sequence, theta, unused_name
from symq.models import laws
from symq.models.birth_death import BirthDeath
from symq.models.sizes import sizes_of, title_of
from symq.reading.kendall import Kendall, Law

_BEYOND = "the customers beyond the number of servers count as waiting, and the wait is the time in the system less"
_CAVEATS = {
    "PS": f"Under processor sharing nobody stands in a queue: {_BEYOND} the service time.",
    "LCFS-PR": f"An arrival is served at once: {_BEYOND} the service time.",
}


def markovian_queue(queue: Kendall, service: laws.Law | None = None) -> BirthDeath:
    """M/M/c/K/N; or, given a law of service to which the queue is insensitive, its exponential twin."""
    sizes, law = sizes_of(queue), service or laws.exponential(laws.SERVICE, mu)
    rate = positive(unused_name(("mu", "nu"), law.parameters)) if service and law.mean != 1 / mu else mu
    if sizes.population is sp.oo:
        birth, arrivals = lam, prose("Customers arrive in a Poisson stream of rate {}.", lam)
    else:
        birth = (sizes.population - n) * lam
        idle = "There are {} sources. Each idle source sends a customer after an exponential time of rate {}."
        arrivals = prose(idle, sizes.shown(sizes.population), lam)
    nobody_waits = sizes.servers is sp.oo or sizes.servers == sizes.capacity
    return BirthDeath(
        name=queue.name,
        title=title_of(queue),
        story=prose(
            "{} {}, and service times are {}. {}",
            arrivals,
            sizes.servers_in_words,
            law.words,
            sizes.room_in_words(queue.discipline),
        ),
        parameters={"lambda": lam} | law.parameters | sizes.parameters,
        optional={"beta": positive("beta")} | law.optional,
        fixed=sizes.fixed,
        requirements=sizes.requirements + law.requirements,
        service=law,
        twin_rate=rate if service else None,
        birth=birth,
        attempts=birth,
        death=rate * (1 if sizes.servers == 1 else n if nobody_waits else sp.Min(n, sizes.servers)),
        servers=sizes.servers,
        capacity=sizes.capacity,
        discipline=queue.discipline,
        queue_caveat=_CAVEATS.get(queue.discipline),
    )


def exponential(
    servers: int | str | None, capacity: int | str | None = None, population: str | None = None
) -> BirthDeath:
    return markovian_queue(Kendall(Law("M"), Law("M"), servers, capacity, population))


def machine_repair(servers: int | str | None) -> BirthDeath:
    sizes = sizes_of(Kendall(Law("M"), Law("M"), servers, None, "N"))
    story = (
        "A workshop has {} machines. Each working machine breaks down after an exponential time of rate {}, and then "
        "joins the repair queue. {}, and repair times are independent and exponential with rate {}. "
        "The customers of this queue are the machines that are down."
    )
    return replace(
        exponential(servers, None, "N"),
        title=prose("The machine-repair model"),
        story=prose(story, sizes.population, lam, sizes.servers_in_words, mu),
    )


def with_abandonment(queue: BirthDeath) -> BirthDeath:
    """Erlang A."""
    abandonment = sp.Max(n - queue.servers, 0) * theta
    patience = "{} A waiting customer gives up after an exponential time of rate {}."
    return replace(
        queue,
        title=prose("The Erlang A queue"),
        story=prose(patience, queue.story, theta),
        parameters={**queue.parameters, "theta": theta},
        death=queue.death + abandonment,
        abandonment=abandonment,
    )


def with_balking(queue: BirthDeath, joining: Expr, title: str) -> BirthDeath:
    balking = "{} An arrival that finds {} customers joins with probability {}, and is otherwise lost."
    return replace(
        queue,
        title=prose(title),
        story=prose(balking, queue.story, n, joining),
        birth=queue.birth * joining,
    )


def _population(title: str, birth: Expr, death: Expr, story: str, *parts: Expr) -> BirthDeath:
    names = sorted(free_in(sp.Tuple(birth, death)) - {n}, key=lambda symbol: (symbol not in (lam, mu), symbol.name))
    return BirthDeath(
        name="",
        title=prose(title),
        story=prose(story, *parts),
        parameters={symbol.name: symbol for symbol in names},
        birth=birth,
        attempts=birth,
        death=death,
        service=laws.exponential(laws.SERVICE, mu) if death == n * mu else None,
        servers=sp.oo,
    )


_LIVES = "Each member of a population gives birth at rate {} and dies at rate {}, independently of the others."


def linear_growth() -> BirthDeath:
    alpha, story = positive("alpha"), _LIVES + " Immigrants arrive in a Poisson stream of rate {}."
    return _population("Linear growth with immigration", n * lam + alpha, n * mu, story, lam, mu, alpha)


def linear_birth_death() -> BirthDeath:
    return _population("The linear birth–death process", n * lam, n * mu, _LIVES, lam, mu)


def yule() -> BirthDeath:
    story = "Each member of a population gives birth at rate {}, independently of the others, and nobody dies."
    return _population("The Yule process", n * lam, sp.S.Zero, story, lam)


def poisson() -> BirthDeath:
    story = (
        "Events occur at random, at the rate {}. A short interval of length {} holds one event with probability {}, "
        "and more with a probability that is negligible beside {}. Disjoint intervals are independent."
    )
    process = _population("The Poisson process", lam, sp.S.Zero, story, lam, h := positive("h"), lam * h, h)
    return replace(process, optional={"lambda_2": positive("lambda_2"), "p": positive("p"), "m": index("m")})


GENERAL_BIRTH, GENERAL_DEATH, GENERAL_JOINING = (sequence(name)(n) for name in ("lambda", "mu", "p"))
