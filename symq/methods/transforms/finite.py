"""M/G/1/K. Below the top its chain at departures has the equations of M/G/1, so its law is that one, cut and scaled."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Expr

from symq.core import symbols
from symq.core.display import Between, Cases, Ratio, factors, terms
from symq.core.document import Equation, prose
from symq.core.expressions import ranged
from symq.core.implicit import Coefficient
from symq.core.work import Work, derived
from symq.methods.finishing import conclude
from symq.methods.opening import PASTA, number_in_system
from symq.methods.transforms.counts import arrivals_in_a_service
from symq.methods.transforms.departures import departure_chain
from symq.methods.transforms.load import arrival_rate, load, mean_service
from symq.methods.transforms.means import LITTLE
from symq.methods.transforms.moments import power_mean

_PI = symbols.sequence("pi")


@dataclass(frozen=True)
class Weights:
    w: Any
    total: sp.Symbol


@derived
def weights(work: Work) -> Weights:
    departure_chain(work)
    counts, top, rho = arrivals_in_a_service(work), work.model.capacity, load(work)
    n, z = (work.model.argument(usual) for usual in (symbols.n, symbols.z))
    w, a, arrivals = work.family("w", "g"), counts.chance, counts.pgf(z)
    work.section("The weights")
    work.say(
        "A departure leaves at most {} customers, so the chain is cut off there. The balance equations of the lower "
        "states do not change. Their solution with {} is that of the endless chain, whatever the load {}:",
        top - 1, sp.Eq(w(0), 1), rho,
    )  # fmt: skip
    series = Coefficient(Ratio(factors(1 - z, arrivals), terms(arrivals, -z)), z, n)
    work.chain(w(n)).cite(series, "the Pollaczek–Khinchine equation", "Pollaczek–Khinchine")
    work.say("For instance,")
    work.chain(w(1), where=None).equals((1 - a(0)) / a(0), "dividing the series")
    work.chain(w(2)).equals((1 - a(0) - a(1)) / a(0) ** 2, "dividing the series")
    work.say("The weights of the states that departures can leave sum to")
    total = work.name("H", "G")
    line = work.chain(total).define(ranged(sp.Sum, w(n), (n, 0, top - 1)))
    line.equals(Coefficient(Ratio(arrivals, terms(arrivals, -z)), z, top - 1), prose("dividing by {}", 1 - z)).done()
    work.abbreviations.append(total)
    return Weights(w, total)


@derived
def left_by_departures(work: Work) -> Equation:
    found, n = weights(work), work.model.argument(symbols.n)
    work.section("The law left by departures")
    work.say("Scaling the weights gives the law that departures leave, and that admitted customers find:")
    line = work.chain(work.family("d", "delta")(n), over=Between(0, n, work.model.capacity - 1))
    return line.cite(Ratio(found.w(n), found.total), "the law of total probability", "total probability").result()


@derived
def empty_probability(work: Work) -> Equation:
    left, rho, total = left_by_departures(work).lhs.func, load(work), weights(work).total
    work.section("The law over time")
    work.say(
        "A departure empties the system with probability {}, and an idle time of mean {} follows. "
        "So the share of idle time between two departures is",
        left(0), 1 / arrival_rate(work),
    )  # fmt: skip
    idle = Ratio(left(0), arrival_rate(work))
    line = work.chain(work.name("pi_0")).cite(
        Ratio(idle, terms(idle, mean_service(work))), "the renewal-reward theorem", "renewal reward"
    )
    return line.equals(1 / (1 + rho * total), work.by(left(0), rho)).result()


@derived
def blocking_probability(work: Work) -> Equation:
    empty, found = empty_probability(work).lhs, weights(work)
    work.section("The law over time")
    work.say(
        "By PASTA arrivals see the law over time. Below the top it is proportional to the weights, "
        "and the rest is lost:"
    )
    return work.chain(work.name("P_block")).cite(terms(1, -factors(found.total, empty)), PASTA, "PASTA").result()


@derived
def law(work: Work, name: Any = _PI) -> Equation:
    full, empty, w = blocking_probability(work).lhs, empty_probability(work).lhs, weights(work).w
    n, top = work.model.argument(symbols.n), work.model.capacity
    work.section("The law over time")
    work.say("Together," if name == _PI else "Arrivals, the lost ones included, see the same:")
    cases = Cases((factors(w(n), empty), Between(0, n, top - 1)), (full, Between(top, n, top)))
    return work.chain(name(n), over=Between(0, n, top)).cite(cases, PASTA, "PASTA").result()


@derived
def over_law(work: Work, title: str, name: Expr, weight: Expr) -> Equation:
    pi, n = law(work).lhs, work.model.argument(symbols.n)
    work.section(title)
    work.say("This is a finite sum over the law:")
    return work.chain(name).define(ranged(sp.Sum, factors(weight, pi), (n, 0, work.model.capacity))).result()


def mean_number(work: Work) -> Equation:
    return over_law(work, "The mean number in the system", symbols.positive("L"), work.model.argument(symbols.n))


def number_moment(work: Work, order: Expr) -> Equation:
    name, n = power_mean(number_in_system(work), order), work.model.argument(symbols.n)
    return over_law(work, "Moments of the number in the system", name, n**order)


def generating_function(work: Work) -> Equation:
    n, z = (work.model.argument(usual) for usual in (symbols.n, symbols.z))
    return over_law(work, "The generating function", symbols.function("P")(z), z**n)


@derived
def measure(work: Work, quantity: str) -> Equation:
    """The quantities that are one line from the others."""
    empty, full = empty_probability(work).lhs, blocking_probability(work).lhs
    if quantity in ("W", "Wq"):
        number, rate = (
            (mean_number(work) if quantity == "W" else measure(work, "Lq")).lhs,
            measure(work, "throughput").lhs,
        )
        work.section("Mean times")
        work.say(
            "Little's law, with the rate of those who are admitted, gives the mean {}:",
            "wait" if quantity == "Wq" else "time in the system",
        )
        return work.chain(work.name("W" if quantity == "W" else "W_q")).cite(Ratio(number, rate), LITTLE).result()
    name, text, value = {
        "throughput": ("lambda_eff", "Those who are not lost are admitted:", factors(arrival_rate(work), 1 - full)),
        "utilization": ("U", "The server is busy unless the system is empty:", 1 - empty),
        "p_wait": ("P_wait", "An arrival waits if the system is neither empty nor full:", terms(1, -empty, -full)),
        "Lq": (
            "L_q",
            "All but the one in service are waiting:",
            quantity == "Lq" and terms(mean_number(work).lhs, -terms(1, -empty)),
        ),
    }[quantity]
    work.section("The mean number waiting" if quantity == "Lq" else "Shares and rates")
    work.say(text)
    return conclude(work, work.chain(work.name(name)).define(value), False, room=0)
