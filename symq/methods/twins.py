"""Results of the birth-death method, for a method that has shown part of its model to behave like a Markovian queue."""

from functools import cache

import sympy as sp
from sympy import Expr

from symq.core import symbols
from symq.core.expressions import substitute
from symq.core.work import Work
from symq.methods import birth_death
from symq.models.markovian import exponential

_MOST_WRITTEN_OUT = 4
_EMPTY = symbols.positive("pi_0")


@cache
def _work(servers: int | str | None, capacity: str | None = None) -> Work:
    return Work(
        exponential(servers, capacity), ["lambda", "mu", "c", *(argument.name for argument in symbols.ARGUMENTS)]
    )


@cache
def _formula(servers: int | str | None, quantity: str, keep_empty: bool) -> tuple[Expr, dict[Expr, Expr]]:
    work = _work(servers)
    equation = work.run(quantity, lambda: birth_death.quantities(work.model)[quantity].derive(work))[0]
    kept = [*work.abbreviations, *[_EMPTY] * keep_empty]
    formula = work.scope.unfold(equation.steps[-equation.forms].rhs, keep=kept)
    return formula, {name: work.scope.unfold(name) for name in work.abbreviations}


def markovian(quantity: str, rate: Expr, service: Expr, servers: Expr, load: Expr, empty: Expr | None = None) -> Expr:
    """A quantity of M/M/c. `load` is ρ; with infinitely many servers, λ/μ. `empty` is a name for π_0."""
    formula, meanings = _formula(1 if servers == 1 else None if servers is sp.oo else "c", quantity, empty is not None)
    offered = load if servers is sp.oo else servers * load
    values = {name: offered if meaning == symbols.lam / symbols.mu else load for name, meaning in meanings.items()}
    formula = substitute(
        formula, values | {symbols.lam: rate, symbols.mu: service, symbols.c: servers, _EMPTY: empty or _EMPTY}
    )
    short = [total for total in formula.atoms(sp.Sum) if servers.is_Integer and servers <= _MOST_WRITTEN_OUT]
    return formula.xreplace({total: total.doit(deep=False) for total in short})


def erlang_formula(is_loss: bool, servers: Expr, load: Expr) -> Expr:
    """Erlang B or Erlang C, for an offered load."""
    work = _work("c", "c") if is_loss else _work("c")
    quantity = "p_block" if is_loss else "p_wait"
    equation = work.run(quantity, lambda: birth_death.quantities(work.model)[quantity].derive(work))[0]
    return substitute(work.scope.unfold(equation.rhs), {symbols.lam: load, symbols.mu: sp.S.One, symbols.c: servers})
