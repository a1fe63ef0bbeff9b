"""A birth-death process, declared by its rates."""

from dataclasses import dataclass

from sympy import Expr, oo

from symq.models.system import System


@dataclass(frozen=True, kw_only=True)
class BirthDeath(System):
    """Rates are expressions in the state `symq.core.symbols.n`."""

    birth: Expr  # The rate at which customers join, below the capacity.
    death: Expr  # The rate at which customers leave, for n ≥ 1.
    attempts: Expr  # The rate at which customers arrive, those who are lost included.
    servers: Expr
    capacity: Expr = oo
