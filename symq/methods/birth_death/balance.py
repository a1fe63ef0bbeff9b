"""From the generator to the cut equations."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from symq.core import symbols
from symq.core.chain import gap
from symq.core.display import BLANK, DDOTS, factors, plain, terms
from symq.core.document import Equation, prose
from symq.core.expressions import substitute
from symq.core.work import Work, derived
from symq.methods.birth_death.process import Process, process, require_irreducible
from symq.models.birth_death import BirthDeath

KOLMOGOROV = "Kolmogorov's forward equations"
_LARGEST_WHOLE_GENERATOR = 4


@dataclass(frozen=True)
class Balance:
    pi: Any
    cut: Equation


def _minus(expr: Expr) -> Expr:
    return sp.Mul(-1, expr, evaluate=False) if not expr.is_Number and not expr.is_Mul else -expr


def flows(chain: Process, state: Expr, law: Any) -> tuple[Expr, list[Expr]]:
    """The flow of probability out of a state, and the flows into it."""
    rates, inward = [], []
    if state != chain.top:
        rates.append(chain.birth(state))
    if state != 0:
        rates.append(chain.death(state))
        inward.append(factors(chain.birth(state - 1), law(state - 1)))
    if state != chain.top:
        inward.append(factors(chain.death(state + 1), law(state + 1)))
    total = terms(*rates)
    return factors(total, law(state)) if total != 0 else total, [flow for flow in inward if plain(flow) != 0]


def _generator(chain: Process) -> sp.ImmutableMatrix:
    whole = chain.top.is_Integer and chain.top <= _LARGEST_WHOLE_GENERATOR
    last = int(chain.top) if whole else 4
    rows = [[BLANK] * (last + 1) for _ in range(last + 1 if chain.is_finite else last)]
    for at, row in enumerate(rows):
        state = chain.top if at == last else sp.Integer(at)
        if at == 3 and not whole:
            row[2:] = [DDOTS] * 3
            continue
        moves = {at + 1: chain.birth(state)} if at < last else {}
        moves |= {at - 1: chain.death(state)} if at else {}
        for column, rate in (moves | {at: _minus(terms(*moves.values()))}).items():
            row[column] = rate
    return sp.ImmutableMatrix(rows)


def cases(chain: Process) -> list[tuple[Expr, Any]]:
    """The states that have an equation of their own."""
    states = [(sp.S.Zero, None), *([(chain.n, chain.states(1, 1))] if chain.top != 1 else [])]
    return states + ([(chain.top, None)] if chain.is_finite else [])


def net_flow(chain: Process, state: Expr, law: Any) -> Expr:
    outward, inward = flows(chain, state, law)
    return terms(*inward, _minus(outward) if plain(outward) != 0 else sp.S.Zero)


@derived
def forward_equations(work: Work[BirthDeath]) -> Any:
    """The name of the law at time t."""
    chain, p = process(work), work.family("p", "P", "q")
    n, t = chain.n, work.model.argument(symbols.t)
    work.section("The forward equations")
    work.say("The generator holds the rates off its diagonal, and each of its rows sums to zero:")
    generator = work.name("Q", "G", make=Symbol)
    work.chain(generator).define(_generator(chain), "blank entries are 0")

    work.say(
        "Let {} be the probability of state {} at time {}. It changes by the flow in, less the flow out:", p(n, t), n, t
    )
    for state, where in cases(chain):
        line = work.chain(sp.Derivative(p(state, t), t), where=where)
        line.cite(net_flow(chain, state, lambda at: p(at, t)), KOLMOGOROV, "Kolmogorov")
    return p


@derived
def balance(work: Work[BirthDeath]) -> Balance:
    require_irreducible(work)
    chain, p, pi = process(work), forward_equations(work), work.family("pi", "p", "x")
    n, t = chain.n, work.model.argument(symbols.t)
    work.section("Balance equations")
    work.say(
        "In a steady state {} does not change. Call it {}: then the flow out of each state equals the flow in "
        "(global balance).",
        p(n, t),
        pi(n),
    )
    written = []
    for state, where in cases(chain):
        outward, inward = flows(chain, state, pi)
        equation = work.chain(outward, where=where).cite(
            terms(*inward), "stationarity", prose("balance of state {}", state)
        )
        written.append(equation.equation)

    work.say(
        "Adding the equations of the states 0 to {} cancels every flow among those states. "
        "What is left is the flow across the cut between {} and {}:",
        n,
        n,
        n + 1,
    )
    outward, inward = flows(chain, n, pi)
    inner = plain(outward - sp.Add(*inward))
    cut = work.chain(factors(chain.birth(n), pi(n)), where=chain.states(0, 1))
    cut.by_induction(
        factors(chain.death(n + 1), pi(n + 1)),
        prose("by induction from {}", written[0]),
        (n, 0),
        (gap(written[0]), sp.S.One, substitute(inner, {n: n + 1})),
    )
    return Balance(pi, cut.equation)
