"""A birth-death process, declared by its rates."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from sympy import Expr, Symbol, oo

from symq.core.errors import SymqError
from symq.core.expressions import names_in, substitute
from symq.core.numeric import Evaluator
from symq.core.symbols import n
from symq.models.laws import Law
from symq.models.moments import completed
from symq.models.system import System

# The method checks linear factors in every state. This scan is for rates whose sign it cannot see.
_SCANNED_STATES = 300


@dataclass(frozen=True, kw_only=True)
class BirthDeath(System):
    """Rates are expressions in the state `symq.core.symbols.n`."""

    birth: Expr  # The rate at which customers join, below the capacity.
    death: Expr  # The rate at which customers leave, for n ≥ 1.
    attempts: Expr  # The rate at which customers arrive, those who are lost included.
    servers: Expr
    capacity: Expr = oo
    abandonment: Expr | None = None  # The part of the death rate that leaves the queue unserved.
    discipline: str = "FCFS"
    service: Law | None = None  # If each server takes a time that does not depend on the state.
    # The symbol in the rates that stands for 1/E[S], if they are those of an exponential twin of the real queue.
    twin_rate: Symbol | None = None
    queue_caveat: str | None = None  # Goes with every result that depends on who counts as waiting.

    @property
    def is_irreducible(self) -> bool:
        """False where the rates plainly rule out a steady state: no deaths, or no births in state 0."""
        return bool(self.death != 0 and substitute(self.birth, {n: 0}) != 0)

    @property
    def has_poisson_arrivals(self) -> bool:
        """All of whom are admitted."""
        return self.capacity is oo and self.attempts == self.birth and n not in names_in(self.birth)

    def completed(self, values: Mapping[Symbol, Expr]) -> Mapping[Symbol, Expr]:
        return completed(self.service, values) if self.service else values

    def check_values(self, values: Mapping[Symbol, Expr]) -> None:
        if self.service:
            self.service.check_values(values)
        rates = (self.birth, self.death, self.attempts)
        if any(name not in values for rate in (*rates, self.capacity) for name in names_in(rate) - {n}):
            return
        if self.birth.is_nonnegative and self.death.is_nonnegative and self.birth == self.attempts:
            return
        at = Evaluator(values, 20)
        birth, death, attempts = (at.compile(rate, frozenset([n])) for rate in rates)
        for state in range(min(at(self.capacity), _SCANNED_STATES)):
            try:
                joining, leaving, arriving = birth({n: state}), death({n: state + 1}), attempts({n: state})
                if joining == 0:
                    return
                too_many = at.numbers.sign_of_difference(joining, arriving) > 0
                faults = {
                    f"The birth rate is negative in state {state}": joining < 0,
                    f"The death rate is negative in state {state + 1}": leaving < 0,
                    f"The joining probability is more than 1 in state {state}": too_many,
                }
                fault = next((fault for fault, found in faults.items() if found), None)
            except (ZeroDivisionError, TypeError, ValueError):
                fault = f"The rates between states {state} and {state + 1} are not finite real numbers"
            if fault:
                raise SymqError(f"{fault}, at the given values.")

    def with_values(self, values: Mapping[Symbol, Expr]) -> Self:
        rates = {
            name: getattr(self, name) for name in ("birth", "death", "attempts", "abandonment", "servers", "capacity")
        }
        kept = {symbol: value for symbol, value in values.items() if symbol != self.twin_rate}
        changed = {name: substitute(rate, kept) for name, rate in rates.items() if rate is not None}
        return replace(self, **changed, service=self.service and self.service.with_values(kept))
