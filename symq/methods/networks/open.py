"""Open networks: Burke's theorem, Jackson's product form, and the measures."""

import sympy as sp
from sympy import Expr, Symbol

from symq.core import symbols
from symq.core.display import Between, Ratio, factors, terms
from symq.core.document import Equation, prose
from symq.core.work import Work, derived
from symq.methods.finishing import finish
from symq.methods.networks.traffic import flows, is_small, numbered
from symq.methods.stability import STEADY, equivalence
from symq.methods.twins import markovian
from symq.models.network import Network

JACKSON = "Jackson's theorem"
NAMES = {
    "L": "L",
    "Lq": "L_q",
    "W": "W",
    "Wq": "W_q",
    "utilization": "U",
    "throughput": "X",
    "p0": "P_e",
    "p_wait": "P_w",
    "visits": "V",
}


def name_of(work: Work, quantity: str, at: int) -> Symbol:
    stem, _, mark = NAMES[quantity].partition("_")
    return numbered(work, stem, at, mark)


def open_station(work: Work[Network], at: int) -> None:
    if is_small(work.model):
        work.section("Station {}: {}", at + 1, work.model.stations[at].name)
    else:
        work.section("The stations")


@derived
def loads(work: Work[Network]) -> list[Symbol]:
    rates = flows(work)
    work.section("Stability")
    work.say("The load of a station is the work that it gets in unit time, for each server if they are finitely many:")
    found = []
    for at, (rate, station) in enumerate(zip(rates, work.model.stations, strict=True)):
        found.append(name := numbered(work, "a" if station.servers is sp.oo else "rho", at))
        work.chain(name).define(rate / (station.rate * (1 if station.servers is sp.oo else station.servers)))
    work.abbreviations += [*rates, *found]
    return found


def _bounded(work: Work[Network]) -> list[tuple[Symbol, str]]:
    pairs = zip(loads(work), work.model.stations, strict=True)
    return [(load, station.label) for load, station in pairs if station.servers is not sp.oo]


@derived
def stability(work: Work[Network]) -> Equation:
    below = [sp.Lt(load, 1) for load, _ in _bounded(work)]
    work.section("Stability")
    work.say("The network is stable when every station is:")
    if len(below) > 4:
        largest = sp.Max(*(load for load, _ in _bounded(work)), evaluate=False)
        return work.chain(STEADY).cite(sp.Lt(largest, 1, evaluate=False), JACKSON, relation="⇔").result()
    return equivalence(work, STEADY, sp.And(*below), JACKSON, JACKSON)


@derived
def _burke(work: Work[Network]) -> None:
    rate, load, s = flows(work)[0], loads(work)[0], work.model.argument(symbols.s)
    service, gap = (Ratio(speed, terms(speed, s)) for speed in (work.model.stations[0].rate, rate))
    work.section("Burke's theorem")
    work.say(
        "A departure leaves the first server busy with probability {}, and then the next comes after one service. "
        "Otherwise an arrival is needed first. So the gap between departures has the transform",
        load,
    )
    work.chain(terms(factors(load, service), factors(1 - load, gap, service))).equals(gap, work.by(load))
    work.say(
        "That is the gap of the arrivals. Burke's theorem says more: the departures are a Poisson stream, and its past "
        "is independent of the present queue. So each station in the row is a Markovian queue of its own."
    )


def _is_tandem(network: Network) -> bool:
    *leading, last = network.stations
    in_a_row = all(station.routes == ((at + 1, 1),) for at, station in enumerate(leading)) and not last.routes
    return bool(leading) and in_a_row and leading[0].servers == 1 and not any(s.arrivals for s in network.stations[1:])


@derived
def product_form(work: Work[Network]) -> None:
    stability(work)
    for load, label in _bounded(work):
        value = work.scope.unfold(load)
        shown = f" (its load is {float(value):.6g})" if value.is_number else ""
        work.require(
            sp.Lt(load, 1) if not value.is_number or value < 1 else sp.false,
            f"The {label} is overloaded{shown}, so the network has no steady state",
        )
    if _is_tandem(work.model):
        _burke(work)
    network, rates, j = work.model, flows(work), symbols.index("j")
    busy = [numbered(work, "r", at) for at in range(len(rates))]
    work.section("The product form")
    flow, speed = symbols.sequence("Lambda")(j), symbols.sequence("r")(j)
    work.say(
        "Jackson's theorem says that the stations are independent, each with the law of a Markovian queue fed at its "
        "rate {}. To check it, let {} be the rate at which the station {} serves in some state. By the cut equations, "
        "one customer fewer there multiplies the probability of the state by {}.",
        flow, speed, j, Ratio(speed, flow),
    )  # fmt: skip
    entering = [station.arrivals for station in network.stations]
    exits = [rate * station.leaving for rate, station in zip(rates, network.stations, strict=True)]
    if not is_small(network):
        work.say("Global balance then falls apart into the traffic equations, and the balance with the outside:")
        work.check(sp.Add(*exits), sp.Add(*entering))
        work.chain(work.name("gamma_out")).define(sp.Add(*exits), "rate of departures").equals(
            sp.Add(*entering), "by the traffic equations"
        )
        return
    inflows = [[arrivals] for arrivals in entering]
    for rate, station in zip(rates, network.stations, strict=True):
        for to, chance in station.routes:
            inflows[to].append(chance * rate)
    work.say("Divided by that probability, the flow into the state, by departures and by arrivals at each station, is")
    inward = (factors(Ratio(r, rate), terms(*flow)) for r, rate, flow in zip(busy, rates, inflows, strict=True))
    work.chain(terms(*exits, *inward)).equals(terms(*entering, *busy), "by the traffic equations")
    work.say("That is the flow out of the state, so global balance holds.")


@derived
def _alone(work: Work[Network], at: int) -> None:
    product_form(work)
    open_station(work, at)
    if is_small(work.model):
        work.say(
            "This station has the law of M/M/{} with the arrival rate {}.",
            work.model.stations[at].servers,
            flows(work)[at],
        )


@derived
def at_station(work: Work[Network], quantity: str, at: int) -> Equation:
    _alone(work, at)
    station, rate, load = work.model.stations[at], flows(work)[at], loads(work)[at]
    has_sum = station.servers not in (1, sp.oo) and quantity not in ("p0", "throughput", "utilization", "visits")
    empty = at_station(work, "p0", at).lhs if has_sum else None
    open_station(work, at)
    if quantity == "visits":
        value = Ratio(rate, sp.Add(*(own.arrivals for own in work.model.stations)))
        return finish(work, work.chain(name_of(work, quantity, at)).define(value, "visits of one customer"), False)
    value = markovian(quantity, rate, station.rate, station.servers, load, empty)
    reason = prose("as in M/M/{}", station.servers)
    if quantity == "pn":
        n = work.model.argument(symbols.n)
        name = symbols.sequence(f"pi^{at + 1}")(n)
        return (
            work.chain(name, over=Between(0, n, sp.oo)).cite(value.xreplace({symbols.n: n}), JACKSON, reason).result()
        )
    return work.chain(name_of(work, quantity, at)).cite(value, JACKSON, reason).result()


@derived
def overall(work: Work[Network], quantity: str) -> Equation:
    product_form(work)
    places = range(len(work.model.stations))
    if quantity in ("W", "Wq"):
        value: Expr = Ratio(overall(work, "L" if quantity == "W" else "Lq").lhs, overall(work, "throughput").lhs)
    elif quantity == "throughput":
        value = terms(*(station.arrivals for station in work.model.stations))
    else:
        value = (factors if quantity == "p0" else terms)(*(at_station(work, quantity, at).lhs for at in places))
    work.section("The whole network")
    if quantity in ("W", "Wq"):
        work.say("From entering to leaving, a customer {} on average", "stays" if quantity == "W" else "waits")
    line = work.chain(work.name({"throughput": "gamma", "p0": "pi_0"}.get(quantity) or NAMES[quantity]))
    if quantity in ("W", "Wq"):
        return line.cite(value, "Little's law").result()
    if quantity == "p0":
        return line.cite(value, JACKSON, "independent stations").result()
    return line.define(
        value, "all arrivals from outside" if quantity == "throughput" else "adding the stations"
    ).result()
