"""Queues with exponential clocks. Each is a short declaration of its rates."""

from dataclasses import replace

import sympy as sp
from sympy import Expr

from symq.core.document import prose
from symq.core.symbols import lam, mu, n, positive, sequence, theta, unused_name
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
        optional=law.optional,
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


def linear_growth() -> BirthDeath:
    alpha = positive("alpha")
    story = (
        "Each member of a population gives birth at rate {} and dies at rate {}, independently of the others. "
        "Immigrants arrive in a Poisson stream of rate {}."
    )
    return BirthDeath(
        name="linear-growth",
        title=prose("Linear growth with immigration"),
        story=prose(story, lam, mu, alpha),
        parameters={"lambda": lam, "mu": mu, "alpha": alpha},
        birth=n * lam + alpha,
        attempts=n * lam + alpha,
        death=n * mu,
        service=laws.exponential(laws.SERVICE, mu),
        servers=sp.oo,
    )


GENERAL_BIRTH, GENERAL_DEATH, GENERAL_JOINING = (sequence(name)(n) for name in ("lambda", "mu", "p"))
