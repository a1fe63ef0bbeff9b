"""G/M/1 at its arrivals: the chain, its geometric law, and the law over time."""

from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from symq.algebra.forms import tidy
from symq.algebra.sums import geometric_moment
from symq.core import symbols
from symq.core.display import BLANK, DDOTS, VDOTS, Between, Cases, Ratio, factors, terms
from symq.core.document import Equation
from symq.core.expressions import ranged
from symq.core.implicit import Coefficient, DerivativeAt
from symq.core.work import Work, derived
from symq.methods.finishing import conclude
from symq.methods.opening import counter, number_in_system
from symq.methods.transforms.counts import services_in_a_gap
from symq.methods.transforms.load import arrival_rate, empty_probability, load, stability, stable_load
from symq.methods.transforms.moments import power_mean
from symq.methods.transforms.roots import least_root


@derived
def arrival_chain(work: Work) -> None:
    b = services_in_a_gap(work).chance
    found, m, j = work.family("X", "Y"), counter(work, 1), counter(work)
    tail, n = work.family("r", "u"), work.model.argument(symbols.n)
    work.section("The chain at arrivals")
    work.say(
        "Service is exponential, so at an arrival only the number in the system matters. Let {} be the number that "
        "the arrival {} finds, and {} the number of services that could end before the next one. Then",
        found(m), m, served := symbols.index("B"),
    )  # fmt: skip
    work.chain(found(m + 1)).cite(sp.Max(found(m) + 1 - served, 0), "the model", "one arrives, some leave")
    work.say("This is a Markov chain. It falls from {} to 0 with the probability", n)
    work.chain(tail(n)).define(terms(1, -ranged(sp.Sum, b(j), (j, 0, n))))
    rows = [[tail(row), *(b(row - at) if at <= row else BLANK for at in range(3)), BLANK] for row in range(3)]
    work.say("so its transition matrix is")
    work.chain(Symbol("M")).define(
        sp.ImmutableMatrix([*rows, [VDOTS, VDOTS, VDOTS, VDOTS, DDOTS]]), "blank entries are 0"
    )


@derived
def root(work: Work) -> Symbol:
    arrival_chain(work)
    counts, rho, z = services_in_a_gap(work), stable_load(work), work.model.argument(symbols.z)
    beta = work.name("beta", "sigma")
    work.section("The root")
    work.say(
        "The function {} rises and is convex on [0, 1], from a positive value to 1. Its slope at 1 is", counts.pgf(z)
    )
    work.chain(DerivativeAt(counts.pgf(z), z, 1, 1)).equals(1 / rho, work.by(counts.pgf(z), rho))
    work.say("That exceeds 1, so the curve comes to 1 from below the diagonal, and has crossed it exactly once, at")
    least_root(work, beta, counts.pgf, sp.Lt(rho, 1))
    return beta


@derived
def root_equation(work: Work) -> Equation:
    equation = work.origins[root(work)]
    equation.boxed = True
    return equation


@derived
def seen_by_arrivals(work: Work) -> Equation:
    beta, counts, j, n = root(work), services_in_a_gap(work), counter(work), work.model.argument(symbols.n)
    work.section("The law seen by arrivals")
    work.say("A geometric sequence with this ratio satisfies the balance equation of every state above 0:")
    inflow = ranged(sp.Sum, factors(beta ** (n - 1 + j), counts.chance(j)), (j, 0, sp.oo))
    line = work.chain(inflow, where=sp.Ge(n, 1)).equals(
        factors(beta ** (n - 1), counts.pgf(beta)), work.by(counts.pgf(beta))
    )
    line.equals(beta**n, work.by(beta))
    work.say("The equation of state 0 follows from the others. Scaled to sum to one, this is the stationary law:")
    name = work.family("alpha", "e")(n)
    theorem = "the uniqueness of the stationary law"
    return conclude(
        work, work.chain(name, over=Between(0, n, sp.oo)).cite(factors(1 - beta, beta**n), theorem, "uniqueness"), False
    )


@derived
def left_by_departures(work: Work) -> Equation:
    seen, n = seen_by_arrivals(work), work.model.argument(symbols.n)
    work.section("The law left by departures")
    work.say("The number moves in steps of one, so departures leave behind what arrivals find:")
    return conclude(work, work.chain(work.family("d", "delta")(n)).cite(seen.lhs, "level crossing"), False)


@derived
def waiting_probability(work: Work) -> Equation:
    seen = seen_by_arrivals(work).lhs.func
    work.section("The probability of waiting")
    work.say("An arrival waits unless it finds the system empty:")
    line = work.chain(work.name("P_wait")).define(terms(1, -seen(0)))
    return conclude(work, line.equals(root(work), work.by(seen(0))))


@derived
def law(work: Work) -> Equation:
    seen, empty, beta, rho = seen_by_arrivals(work).lhs.func, empty_probability(work).lhs, root(work), load(work)
    n, rate = work.model.argument(symbols.n), work.model.service.exponential_rate
    pi = symbols.sequence("pi")
    work.section("The law over time")
    work.say(
        "The arrivals are not Poisson, so what they see is not the law over time. But the number steps up from {} as "
        "often as it steps down from {}:",
        n - 1, n,
    )  # fmt: skip
    above = work.chain(pi(n), where=sp.Ge(n, 1)).cite(
        Ratio(factors(arrival_rate(work), seen(n - 1)), rate), "level crossing"
    )
    above.equals(factors(rho, 1 - beta, beta ** (n - 1)), work.by(seen(n), rho))
    work.say("Together with {},", work.origins[empty])
    cases = Cases((1 - rho, Between(0, n, 0)), (above.last, Between(1, n, sp.oo)))
    return work.chain(pi(n), over=Between(0, n, sp.oo)).define(cases, "collecting both cases").result()


def _over_law(work: Work, name: Any, weight: Expr) -> Any:
    """Σ weight(n) π_n, for a polynomial weight that is 0 at 0."""
    pi, beta, rho, n = law(work).lhs, root(work), load(work), work.model.argument(symbols.n)
    line = work.chain(name).define(ranged(sp.Sum, factors(weight, pi), (n, 1, sp.oo)))
    line.equals(factors(rho, 1 - beta, ranged(sp.Sum, factors(weight, beta ** (n - 1)), (n, 1, sp.oo))), work.by(pi))
    if weight.is_polynomial(n):
        summed = geometric_moment(sp.expand(weight.subs(n, n + 1)), n, beta, sp.oo, work.facts)
        line.equals(tidy(rho * (1 - beta) * summed), "differentiating the geometric series")
    return conclude(work, line, False)


@derived
def mean_number(work: Work) -> Equation:
    law(work)
    work.section("The mean number in the system")
    work.say("The mean number in the system is the first moment of the law over time:")
    return _over_law(work, work.shared("L", make=symbols.positive), work.model.argument(symbols.n))


@derived
def number_moment(work: Work, order: Expr) -> Equation:
    law(work)
    work.section("Moments of the number in the system")
    work.require(sp.Ge(order, 1), "The order of a moment must be at least 1")
    return _over_law(work, power_mean(number_in_system(work), order), work.model.argument(symbols.n) ** order)


@derived
def generating_function(work: Work) -> Equation:
    pi, beta, rho = law(work).lhs, root(work), load(work)
    n, z = (work.model.argument(usual) for usual in (symbols.n, symbols.z))
    work.require(sp.Le(sp.Abs(z), 1), "The generating function is given only in the unit disc")
    work.section("The generating function")
    work.say("The generating function holds the whole law over time:")
    line = work.chain(symbols.function("P")(z)).define(ranged(sp.Sum, factors(pi, z**n), (n, 0, sp.oo)))
    return conclude(work, line.equals(terms(1, -rho, rho * (1 - beta) * z / (1 - beta * z)), "geometric series"), False)


@derived
def never_empty(work: Work) -> Equation:
    arrival_chain(work)
    stability(work)
    pgf, rho = services_in_a_gap(work).pgf, load(work)
    z, i = (work.model.argument(usual) for usual in (symbols.z, symbols.i))
    overloaded, dual = sp.Gt(rho, 1), symbols.function("P_d")
    work.section("The chance of never emptying")
    work.say(
        "Let an arrival find {} customers. The chance that no later arrival finds the system empty solves the same "
        "equations as the partial sums of the stationary law of the dual M/G/1 chain, in which {} counts arrivals. "
        "That chain has the load {}, and so for {} the generating function",
        i, pgf(z), 1 / rho, overloaded,
    )  # fmt: skip
    shape = Ratio(factors(1 - 1 / rho, 1 - z, pgf(z)), terms(pgf(z), -z))
    work.chain(dual(z)).cite(shape, "the Pollaczek–Khinchine equation", "Pollaczek–Khinchine")
    work.say("Dividing by {} forms the partial sums. A recurrent chain is sure to empty:", 1 - z)
    cases = Cases((Coefficient(dual(z) / (1 - z), z, i), overloaded), (0, overloaded.negated))
    return work.chain(work.name("P_escape")).cite(cases, "the duality of G/M/1 and M/G/1", "duality").result()
