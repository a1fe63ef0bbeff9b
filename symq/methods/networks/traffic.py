"""The stations, and the traffic equations that give the flow through each."""

import sympy as sp
from sympy import Expr, Symbol
from sympy.polys.matrices import DomainMatrix

from symq.algebra.forms import tidy
from symq.core import symbols
from symq.core.display import Filled, Words, factors, terms
from symq.core.document import Arrow, NetworkDiagram, Table, prose
from symq.core.expressions import free_in, ranged
from symq.core.work import Work, derived
from symq.methods.opening import story
from symq.models.network import Network
from symq.reading.limits import MAX_DIGITS

MOST_WRITTEN_OUT = 10  # A larger network gets tables in place of an equation for each station.
CONSERVATION = "conservation of flow"


def is_small(network: Network) -> bool:
    return len(network.stations) <= MOST_WRITTEN_OUT


def numbered(work: Work, stem: str, at: int, mark: str = "") -> Symbol:
    """The name of a station's quantity, such as L_2. It gives way to the user's letters."""
    names = (f"{stem}_{mark}{at + 1}", f"{stem}_{mark}s{at + 1}")
    return work.shared(*names, make=symbols.positive)


def _outside(label: Expr) -> Expr | None:
    return None if label == 1 else label


@derived
def stations(work: Work[Network]) -> None:
    story(work)
    network = work.model
    work.section("The model")
    if is_small(network) and network.stations[0].visits is None:
        arrows = [
            Arrow(None, at, station.arrivals) for at, station in enumerate(network.stations) if station.arrivals != 0
        ]
        for at, station in enumerate(network.stations):
            arrows += [Arrow(at, to, _outside(chance)) for to, chance in station.routes]
            if network.population is None and station.leaving != 0:
                arrows.append(Arrow(at, None, _outside(station.leaving)))
        nodes = tuple((f"{at}: {station.name}", station.rate) for at, station in enumerate(network.stations, 1))
        work.show(NetworkDiagram(nodes, tuple(arrows)))
    rows = ((str(at), own.name, own.servers, own.rate) for at, own in enumerate(network.stations, 1))
    header = tuple(map(prose, ("Number", "Station", "Servers", "Rate of each")))
    work.show(Table(header, tuple(tuple(prose("{}", cell) for cell in row) for row in rows)))


def _solved(network: Network) -> list[Expr]:
    size, is_closed = len(network.stations), network.population is not None
    sources = [sp.S.One, *[sp.S.Zero] * (size - 1)] if is_closed else [station.arrivals for station in network.stations]
    # With a column for each distinct term, letters in the arrivals leave a numeric matrix numeric.
    parts = [sp.expand(source).as_coefficients_dict() for source in sources]
    basis = list(dict.fromkeys(term for part in parts for term, factor in part.items() if factor))
    rows = {at: {at: sp.S.One} | {size + basis.index(t): f for t, f in parts[at].items() if f} for at in range(size)}
    for at, station in enumerate(network.stations):
        for to, chance in station.routes:
            if to or not is_closed:
                rows[to][at] = rows[to].get(at, 0) - chance
    matrix = DomainMatrix.from_dict_sympy(
        size, size + len(basis), {a: {b: v for b, v in row.items() if v != 0} for a, row in rows.items()}
    )
    reduced = matrix.to_field().rref()[0][:, size:].to_Matrix()
    return [sp.Add(*(entry * term for entry, term in zip(reduced.row(at), basis, strict=True))) for at in range(size)]


def _shortened(number: Expr) -> Expr:
    """SymPy tests long fractions for primality at every turn, so they become decimals, longer than any output."""
    return number if number.q < 10**40 else sp.Float(number, MAX_DIGITS + 100)


@derived
def flows(work: Work[Network]) -> list[Symbol]:
    """The arrival rate of each station; in a closed network, its visit ratio."""
    stations(work)
    network, is_closed = work.model, work.model.population is not None
    names = [numbered(work, "v" if is_closed else "Lambda", at) for at in range(len(network.stations))]
    work.section("Visit ratios" if is_closed else "The traffic equations")
    if network.stations[0].visits is not None:
        work.say("For each cycle through the network, the stations are visited on average so many times:")
        for name, station in zip(names, network.stations, strict=True):
            work.chain(name).define(station.visits, "the model")
        return names
    inflows: list[list[Expr]] = [[station.arrivals] for station in network.stations]
    for name, station in zip(names, network.stations, strict=True):
        for to, chance in station.routes:
            inflows[to].append(factors(chance, name) if is_small(network) else chance * name)
    j, m, family = symbols.index("j"), symbols.index("m"), symbols.sequence("v" if is_closed else "Lambda")
    what = (
        "how often the station {} is visited for each visit to the first"
        if is_closed
        else "the rate of all arrivals at the station {}"
    )
    work.say(
        f"Let {{}} be {what}. What flows into a station comes from the "
        f"stations{'' if is_closed else ' and from outside'}:",
        family(j),
        j,
    )
    if is_small(network):
        equations = [
            work.chain(name, where=sp.true).cite(terms(*flow), CONSERVATION).equation
            for name, flow in zip(names, inflows, strict=True)
        ]
    else:
        routed = ranged(sp.Sum, factors(family(m), symbols.function("p")(m, j)), (m, 1, len(names)))
        general = terms(0 if is_closed else symbols.sequence("gamma")(j), routed)
        equations = [work.chain(family(j), where=sp.true).cite(general, CONSERVATION).equation]
    values = [tidy(sp.factor(value)) if free_in(value) and is_small(network) else value for value in _solved(network)]
    values = [value.xreplace({r: _shortened(r) for r in value.atoms(sp.Rational)}) for value in values]
    for name, value in zip(names, values, strict=True):
        work.bind(name, value, equations[0])
    # The equations have one solution, so putting it back in is the whole check.
    statuses = {
        work.check(name, sp.Add(*map(work.scope.unfold, flow))) for name, flow in zip(names, inflows, strict=True)
    }
    work.say("These linear equations have one solution{}:", prose(" with {}", sp.Eq(names[0], 1)) if is_closed else "")
    if is_small(network):
        for name, value in zip(names, values, strict=True):
            work.chain(name).confirmed(value, "solving, and substituting back", statuses).done()
    else:
        rows = (
            (prose("{}", own.name), prose("{}", Filled(Words("flow"), value) if value.is_number else value))
            for own, value in zip(network.stations, values, strict=True)
        )
        work.show(Table((prose("Station"), prose("{}", family(j))), tuple(rows)))
    return names
