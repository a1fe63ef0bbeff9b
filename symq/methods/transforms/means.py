"""The Pollaczek–Khinchine mean by three routes, and the other means by Little's law."""

import sympy as sp
from sympy import Expr

from symq.core import symbols
from symq.core.chain import Chain, gap
from symq.core.display import Mean, Ratio, factors, terms
from symq.core.document import Equation, prose
from symq.core.implicit import DerivativeAt
from symq.core.work import Work, derived
from symq.methods.finishing import conclude
from symq.methods.opening import PASTA
from symq.methods.quantity import Part
from symq.methods.times import MOMENTS, moment, variability
from symq.methods.transforms.counts import arrivals_in_a_service
from symq.methods.transforms.departures import departure_chain, generating_function
from symq.methods.transforms.load import arrival_rate, customer_rate, load, mean_service, stable_load

LITTLE = "Little's law"
_ANY_ORDER = "The order of service does not matter here, as long as it ignores the service times and interrupts none."


def _service_moments(work: Work) -> tuple[Expr, Expr]:
    law = work.model.service
    if law.is_general:
        variability(work, law)
    return moment(work, law, 1), moment(work, law, 2)


@derived
def wait_by_residual(work: Work) -> Equation:
    model, rho, rate = work.model, stable_load(work), customer_rate(work)
    mean, square = _service_moments(work)
    away = [moment(work, model.vacation, order) for order in (1, 2)] if model.vacation else None
    sizes = [moment(work, model.batch, order) for order in (1, 2)] if model.batch else None
    name, rest = work.shared("W_q", make=symbols.positive), work.name("R")
    work.section("The mean wait")
    work.say(
        "An arrival finds the server busy with probability {}. It is likelier to fall into a long service than a short "
        "one, so that service has on average {} still to run.{} The mean time until the server is free is",
        rho, square / (2 * mean), " Otherwise it falls into a vacation, in the same way." * bool(away),
    )  # fmt: skip
    vacation = factors(1 - rho, Ratio(away[1], 2 * away[0])) if away else 0
    residual = work.chain(rest).cite(
        terms(factors(rho, Ratio(square, 2 * mean)), vacation), "the inspection paradox", "PASTA, inspection paradox"
    )
    residual.equals(terms(rate * square / 2, vacation), work.by(rho)).done()
    work.say(
        "Then it waits for those in the queue, of whom there are {} on average by Little's law{}:",
        rate * name, ", and for those ahead of it in its own batch" * bool(sizes),
    )  # fmt: skip
    own = factors(Ratio(terms(sizes[1], -sizes[0]), 2 * sizes[0]), mean) if sizes else 0
    balance = work.chain(name).cite(terms(rest, factors(rate, name, mean), own), PASTA, "PASTA, Little's law")
    work.say("This is linear in {}. {}", name, _ANY_ORDER)
    line = work.chain(name).follows(
        Ratio(terms(rest, own), 1 - rho), prose("solving {}", balance.equation), gap(balance.equation) / (1 - rho)
    )
    extra = (
        Ratio(away[1], 2 * away[0])
        if away
        else (sizes[1] - sizes[0]) * mean / (2 * sizes[0] * (1 - rho))
        if sizes
        else 0
    )
    line.equals(terms(rate * square / (2 * (1 - rho)), extra), work.by(rest))
    return _pollaczek_khinchine(work, line, 1 / rate, 0) if not extra else conclude(work, line)


def _pollaczek_khinchine(work: Work, line: Chain, scale: Expr, extra: Expr | int) -> Equation:
    """End the line; and for a general law, give it with the variance and with the coefficient of variation."""
    equation, law, rho, rate = conclude(work, line), work.model.service, load(work), arrival_rate(work)
    if not law.is_general:
        work.say("This is the Pollaczek–Khinchine mean formula.")
        return equation
    work.say(
        "This is the Pollaczek–Khinchine mean formula. Only two moments matter, and variability alone makes a queue:"
    )
    with_variance = Ratio(terms(rho**2, rate**2 * law.role.variance), factors(2, 1 / scale, 1 - rho))
    markovian = rho**2 / (1 - rho) if scale == 1 else rho * moment(work, law, 1) / (1 - rho)
    other = work.chain(equation.lhs).equals(terms(extra, with_variance), work.by(law.role.variance))
    other.equals(terms(extra, factors(Ratio(1 + law.role.variability, 2), markovian)), work.by(law.role.variability))
    return equation


def _arrival_moments(work: Work) -> tuple[Equation, Equation]:
    pgf, z, rate = arrivals_in_a_service(work).pgf, work.model.argument(symbols.z), arrival_rate(work)
    mean, square = _service_moments(work)
    work.say("The derivatives of {} at 1 are the factorial moments of the number of arrivals in a service:", pgf(z))
    first = (
        work.chain(DerivativeAt(pgf(z), z, 1, 1))
        .equals(rate * mean, work.by(pgf(z)))
        .equals(load(work), work.by(load(work)))
    )
    second = work.chain(DerivativeAt(pgf(z), z, 1, 2)).equals(rate**2 * square, work.by(pgf(z)))
    return first.equation, second.equation


@derived
def number_by_squaring(work: Work) -> Equation:
    chain, rho = departure_chain(work), stable_load(work)
    _service_moments(work)
    name, a = work.shared("L", make=symbols.positive), chain.arrived
    x, busy = symbols.index("X"), work.name("u", "v", make=symbols.index)
    work.section("The mean number in the system")
    first, second = _arrival_moments(work)
    work.say("Write {} for the state of the chain, and mark a busy server by", x)
    work.chain(busy).define(sp.Min(x, 1))
    work.say(
        "Square the recursion {}. As {} and {},",
        chain.recursion,
        sp.Eq(busy**2, busy, evaluate=False),
        sp.Eq(busy * x, x, evaluate=False),
    )
    squared = work.chain(sp.Pow(terms(x, -busy, a), 2))
    squared.equals(terms(x**2, -2 * x, busy, a**2, factors(2, a, terms(x, -busy))), "multiplying out")
    work.say(
        "Now take means in the steady state. Both squares of the state have the same mean, and {} is "
        "independent of {}. "
        "The unsquared recursion gives {}. The mean of {} is {}, as departures leave the law over time behind. So",
        a, x, sp.Eq(Mean(sp.Symbol(busy.name)), rho, evaluate=False), x, name,
    )  # fmt: skip
    means = terms(-2 * name, rho, terms(second.rhs, first.rhs), factors(2, rho, terms(name, -rho)))
    zero = work.chain(sp.S.Zero).cite(means, "stationarity", prose("means of {}", squared.equation))
    line = work.chain(name)
    line.follows(
        terms(rho, second.rhs / (2 * (1 - rho))),
        prose("solving {}", zero.equation),
        gap(zero.equation) / (2 * (1 - rho)),
    )
    return _pollaczek_khinchine(work, line, sp.S.One, rho)


@derived
def number_by_generating_function(work: Work) -> Equation:
    pgf, rho = generating_function(work).lhs, load(work)
    _service_moments(work)
    work.section("The mean number in the system")
    first, second = _arrival_moments(work)
    work.say(
        "The mean is the slope of the generating function at 1. There it is 0/0, so l'Hôpital's rule is used twice:"
    )
    line = work.chain(work.shared("L", make=symbols.positive)).cite(
        DerivativeAt(pgf, pgf.args[0], 1, 1), MOMENTS, "the mean"
    )
    line.equals(terms(first.lhs, Ratio(second.lhs, factors(2, terms(1, -first.lhs)))), "l'Hôpital's rule")
    line.equals(terms(rho, second.rhs / (2 * (1 - rho))), prose("by {} and {}", first, second))
    return _pollaczek_khinchine(work, line, sp.S.One, rho)


@derived
def queue_from_wait(work: Work, wait: Part) -> Equation:
    time = wait(work).lhs
    work.section("The mean number waiting")
    work.say("Little's law, applied to the queue alone, gives")
    line = work.chain(work.shared("L_q", make=symbols.positive)).cite(factors(customer_rate(work), time), LITTLE)
    return conclude(work, line)


@derived
def time_from_wait(work: Work, wait: Part) -> Equation:
    time, service = wait(work).lhs, mean_service(work)
    work.section("The mean time in the system")
    work.say("A customer waits, and is then served:")
    return conclude(
        work, work.chain(work.shared("W", make=symbols.positive)).define(terms(time, service), "wait and service")
    )


@derived
def number_from_wait(work: Work, wait: Part) -> Equation:
    queue, rho = queue_from_wait(work, wait).lhs, load(work)
    work.section("The mean number in the system")
    work.say("To those who wait come those in service, whose mean number Little's law gives:")
    line = work.chain(work.shared("L", make=symbols.positive))
    line.cite(terms(queue, factors(customer_rate(work), mean_service(work))), LITTLE)
    return conclude(work, line.equals(terms(queue, work.model.servers * rho), work.by(rho)))


@derived
def queue_from_number(work: Work, number: Part) -> Equation:
    everybody, rho = number(work).lhs, load(work)
    work.section("The mean number waiting")
    work.say("The mean number in service is {}, and the others wait:", rho)
    line = work.chain(work.shared("L_q", make=symbols.positive)).cite(terms(everybody, -rho), LITTLE)
    return conclude(work, line)


@derived
def time_from_number(work: Work, number: Part, is_queue: bool) -> Equation:
    mean = (queue_from_number(work, number) if is_queue else number(work)).lhs
    work.section("The mean wait" if is_queue else "The mean time in the system")
    work.say("Little's law{} turns the mean number into a mean time:", ", applied to the queue alone," * is_queue)
    line = work.chain(work.shared("W_q" if is_queue else "W", make=symbols.positive))
    return conclude(work, line.cite(Ratio(mean, customer_rate(work)), LITTLE))


def from_wait(wait: Part) -> dict[str, Part]:
    return {
        "Wq": wait,
        "Lq": lambda work: queue_from_wait(work, wait),
        "W": lambda work: time_from_wait(work, wait),
        "L": lambda work: number_from_wait(work, wait),
    }


def from_number(number: Part) -> dict[str, Part]:
    return {
        "L": number,
        "Lq": lambda work: queue_from_number(work, number),
        "W": lambda work: time_from_number(work, number, False),
        "Wq": lambda work: time_from_number(work, number, True),
    }


ROUTES = {
    "residual": from_wait(wait_by_residual),
    "squaring": from_number(number_by_squaring),
    "pgf": from_number(number_by_generating_function),
}
