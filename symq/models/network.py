"""Networks of exponential stations."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import sympy as sp
from sympy import Expr, Symbol

from symq.core.errors import SymqError, quoted
from symq.core.expressions import substitute
from symq.models.system import System


@dataclass(frozen=True)
class Station:
    name: str
    rate: Expr
    servers: Expr
    arrivals: Expr
    routes: tuple[tuple[int, Expr], ...]  # The position of each next station, and its probability.
    visits: Expr | None = None

    @property
    def leaving(self) -> Expr:
        return sp.expand(1 - sp.Add(*(chance for _, chance in self.routes)))

    @property
    def label(self) -> str:
        return f"station {quoted(self.name)}"


@dataclass(frozen=True, kw_only=True)
class Network(System):
    stations: tuple[Station, ...]
    population: Expr | None = None  # Of a closed network.
    chosen: int | None = None

    def check_values(self, values: Mapping[Symbol, Expr]) -> None:
        if any(symbol in values for symbol in self.parameters.values()):
            self.check_paths(lambda expr: substitute(expr, values) != 0, everywhere=self.population is not None)

    def check_paths(self, is_open: Callable[[Expr], bool] = lambda expr: expr != 0, everywhere: bool = True) -> None:
        """Customers must be able to reach every station, and to leave it again."""
        if self.stations[0].visits is not None:
            return
        links = [
            (at, to) for at, station in enumerate(self.stations) for to, chance in station.routes if is_open(chance)
        ]
        if self.population is None:
            entries = [at for at, station in enumerate(self.stations) if is_open(station.arrivals)]
            exits = [at for at, station in enumerate(self.stations) if is_open(station.leaving)]
            trapped, unreached = "can never leave the network", "no route leads to it from the arrivals"
        else:
            entries = exits = [0]
            trapped, unreached = f"can never return to {self.stations[0].label}", "no route leads to it"
        leading_out = _reached(exits, [(to, at) for at, to in links])
        if stuck := [station.label for at, station in enumerate(self.stations) if at not in leading_out]:
            raise SymqError(f"Customers at {', '.join(stuck[:6])}{' and others' * (len(stuck) > 6)} {trapped}.")
        visited = _reached(entries, links)
        for at, station in enumerate(self.stations):
            if everywhere and at not in visited:
                raise SymqError(f"Nobody ever visits {station.label}: {unreached}.")


def _reached(starts: Iterable[int], links: list[tuple[int, int]]) -> set[int]:
    found = set(starts)
    while more := {to for at, to in links if at in found} - found:
        found |= more
    return found
