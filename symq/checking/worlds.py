"""A model as the checker sees it: its parameters and quantities by name, each derived when it is first needed."""

from collections.abc import Callable, Collection
from fractions import Fraction
from functools import lru_cache
from random import Random
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from symq.core import symbols
from symq.core.arithmetic import Value
from symq.core.deadline import time_limit
from symq.core.errors import NoAnswer, SymqError
from symq.core.expressions import free_in, substitute
from symq.core.facts import Facts
from symq.core.sampling import NARROW_TRIALS, Point
from symq.core.work import Work
from symq.methods import times
from symq.methods.solver import Solver, Unmet
from symq.models.birth_death import BirthDeath
from symq.models.catalogue import Options, declare
from symq.models.laws import MOST_MOMENTS, Law
from symq.models.model_files import is_file, load
from symq.models.system import System
from symq.reading.expressions import read_expression

_SECONDS_TO_DERIVE = 20
_SMALL = {"lambda": (1, 2, 1), "mu": (3, 5, 4), "c": (3, 2, 4), "K": (5, 6, 7), "N": (7, 8, 9), "index": (2, 5, 1)}
_RANGES = {"lambda": (5, 33), "mu": (40, 90), "c": (1, 5), "K": (5, 9), "N": (9, 12), "index": (0, 9), "t": (5, 50)}


class SmallPoint(Point):
    """Whole numbers first, which make a counterexample easy to follow; then numbers that rule coincidences out."""

    def __missing__(self, symbol: Basic) -> Value:
        if self.trial >= NARROW_TRIALS or not symbol.is_Symbol:
            return super().__missing__(symbol)
        role = symbol.name.partition("_")[0]
        if symbol.is_integer:
            role = "index" if not symbol.is_positive else role if role in "cKN" else "c" if role in "sSC" else "K"
        random = Random(f"{symbol.name} {self.trial}")
        if self.trial < 2 + bool(symbol.is_integer) and "_" not in symbol.name and role in (*_SMALL, "t"):
            shift = "nkjiml".find(symbol.name) if role == "index" else 0
            small = _SMALL.get(role, (1, 2))[self.trial]
            self[symbol] = (small + shift * (self.trial + 1)) % 7 if shift > 0 else small
        elif symbol.is_integer:
            is_first = self.trial == 3 and symbol.name in "nkj" and role == "index"
            self[symbol] = 0 if is_first else random.randint(*_RANGES[role])
        elif self.trial < 2:
            self[symbol] = Fraction(1, random.randint(2, 6))
        else:
            self[symbol] = Fraction(random.randint(*_RANGES.get(role, (3, 14))), 23)
        return self[symbol]


class World:
    """With no system, only the rates and the load have names."""

    def __init__(self, system: System | None) -> None:
        self.system, self.solver = system, Solver(system) if system else None
        self.definitions: dict[Any, Basic] = {}
        self.conditions: dict[Any, Facts] = {}
        self.stand_ins: dict[Any, Any] = {}
        self._examples: set[Any] = set()  # What two moments do not determine.
        self._placeholders: dict[tuple[str, int | None], Any] = {}
        self.service: Law | None = getattr(system, "service", None)
        for law in filter(None, (getattr(system, role, None) for role in ("service", "arrival", "vacation"))):
            if law.is_general:
                self._make_gamma(law)

    @property
    def name(self) -> str | None:
        return self.system.name if self.system else None

    @property
    def requirements(self) -> Facts:
        system = self.system
        return tuple(self.fixed(requirement.condition) for requirement in system.requirements) if system else ()

    def fixed(self, expr: Basic) -> Any:
        return substitute(expr, self.system.fixed) if self.system else expr

    @property
    def top(self) -> Expr:
        """The highest state."""
        parameters = self.system.parameters if self.system else {}
        capacity = getattr(self.system, "capacity", sp.oo)
        return self.fixed(parameters["N"] if capacity is sp.oo and "N" in parameters else capacity)

    def _make_gamma(self, law: Law) -> None:
        """Claims about any distribution are tried on the gamma laws, whose mean and variance are free."""
        role, s, t = law.role, sp.Dummy(real=True), sp.Dummy(positive=True)
        mean, spread = 1 / symbols.lam if role.letter == "A" else role.moment(1), role.variability
        for order in range(1 + (mean == role.moment(1)), MOST_MOMENTS + 1):
            self.definitions[role.moment(order)] = mean**order * sp.Mul(*(1 + j * spread for j in range(order)))
        self.definitions[symbols.function(f"{role.transform}^*")] = sp.Lambda(
            s, (1 + s * mean * spread) ** (-1 / spread)
        )
        density = (
            t ** (1 / spread - 1)
            * sp.exp(-t / (mean * spread))
            / (sp.gamma(1 / spread) * (mean * spread) ** (1 / spread))
        )
        self.definitions[symbols.function(f"f_{role.letter}")] = sp.Lambda(t, density)
        self._examples |= {symbols.function(f"{role.transform}^*"), symbols.function(f"f_{role.letter}")}
        self._examples |= {role.moment(order) for order in range(3, MOST_MOMENTS + 1)}

    def rests_on_an_example(self, keys: Collection[Any]) -> bool:
        """Whether these names have their values only because an example stands in for something general."""
        meanings = [self.definitions[key] for key in keys if key in self.definitions]
        return not self._examples.isdisjoint(keys) or any(own.has(*self.stand_ins) for own in meanings)

    def quantity(self, name: str, order: int | None = None) -> Any:
        """A name for the quantity; a function, if it has arguments. Raises NoAnswer if the model has none."""
        if (name, order) not in self._placeholders:
            try:
                with time_limit(_SECONDS_TO_DERIVE):
                    self._placeholders[name, order] = self._derived(name, order)
            except (SymqError, Unmet):
                self._placeholders[name, order] = None
        if self._placeholders[name, order] is None:
            raise NoAnswer(f"{name} is not known for {self.name or 'a queue with no model'}")
        return self._placeholders[name, order]

    def _derived(self, name: str, order: int | None) -> Any:
        if self.system is None or self.solver is None:
            return None
        system, arguments = self.system, self.solver.quantity(name).arguments
        values = {**system.fixed, **({} if order is None else {system.argument(symbols.k): sp.Integer(order)})}
        if name == "pn_t" and system.name == "poisson":
            values[symbols.i] = sp.S.One  # Any start but 0 gives the formula for every start.
        (solution,) = self.solver.solve([name], values)
        self.stand_ins |= solution.work.scope.stand_ins
        variables = tuple(system.argument(usual) for usual in arguments if usual != symbols.k or order is None)
        result, conditions = solution.answer.result, solution.answer.conditions
        if name in ("pn_t", "L_t") and any(isinstance(c, sp.Eq) and c.has(symbols.i) for c in conditions):
            return None
        key = Symbol(f"#{name}{order or ''}", real=True) if not variables else sp.Function(f"#{name}", real=True)
        if symbols.n in arguments:
            result = sp.Piecewise((0, variables[0] < 0), (result, True), evaluate=False)
        self.definitions[key] = sp.Expr.__new__(sp.Lambda, sp.Tuple(*variables), result) if variables else result
        self.conditions[key] = tuple(c for c in conditions if free_in(c).isdisjoint(variables) and c is not sp.true)
        return key

    def of_service(self, part: Callable[[Work, Law], Any], *arguments: Expr) -> Expr:
        """A moment, the transform or the density of the service time."""
        if self.service is None or self.system is None:
            raise NoAnswer("the model has no service time")
        work = Work(self.system, self.system.parameters)
        found = part(work, self.service)
        return self.fixed(work.scope.unfold(found(*arguments) if arguments else found))

    @lru_cache(maxsize=256)  # noqa: B019 - Worlds are cached for the life of the process anyway.
    def service_moment(self, order: int) -> Expr:
        if self.system is None:
            return sp.factorial(order) / symbols.mu**order
        return self.of_service(lambda work, law: times.moment(work, law, order))

    def rate(self, is_birth: bool) -> sp.Lambda:
        """λ_n or μ_n, which is 0 where there is no such move."""
        if not isinstance(self.system, BirthDeath) or self.system.twin_rate:
            raise NoAnswer("the model is no birth–death process")
        n, top = sp.Dummy(integer=True), self.top
        rate = self.fixed(substitute(self.system.birth if is_birth else self.system.death, {symbols.n: n}))
        if rate.atoms(sp.core.function.AppliedUndef):
            self.quantity("stability")  # For its examples of general rates.
        return sp.Lambda(n, sp.Piecewise((rate, sp.And(n >= 0, n < top) if is_birth else n >= 1), (0, True)))

    def named(self, name: str) -> Expr:
        """A parameter, a quantity without arguments, or one of the usual short names."""
        system = self.system
        if system and name in system.parameters:
            return self.fixed(system.parameters[name])
        if name in ("lambda", "mu") and system is None:
            return symbols.lam if name == "lambda" else symbols.mu
        if name == "c" and (system is None or getattr(system, "servers", sp.oo) is not sp.oo):
            return self.fixed(system.servers) if system else symbols.c  # type: ignore[attr-defined]
        if name == "lambda" and getattr(system, "arrival", None):
            return self.quantity("throughput")
        if name.startswith("ES") and (name[2:] or "1").isdigit():
            return self.service_moment(int(name[2:] or 1))
        if name in _SHORT:
            return self.formula(_SHORT[name])
        if name in ("p_c", "p_K"):
            return self.quantity("pn")(self.named(name[-1]))
        if self.solver and name in self.solver.quantities and not self.solver.quantities[name].arguments:
            return self.quantity(name)
        if name == "p_0":
            return self.quantity("p0")
        raise NoAnswer(f"{self.name or 'a queue with no model'} has no {name}")

    def formula(self, text: str) -> Expr:
        if self.solver and text in self.solver.quantities:
            return self.named(text)
        expr = _parsed(text)
        return substitute(expr, {symbol: self.named(symbol.name) for symbol in free_in(expr)})


_SHORT = {"mu": "1/ES", "a": "lambda/mu", "rho": "lambda/(c*mu)", "VarS": "ES2-ES^2", "cs2": "ES2/ES^2-1"}


@lru_cache(maxsize=512)
def _parsed(text: str) -> Expr:
    return symbols.positive(text) if text.isidentifier() else read_expression(text, "the meaning", symbols.positive)


@lru_cache(maxsize=64)
def world_of(name: str | None, **options: Any) -> World:
    return World(None if name is None else declare(name, Options(**options)))


def given_world(name: str | System) -> World:
    """A model that the user names, which may be a file."""
    if isinstance(name, System):
        return World(name)
    return World(load(name, Options())[0]) if is_file(name) else world_of(name)
