"""Answers for one model: pick the derivation whose conditions hold at the given values, and evaluate it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import sympy as sp
from sympy import Basic, Expr, Symbol
from sympy.core.function import AppliedUndef

from symq.core import symbols
from symq.core.display import Between
from symq.core.document import Answer, Equation
from symq.core.errors import EmptySystem, NoAnswer, NotComputable, SymqError, unknown_name
from symq.core.expressions import free_in, names_in, substitute
from symq.core.facts import conjuncts
from symq.core.implicit import Implicit
from symq.core.numeric import as_sympy, value_at
from symq.core.work import Work
from symq.methods.conditions import cleared
from symq.methods.quantity import STANDARD, Quantity
from symq.methods.registry import quantities_of
from symq.methods.sensitivity import sensitivity
from symq.models.birth_death import BirthDeath
from symq.models.system import System
from symq.reading.names import MOMENT

Values = Mapping[Symbol, Expr]
MAX_ORDER = 12
_MOST_KEPT_CASES = 8


@dataclass(frozen=True)
class Solution:
    answer: Answer
    work: Work
    failures: dict[Basic, str]  # By condition. Outside a condition that is not here, another derivation holds.


class Unmet(SymqError):
    """A condition fails at the given values. The caller words it, as only the caller can print formulas."""

    def __init__(self, failure: str, condition: Basic, values: Values) -> None:
        super().__init__(failure)
        self.failure, self.condition, self.values = failure, condition, values


@dataclass
class Solver:
    model: System
    _works: list[Work] = field(default_factory=list)
    _solutions: dict[tuple[Work, str, Expr | None], Solution] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.quantities = quantities_of(self.model)
        self._slopes: dict[str, Quantity] = {}

    def quantity(self, name: str) -> Quantity:
        if isinstance(name, str) and (
            slope := self._slopes.get(name) or sensitivity(name, self.model, self.quantities)
        ):
            return self._slopes.setdefault(name, slope)
        if isinstance(name, str) and name in STANDARD and name not in self.quantities:
            offer = ", ".join(known for known in self.quantities if "@" not in known)
            if isinstance(self.model, BirthDeath) and not self.model.is_irreducible:
                cause = "the death rate is 0" if self.model.death == 0 else "the birth rate is 0 in state 0"
                raise NoAnswer(f"There is no steady state, and so no {name}: {cause}. On offer are: {offer}.")
            raise NoAnswer(f"symq knows no exact result for {name} of {self.model.name}. On offer are: {offer}.")
        if not isinstance(name, str) or name not in self.quantities:
            raise unknown_name("quantity", str(name), self.quantities, f"'symq list {self.model.name}' shows them all.")
        return self.quantities[name]

    def solve(self, names: Sequence[str], values: Values) -> list[Solution]:
        """Solutions that share one derivation, and whose conditions do not fail at the values."""
        for name in names:
            self.quantity(name)
        for requirement in self.model.requirements:
            if holds(requirement.condition, values) is False:
                raise Unmet(requirement.failure, requirement.condition, values)
        self.model.check_values(values)
        zeros = {
            symbol: value for symbol, value in values.items() if value == 0 and symbol in self.model.parameters.values()
        }
        if zeros and (found := self._specialised(names, values, zeros, optional=True)):
            return found
        for work in self._works:
            if found := self._within(work, names, values):
                return found
        work = self._new_work(self.model, values)
        if found := self._within(work, names, values):
            self._works = [*self._works[: _MOST_KEPT_CASES - 1], work]
            return found
        rates = {
            symbol: values[symbol]
            for symbol in self.model.parameters.values()
            if symbol in values and not symbol.is_integer and not MOMENT.fullmatch(symbol.name)
        }
        if found := self._specialised(names, values, rates):
            return found
        raise NoAnswer("These values lie on a boundary between two cases; give a value to every parameter.")

    def _new_work(self, model: System, values: Values) -> Work:
        arguments = (model.argument(usual).name for usual in symbols.ARGUMENTS)
        return Work(model, [*model.parameters, *arguments], values)

    def _specialised(
        self, names: Sequence[str], values: Values, put_in: Values, optional: bool = False
    ) -> list[Solution] | None:
        try:
            return self._within(self._new_work(self.model.with_values(put_in), values), names, values)
        except EmptySystem:
            if optional:
                return None  # The general formulas still have a limit.
            raise

    def _within(self, work: Work, names: Sequence[str], values: Values) -> list[Solution] | None:
        solutions = []
        for name in names:
            solution = self._solution(work, name, values)
            for condition in solution.answer.conditions:
                if holds(condition, values) is False:
                    if condition in solution.failures:
                        raise Unmet(solution.failures[condition], condition, values)
                    return None
            solutions.append(solution)
        return solutions

    def _solution(self, work: Work, name: str, values: Values) -> Solution:
        quantity, order = self.quantity(name), None
        if symbols.k in quantity.arguments:
            order = values.get(self.model.argument(symbols.k), self.model.argument(symbols.k))
            if order.is_Integer and order > MAX_ORDER:
                raise SymqError(f"The order of a moment is limited to {MAX_ORDER}, but it is {order}.")
        key = (work, name, order)
        if key in self._solutions:
            return self._solutions[key]
        arguments = () if order is None else (order,)
        equation, support = work.run(("answer", name, order), lambda: quantity.derive(work, *arguments))
        fixed = self.model.fixed
        foreign = {self.model.argument(usual) for usual in symbols.ARGUMENTS if usual not in quantity.arguments}
        stated = {
            condition: substitute(cleared(work, condition), fixed)
            for condition in support.conditions
            if foreign.isdisjoint(free_in(condition))
        }
        answer = Answer(
            name,
            quantity.description,
            equation,
            substitute(_result(work, equation), fixed),
            conjuncts(*stated.values()),
            tuple(support.sections),
            support.approximate,
            support.notes,
        )
        failures = {
            part: work.failures[condition]
            for condition in stated.keys() & work.failures.keys()
            for part in conjuncts(stated[condition])
        }
        solution = Solution(answer, work, failures)
        if work in self._works:
            self._solutions[key] = solution
        return solution


def _result(work: Work, equation: Equation) -> Basic:
    result = work.scope.unfold(equation.rhs)
    if isinstance(equation.where, Between) and equation.where.args[2] is not sp.oo:
        _, state, last = equation.where.args
        return sp.Piecewise((result, state <= last), (0, True), evaluate=False)
    return result


def holds(condition: Basic, values: Values) -> bool | None:
    """None if a value is missing."""
    if not names_in(condition) <= values.keys() and not (condition.has(sp.Sum) and is_numeric(condition, values)):
        condition = substitute(condition, values)
        return bool(condition) if condition in (sp.true, sp.false) else None
    return bool(evaluated(condition, values, 20))


def is_numeric(expr: Basic, values: Values) -> bool:
    return free_in(expr) <= values.keys() and not expr.has(AppliedUndef)


def evaluated(expr: Basic, values: Values, digits: int) -> Basic:
    """The value, or its limit where a formula is 0/0: at a parameter that is 0, and at z = 1."""
    edges = {
        symbol: values[symbol]
        for symbol in free_in(expr)
        if not symbol.is_integer and values[symbol] == (0 if symbol.is_nonnegative else 1)
    }
    if not edges or not isinstance(expr, Expr):
        return as_sympy(value_at(expr, values, digits), digits)
    # Where 0 comes out as rounding noise, 0/0 comes out as any number, so such a formula is never tried at the edge.
    is_noisy = expr.has(sp.Integral, sp.LambertW, Implicit) or any(
        p.exp.is_Rational and p.exp.q > 1 for p in expr.atoms(sp.Pow)
    )
    if not is_noisy or not {symbol.name for symbol in edges} & {"s", "z"}:
        with suppress(NotComputable):
            return as_sympy(value_at(expr, values, digits), digits)
    if is_noisy:
        nearby = {symbol: abs(edge - sp.Integer(10) ** (-2 * digits - 4)) for symbol, edge in edges.items()}
        value = as_sympy(value_at(expr, {**values, **nearby}, digits), digits)
        return value if abs(value) > 10**-digits else sp.S.Zero
    small = sp.Dummy(positive=True)
    limit = sp.Limit(
        substitute(expr, {symbol: 1 - small if edge else small for symbol, edge in edges.items()}), small, 0
    )
    return as_sympy(value_at(limit, values, digits), digits)
