"""Closed networks: the normalising constant by convolution, and mean value analysis."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from symq.algebra.forms import size, tidy
from symq.core import symbols
from symq.core.chain import Chain
from symq.core.display import Between, Filled, Ratio, Words, factors, terms
from symq.core.document import Equation, Table, prose
from symq.core.expressions import free_in, ranged, substitute
from symq.core.implicit import Coefficient
from symq.core.numeric import as_sympy, value_at
from symq.core.work import Work, derived
from symq.methods.networks.open import NAMES, name_of, open_station
from symq.methods.networks.traffic import flows, is_small, numbered
from symq.methods.opening import counter
from symq.methods.stability import STEADY, equivalence
from symq.models.network import Network, Station

_GORDON_NEWELL = "the Gordon–Newell theorem"
_MOST_SERVERS_WRITTEN_OUT = 4
_LONGEST_WRITTEN_OUT, _LONGEST_BESIDE_NUMBER = 110, 50
_MOST_TERMS_WRITTEN_OUT = 15
_MOST_ROWS = 12
_G = symbols.sequence("G")


@dataclass(frozen=True)
class Factor:
    """A station's part of the product form."""

    demand: Symbol
    weight: Expr  # In the number n at the station.
    series: Expr  # Σ weight · z^n.
    counted: Expr  # Σ n · weight · z^n, over the series.


def _factor(work: Work, station: Station, demand: Symbol) -> Factor:
    n, z, c = work.model.argument(symbols.n), work.model.argument(symbols.z), station.servers
    x, m = demand * z, counter(work, 1)
    if c == 1:
        return Factor(demand, demand**n, 1 / (1 - x), x / (1 - x))
    if c is sp.oo:
        return Factor(demand, demand**n / sp.factorial(n), sp.exp(x), x)

    def head(weight: Expr) -> Expr:
        term = weight * (1 - m / c) * x**m / sp.factorial(m)
        is_short = c.is_Integer and c <= _MOST_SERVERS_WRITTEN_OUT
        return (
            sp.Add(*(substitute(term, {m: at}) for at in range(c))) if is_short else ranged(sp.Sum, term, (m, 0, c - 1))
        )

    weight = demand**n / (sp.factorial(sp.Min(n, c)) * c ** sp.Max(n - c, 0))
    return Factor(
        demand,
        weight,
        head(sp.S.One) / (1 - x / c),
        terms(Ratio(x, c - x), Ratio(*(c * head(w) for w in (m, sp.S.One)))),
    )


@dataclass(frozen=True)
class Convolution:
    factors: list[Factor]
    whole: Expr  # The product of the series.


@derived
def convolution(work: Work[Network]) -> Convolution:
    network, visits = work.model, flows(work)
    n, z = network.argument(symbols.n), network.argument(symbols.z)
    work.section("The product form")
    work.say("The demand of a station is the service that it gives in one cycle:")
    found = []
    for at, (station, ratio) in enumerate(zip(network.stations, visits, strict=True)):
        line = work.chain(demand := numbered(work, "D", at)).define(ratio / station.rate)
        if is_small(network):
            line.equals(tidy(work.scope.unfold(demand)), work.by(ratio)).done()
        found.append(_factor(work, station, demand))
    work.abbreviations += [*visits, *(factor.demand for factor in found)]
    work.say(
        "By the Gordon–Newell theorem the probability of a state is a product of one weight for each station, over a "
        "constant. A station with {} customers has the weight of a Markovian queue, and these have "
        "the generating functions",
        n,
    )
    for at, factor in enumerate(found if is_small(network) else []):
        line = work.chain(symbols.function(f"F_{at + 1}")(z), over=sp.Lt(sp.Abs(factor.demand * z), 1))
        line.define(ranged(sp.Sum, factors(factor.weight, z**n), (n, 0, sp.oo)))
        line.attempt(
            factor.series, "exponential series" if network.stations[at].servers is sp.oo else "geometric series"
        )
    whole = symbols.function("F")(z)
    work.say(
        "The constant sums the products over all ways to place the customers. That is a convolution, a coefficient of"
    )
    work.chain(whole).define(
        sp.powsimp(sp.Mul(*(factor.series for factor in found)), combine="exp"), "the product over the stations"
    )
    work.chain(_G(n)).cite(Coefficient(whole, z, n), _GORDON_NEWELL, "Gordon–Newell")
    _buzen(work, found, whole)
    return Convolution(found, whole)


def _buzen(work: Work[Network], found: list[Factor], whole: Expr) -> None:
    single = [factor for factor, station in zip(found, work.model.stations, strict=True) if station.servers == 1]
    if single and len(found) > 1 and is_small(work.model):
        (z,), n, last, without = whole.args, work.model.argument(symbols.n), single[-1], symbols.sequence("g")
        work.say(
            "The stations can be taken in one at a time. Without the one of demand {} the constants are", last.demand
        )
        work.chain(without(n)).define(Coefficient(factors(1 - last.demand * z, whole), z, n))
        work.say("and a single server adds one term. This is Buzen's algorithm:")
        work.chain(_G(n), where=sp.Ge(n, 1)).equals(
            terms(without(n), factors(last.demand, _G(n - 1))), "comparing coefficients"
        )


def _written_out(work: Work[Network], line: Chain) -> Equation:
    """For a few customers and stations, the coefficients are short polynomials in the demands."""
    found, population = convolution(work), substitute(work.model.population, work.model.fixed)
    is_few = (
        population.is_Integer
        and sp.binomial(population + len(found.factors) - 1, population) <= _MOST_TERMS_WRITTEN_OUT
    )
    if is_few and all(station.servers.is_Number for station in work.model.stations):
        opened = substitute(work.scope.unfold(line.last, keep=work.abbreviations), work.model.fixed)
        polynomials = {}
        for part in opened.atoms(Coefficient):
            body, z, order = part.args
            polynomials[part] = sp.expand(body.doit().diff(z, order).subs(z, 0) / sp.factorial(order))
        value = opened.xreplace(polynomials)
        number = substitute(work.scope.unfold(value), work.model.fixed)
        is_short = size(value) < (_LONGEST_BESIDE_NUMBER if number.is_Rational else _LONGEST_WRITTEN_OUT)
        if is_short or number.is_Rational:
            work.assume(sp.Eq(work.model.population, population))
        if is_short:
            line.attempt(value, "multiplying out")
        if number.is_Rational:
            line.attempt(number, "with the values of the demands")
    line.equation.boxed = True
    return line.equation


@derived
def stability(work: Work[Network]) -> Equation:
    flows(work)
    work.section("Stability")
    work.say("There are finitely many states, so the network always settles:")
    return equivalence(work, STEADY, sp.true, "the ergodic theorem for finite chains", "finite and irreducible")


@derived
def constant(work: Work[Network]) -> Equation:
    convolution(work)
    work.section("The product form")
    work.say("For the whole population the constant is")
    return _written_out(work, work.chain(work.name("G")).define(_G(work.model.population)))


@derived
def _cycles(work: Work[Network]) -> Any:
    convolution(work)
    n, rate = work.model.argument(symbols.n), symbols.function("X")
    work.section("The whole network")
    work.say(
        "The flow out of any station, divided by its visit ratio, is the rate of cycles. With {} customers it is", n
    )
    work.chain(rate(n)).cite(Ratio(_G(n - 1), _G(n)), _GORDON_NEWELL, "product form")
    return rate


@derived
def _number(work: Work[Network], at: int) -> Any:
    found, n, z = convolution(work), work.model.argument(symbols.n), work.model.argument(symbols.z)
    name = symbols.function(f"L_{at + 1}")
    open_station(work, at)
    work.say("Weighting each state by the number here gives its mean, with {} customers in the network:", n)
    work.chain(name(n)).cite(
        Ratio(Coefficient(factors(found.factors[at].counted, found.whole), z, n), _G(n)), _GORDON_NEWELL, "product form"
    )
    return name


@derived
def _marginal(work: Work[Network], at: int) -> Any:
    found, n, z = convolution(work), work.model.argument(symbols.n), work.model.argument(symbols.z)
    own, m, name = found.factors[at], counter(work, 1), symbols.function(f"p_{at + 1}")
    open_station(work, at)
    work.say("With {} customers in the network, {} of them are here with the probability", n, m)
    others = Coefficient(work.scope.opened(found.whole, {found.whole.func}) / own.series, z, n - m)
    value = factors(Ratio(substitute(own.weight, {n: m}), _G(n)), others)
    work.chain(name(m, n)).cite(value, _GORDON_NEWELL, "product form")
    return name


@derived
def at_station(work: Work[Network], quantity: str, at: int) -> Equation:
    station, visits, population, n = (
        work.model.stations[at],
        flows(work)[at],
        work.model.population,
        work.model.argument(symbols.n),
    )

    def of(other: str) -> Expr:
        return at_station(work, other, at).lhs

    theorem = _GORDON_NEWELL if quantity in ("L", "p0", "pn") else "Little's law"
    match quantity:
        case "visits" | "throughput":
            value, theorem = (
                factors(visits, _cycles(work)(population) if quantity == "throughput" else 1),
                "conservation of flow",
            )
        case "L":
            value = _number(work, at)(population)
        case "p0" | "pn":
            value = _marginal(work, at)(n if quantity == "pn" else sp.S.Zero, population)
        case "utilization":
            value = sp.S.Zero if station.servers is sp.oo else Ratio(of("throughput"), station.servers * station.rate)
        case "Lq":
            value = sp.S.Zero if station.servers is sp.oo else terms(of("L"), -Ratio(of("throughput"), station.rate))
        case _:
            value = Ratio(of("L" if quantity == "W" else "Lq"), of("throughput"))
    open_station(work, at)
    if quantity == "pn":
        return (
            work.chain(symbols.sequence(f"pi^{at + 1}")(n), over=Between(0, n, population))
            .cite(value, theorem, "product form")
            .result()
        )
    line = work.chain(name_of(work, quantity, at)).cite(
        value, theorem, "product form" if theorem == _GORDON_NEWELL else None
    )
    return _written_out(work, line) if quantity == "L" else line.result()


@derived
def overall(work: Work[Network], quantity: str) -> Equation:
    population, places = work.model.population, range(len(work.model.stations))
    if quantity in ("W", "Wq"):
        value: Expr = Ratio(overall(work, "L" if quantity == "W" else "Lq").lhs, overall(work, "throughput").lhs)
    else:
        cycles = _cycles(work)(population)
        value = (
            cycles
            if quantity == "throughput"
            else population
            if quantity == "L"
            else terms(*(at_station(work, "Lq", at).lhs for at in places))
        )
    work.section("The whole network")
    if quantity in ("W", "Wq"):
        work.say("In one cycle a customer {} on average", "spends" if quantity == "W" else "waits")
    line = work.chain(work.name(NAMES[quantity]))
    if quantity in ("W", "Wq"):
        return line.cite(value, "Little's law").result()
    line.define(value, "the whole population")
    return _written_out(work, line) if quantity == "throughput" else line.result()


@derived
def mean_value_analysis(work: Work[Network]) -> Equation:
    network, visits, cycles = work.model, flows(work), _cycles(work)
    numbers = [_number(work, at) for at in range(len(visits))]
    n, m = network.argument(symbols.n), counter(work, 1)
    times, some = [symbols.function(f"W_{at + 1}") for at in range(len(visits))], sp.Ge(n, 1)
    work.section("Mean value analysis")
    work.say(
        "The means can be had without the constants. By the arrival theorem, a customer finds a station as it is on "
        "average in the network without that customer. So with {} customers, one visit takes",
        n,
    )
    for at, station in enumerate(network.stations):
        c, found = station.servers, terms(1, numbers[at](n - 1))
        if c not in (1, sp.oo):
            idle = factors(c - 1 - m, _marginal(work, at)(m, n - 1))
            found = terms(found, ranged(sp.Sum, idle, (m, 0, sp.Min(c - 2, n - 1))))
        work.chain(times[at](n), over=some).cite(
            1 / station.rate if c is sp.oo else Ratio(found, c * station.rate), "the arrival theorem"
        )
    work.say(
        "Little's law, for the network and for each station, closes the recursion. Both agree with the convolution:"
    )
    cycle = terms(*(factors(ratio, time(n)) for ratio, time in zip(visits, times, strict=True)))
    recursion = work.chain(cycles(n), where=some).equals(Ratio(n, cycle), "Little's law").equation
    for number, ratio, time in zip(numbers, visits, times, strict=True):
        work.chain(number(n), where=some).equals(factors(ratio, cycles(n), time(n)), "Little's law")
    _tabulate(work, [cycles, *numbers])
    work.say("From an empty network, the recursion reaches the whole population:")
    line = work.chain(work.name("X_MVA")).define(cycles(network.population), prose("the last step of {}", recursion))
    return line.equals(substitute(recursion.rhs, {n: network.population}), prose("by {}", recursion)).result()


def _tabulate(work: Work[Network], columns: list[Any]) -> None:
    n, values = work.model.argument(symbols.n), dict(work.model.fixed)
    population = substitute(work.model.population, values)
    if population.is_Integer and all(free_in(work.scope.unfold(column(1))) <= values.keys() for column in columns):
        rows = []
        for customers in range(1, min(population, _MOST_ROWS) + 1):
            found = (as_sympy(value_at(work.scope.unfold(column(customers)), values, 8)) for column in columns)
            rows.append((prose("{}", customers), *(prose("{}", Filled(Words("mean"), value)) for value in found)))
        work.show(Table((prose("{}", n), *(prose("{}", column(n)) for column in columns)), tuple(rows)))
