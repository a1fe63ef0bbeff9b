"""A birth-death process, declared by its rates."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from sympy import Expr, Symbol, oo

from symq.core.expressions import substitute
from symq.models.system import System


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
    queue_caveat: str | None = None  # Goes with every result that depends on who counts as waiting.

    def with_values(self, values: Mapping[Symbol, Expr]) -> Self:
        rates = {name: getattr(self, name) for name in ("birth", "death", "attempts", "abandonment")}
        return replace(self, **{name: substitute(rate, values) for name, rate in rates.items() if rate is not None})
