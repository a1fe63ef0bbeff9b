"""A network from the tables of a TOML file."""

import re
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from symq.core.document import prose
from symq.core.errors import SymqError, quoted, unknown_name
from symq.core.expressions import free_in
from symq.core.symbols import count, positive
from symq.models.network import Network, Station
from symq.models.system import Requirement
from symq.reading.expressions import read_expression
from symq.reading.files import checked_table
from symq.reading.kendall import read_size
from symq.reading.limits import MAX_STATIONS, MAX_SYMBOLIC_STATIONS
from symq.reading.numerals import NUMERAL
from symq.reading.values import read_value

_VALUE = (str, int)
_STATION_KEYS = {"name": str, "mu": _VALUE, "servers": _VALUE, "arrivals": _VALUE, "routes": dict, "visits": _VALUE}
# Thirds written as 0.333333333333 still sum to 1.
_ROUNDING = sp.Rational(1, 10**9)


def tandem(station: object) -> Network:
    first = {"name": "first", "mu": "mu_1", "arrivals": "lambda", "routes": {"second": 1}}
    network = network_from("tandem", [first, {"name": "second", "mu": "mu_2"}], None, station)
    return replace(network, title=prose("Two queues in tandem"))


class _Reader:
    def __init__(self) -> None:
        self.symbols: dict[str, Symbol] = {}
        self.requirements: list[Requirement] = []

    def size(self, given: object, role: str) -> Expr:
        size = read_size(given, role)
        return (
            sp.oo
            if size is None
            else sp.Integer(size)
            if isinstance(size, int)
            else self.symbols.setdefault(size, count(size))
        )

    def value(self, given: object, what: str, strictly: bool = False) -> Expr:
        if not isinstance(given, _VALUE) or isinstance(given, bool):
            raise SymqError(f"{what.capitalize()} must be a number or a formula in quotes.")
        if isinstance(given, int) or re.fullmatch(rf"[-+]?(?:{NUMERAL}|inf|nan)", given):
            value = read_value(given, what)
        else:
            value = read_expression(given, what, lambda name: self.symbols.setdefault(name, positive(name)))
        if value.has(sp.oo, -sp.oo):
            raise SymqError(f"{what[0].upper()}{what[1:]} must be finite.")
        relation = sp.Gt(value, 0, evaluate=not value.free_symbols) if strictly else sp.Ge(value, 0)
        self.require(
            relation, f"{what[0].upper()}{what[1:]} {'must be positive' if strictly else 'cannot be negative'}"
        )
        return value

    def require(self, condition: Any, failure: str) -> None:
        if condition is sp.false:
            raise SymqError(f"{failure}.")
        if condition is not sp.true:
            self.requirements.append(Requirement(condition, failure))

    def station(self, table: dict[str, Any], places: dict[str, int], is_closed: bool) -> Station:
        label = f"station {quoted(table['name'])}"
        if "mu" not in table:
            raise SymqError(f"The key 'mu' is missing in {label}.")
        if (key := "arrivals" if is_closed else "visits") in table:
            kind = (
                "an open network, which has no 'population'" if is_closed else "a closed network, with a 'population'"
            )
            raise SymqError(f"The key '{key}' in {label} belongs to {kind}.")
        routes = []
        for target, chance in table.get("routes", {}).items():
            if target not in places:
                raise unknown_name(f"station in the routes of {label}:", target, places)
            routes.append((places[target], self.value(chance, f"the route from {label} to {quoted(target)}")))
        total = sp.Add(*(chance for _, chance in routes))
        if total.is_number and 0 < abs(total - 1) < _ROUNDING:
            routes, total = [(to, chance / total) for to, chance in routes], sp.S.One
        shown = f", but they sum to {float(total):g}" if total.is_number else ""
        if is_closed and "visits" not in table:
            self.require(
                sp.Eq(sp.expand(total), 1),
                f"Nobody leaves a closed network, so the routes of {label} must sum to 1{shown}",
            )
        else:
            self.require(sp.Le(sp.expand(total), 1), f"The routes of {label} cannot sum to more than 1{shown}")
        return Station(
            table["name"],
            self.value(table["mu"], f"the rate mu of {label}", strictly=True),
            self.size(table.get("servers", 1), f"number of servers of {label}"),
            self.value(table.get("arrivals", 0), f"the arrival rate of {label}"),
            tuple((to, chance) for to, chance in routes if chance != 0),
            self.value(table["visits"], f"the visits of {label}", strictly=True) if "visits" in table else None,
        )


def network_from(name: str, tables: list[Any], population: object, chosen: object) -> Network:
    if not 0 < len(tables) <= MAX_STATIONS:
        raise SymqError(f"A network has 1 to {MAX_STATIONS} stations, but {name} has {len(tables)}.")
    places: dict[str, int] = {}
    for at, table in enumerate(tables):
        own = table.get("name") if isinstance(table, dict) else None
        checked_table(table, _STATION_KEYS, f"station {quoted(own) if isinstance(own, str) else at + 1}")
        if not own:
            raise SymqError(f"The key 'name' is missing in station {at + 1}.")
        if places.setdefault(own, at) != at:
            raise SymqError(f"There are two stations named {quoted(own)}.")
    reader, is_closed = _Reader(), population is not None
    size = reader.size(population, "population") if is_closed else None
    if size is sp.oo:
        raise SymqError("The population must be finite; an open network has the key 'arrivals' instead.")
    for table in tables:
        reader.size(table.get("servers", 1), f"number of servers of station {quoted(table['name'])}")
    stations = tuple(reader.station(table, places, is_closed) for table in tables)
    _check_whole(stations, is_closed)
    if chosen is not None and str(chosen) not in places:
        raise unknown_name(
            "station", str(chosen), places, f"The stations are {', '.join(map(quoted, list(places)[:20]))}."
        )
    parameters, fixed = dict(reader.symbols), {}
    if size is not None and size.is_Integer and "N" not in parameters:
        parameters["N"], fixed = count("N"), {count("N"): size}
        size = count("N")
    network = Network(
        name=name,
        title=prose("A closed network" if is_closed else "An open network"),
        story=_story(len(stations), size, fixed),
        parameters=parameters if size is None or not size.is_Symbol else {"N": size} | parameters,
        fixed=fixed,
        requirements=tuple(reader.requirements),
        stations=stations,
        population=size,
        chosen=None if chosen is None else places[str(chosen)],
    )
    network.check_paths()
    return network


def _check_whole(stations: tuple[Station, ...], is_closed: bool) -> None:
    if not is_closed and not any(station.arrivals != 0 for station in stations):
        raise SymqError("No station has the key 'arrivals'. A closed network needs the key 'population' instead.")
    if any(station.visits is not None for station in stations):
        for station in (station for station in stations if station.visits is None or station.routes):
            raise SymqError(f"Give either 'visits' at every station, or 'routes'; {station.label} does not fit.")
    chances = (chance for station in stations for _, chance in station.routes)
    if len(stations) > MAX_SYMBOLIC_STATIONS and any(map(free_in, chances)):
        raise SymqError(f"Routes may hold letters only in networks of at most {MAX_SYMBOLIC_STATIONS} stations.")


def _story(stations: int, population: Expr | None, fixed: dict[Symbol, Expr]) -> tuple:
    if population is None:
        source = prose("Customers come from outside in Poisson streams, and move among {} stations.", stations)
    else:
        shown = sp.Eq(population, fixed[population]) if fixed else population
        source = prose("A fixed number {} of customers circulates among {} stations.", shown, stations)
    rules = "Service times are exponential, each station serves in order of arrival, and all choices are independent."
    return prose("{} {}", source, rules)
