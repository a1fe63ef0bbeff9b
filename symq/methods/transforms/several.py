"""The mean wait without an embedded chain: exactly in M/D/c, and approximately in G/G/c."""

import sympy as sp
from sympy import Expr

from symq.core import symbols
from symq.core.display import Ratio, factors, terms
from symq.core.document import Equation, prose
from symq.core.expressions import ranged
from symq.core.work import Work, derived
from symq.methods.opening import counter
from symq.methods.times import variability
from symq.methods.transforms.load import arrival_rate, mean_service, stable_load
from symq.methods.twins import markovian


@derived
def constant_service_wait(work: Work) -> Equation:
    rho, rate, c = stable_load(work), arrival_rate(work), work.model.servers
    j, m, name = counter(work), counter(work, 1), work.shared("W_q", make=symbols.positive)
    work.section("The mean wait")
    work.say("In one service time the mean number of arrivals is")
    a = work.abbreviate(c * rho, "a", "b", reason="offered load")
    work.say(
        "During that time everybody in service leaves. So, seen once in each service time, the queue is a random walk "
        "held at 0, whose steps are a Poisson count less {}. Spitzer's identity gives its mean, and "
        "Little's law the wait:",
        c,
    )
    excess = ranged(
        sp.Sum, factors(terms(m, -j * c), sp.exp(-j * a) * (j * a) ** m / sp.factorial(m)), (m, j * c + 1, sp.oo)
    )
    series = factors(1 / rate, ranged(sp.Sum, factors(1 / j, excess), (j, 1, sp.oo)))
    work.chain(name, where=sp.Lt(rho, 1)).cite(series, "Spitzer's identity", "Spitzer, Little").equation.boxed = True
    z, root = work.model.argument(symbols.z), symbols.sequence("z")
    work.say(
        "The series is slow in heavy traffic. It has a finite form in the roots of {} inside the unit disc:",
        sp.Eq(z**c, sp.exp(a * (z - 1)), evaluate=False),
    )
    turned = sp.exp(2 * sp.pi * sp.I * j / c)
    roots = work.chain(root(j)).define(
        -sp.LambertW(-rho * sp.exp(-rho) * turned, evaluate=False) / rho, prose("{} is the imaginary unit", sp.I)
    )
    inside = ranged(sp.Sum, sp.re(1 / (1 - root(j)), evaluate=False), (j, 1, c - 1))
    value = factors(1 / rate, terms(inside, Ratio(terms(a**2, -c * (c - 1)), factors(2, terms(c, -a)))))
    return work.chain(name).cite(value, "Crommelin's formula", prose("Crommelin, with {}", roots.equation)).result()


def _variabilities(work: Work) -> Expr:
    model = work.model
    return terms(variability(work, model.arrival) if model.arrival else sp.S.One, variability(work, model.service))


@derived
def markovian_wait(work: Work) -> Expr:
    """The mean wait of M/M/c with the same rates, as the birth–death method derives it."""
    rho, c = stable_load(work), work.model.servers
    formula = markovian("Wq", arrival_rate(work), 1 / mean_service(work), c, rho)
    work.section("The mean wait")
    work.say("With Poisson arrivals and exponential service of the same means, the mean wait would be")
    line = work.chain(work.name("W_M")).cite(formula, "Erlang's delay formula", "M/M/c")
    work.abbreviations.append(line.equation.lhs)
    return line.equation.lhs


@derived
def approximate_wait(work: Work) -> Equation:
    rho, spread, is_single = stable_load(work), _variabilities(work), work.model.servers == 1
    base = factors(rho / (1 - rho), mean_service(work)) if is_single else markovian_wait(work)
    work.abbreviations.extend(name for name in spread.args if name.is_Symbol)
    work.section("The mean wait")
    work.say(
        "No exact formula is known. The approximation scales the wait of the Markovian queue by the mean of the two "
        "squared coefficients of variation. It is exact for M/G/1, and its relative error vanishes in heavy traffic:"
    )
    theorem = "Kingman's approximation" if is_single else "the Allen–Cunneen approximation"
    line = work.chain(work.shared("W_q", make=symbols.positive)).cite(
        factors(Ratio(spread, 2), base), theorem, relation="≈"
    )
    return line.result()


@derived
def wait_bound(work: Work) -> Equation:
    rho, model = stable_load(work), work.model
    _variabilities(work)
    work.section("A bound on the mean wait")
    work.say("Whatever the two laws are, the mean wait is at most")
    bound = Ratio(
        factors(arrival_rate(work), terms(model.arrival.role.variance, model.service.role.variance)),
        factors(2, 1 - rho),
    )
    return work.chain(work.name("W_max")).cite(bound, "Kingman's bound").result()
