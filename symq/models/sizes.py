"""The numbers of servers, places and sources in Kendall notation, as symbols."""

from dataclasses import dataclass

import sympy as sp
from sympy import Expr, Symbol

from symq.core.document import Prose, prose
from symq.core.errors import SymqError
from symq.core.symbols import count
from symq.models.system import Requirement
from symq.reading.kendall import Kendall, Size

# With more servers than this, formulas read better with the letter, and the number is put in at the end.
_MOST_SERVERS_PUT_IN = 2
_RESERVED = {"lambda": "the arrival rate", "mu": "the service rate"}
_DISCIPLINES = {
    "FCFS": "in order of arrival",
    "LCFS": "last come, first served",
    "LCFS-PR": "last come, first served, and an arrival interrupts a service, which is resumed later",
    "SIRO": "in random order",
    "PS": "all at once, in equal shares (processor sharing)",
    "PNP": "by priority, and no service is interrupted",
    "PP": "by priority, and an arrival interrupts the service of a lower class, which is resumed later",
}


@dataclass(frozen=True)
class Sizes:
    servers: Expr
    capacity: Expr
    population: Expr
    parameters: dict[str, Symbol]
    fixed: dict[Symbol, Expr]
    requirements: tuple[Requirement, ...]

    def shown(self, size: Expr) -> Expr:
        """`c = 3` for a letter that has a value."""
        return sp.Eq(size, self.fixed[size], evaluate=False) if size in self.fixed else size

    @property
    def servers_in_words(self) -> Prose:
        if self.servers == 1 or self.servers is sp.oo:
            return prose("There is one server" if self.servers == 1 else "There is a server for every customer")
        return prose("There are {} servers", self.shown(self.servers))

    def room_in_words(self, discipline: str) -> Prose:
        if self.servers is sp.oo and self.capacity is sp.oo:
            return prose("Nobody has to wait.")
        if self.servers is sp.oo or self.capacity == self.servers:
            return prose("There is no room to wait: an arrival that finds {} customers is lost.", self.capacity)
        order = f"Customers are served {_DISCIPLINES[discipline]}."
        if self.capacity in (sp.oo, self.population):
            return prose("There is room for everybody. {}", order)
        room = (
            "The system holds at most {} customers, those in service included; an arrival that finds it full is lost."
        )
        return prose(room + " {}", self.shown(self.capacity), order)


def sizes_of(queue: Kendall) -> Sizes:
    written = {"c": queue.servers, "K": queue.capacity, "N": queue.population}
    letters = {size for size in written.values() if isinstance(size, str)}
    for letter in letters & _RESERVED.keys():
        raise SymqError(f"In {queue.name}, {letter} is already {_RESERVED[letter]}; choose another letter.")
    symbols: dict[Size, Expr] = {None: sp.oo}
    parameters: dict[str, Symbol] = {letter: count(letter) for letter in sorted(letters)}
    fixed: dict[Symbol, Expr] = {}
    for usual, size in written.items():
        if size is None:
            continue
        if size not in symbols:
            symbols[size] = count(size if isinstance(size, str) else f"{usual}_0" if usual in letters else usual)
        if isinstance(size, int):
            fixed[symbols[size]] = sp.Integer(size)
        parameters.setdefault(usual, symbols[size])
    if isinstance(queue.servers, int) and queue.servers <= _MOST_SERVERS_PUT_IN:
        symbols[queue.servers] = sp.Integer(queue.servers)
    servers, capacity, population = (symbols[size] for size in written.values())
    requirements: tuple[Requirement, ...] = ()
    if capacity is not sp.oo and servers is not sp.oo and (fits := sp.Le(servers, capacity)) is not sp.true:
        failure = "The capacity counts the customers in service, so it cannot be less than the number of servers"
        requirements = (Requirement(fits, failure),)
    return Sizes(servers, capacity, population, parameters, fixed, requirements)


def title_of(queue: Kendall) -> Prose:
    return prose("The {} queue", in_print(queue.name))


def in_print(name: str) -> Prose:
    """Kendall notation with its sizes as symbols, so that they follow the lecturer's notation."""
    fields = [
        Symbol(field)
        if {"_", "^"} & set(field) or (at > 1 and len(field) == 1 and field.isalpha())
        else field.replace("inf", "∞")
        for at, field in enumerate(name.split("/"))
    ]
    return prose("/".join(["{}"] * len(fields)), *fields)
