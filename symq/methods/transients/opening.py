"""What the time-dependent methods share: the start, the generating function, and the check by substitution."""

from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from symq.core import symbols
from symq.core.chain import Chain
from symq.core.display import Cases, factors, terms
from symq.core.document import Equation
from symq.core.expressions import ranged
from symq.core.work import Work, derived
from symq.methods.birth_death.balance import KOLMOGOROV, cases, forward_equations, net_flow
from symq.methods.birth_death.process import process

GENERATING = symbols.function("G")


def letters(work: Work, names: str) -> list[Symbol]:
    return [work.model.argument(getattr(symbols, name)) for name in names]


@derived
def start(work: Work) -> Any:
    """The name of the law at time t."""
    p, top, (i,) = forward_equations(work), process(work).top, letters(work, "i")
    work.require(sp.Le(i, top), "The initial state cannot exceed the highest state")
    work.section("The forward equations")
    work.say("The process starts in the state {}, so {}.", i, sp.Eq(p(i, 0), 1))
    return p


@derived
def generating_equation(work: Work, right_side: Expr) -> Equation:
    """Sum the forward equations. `right_side` is what that comes to, in G(z, t)."""
    p, chain, (n, z, t) = start(work), process(work), letters(work, "nzt")
    inside = sp.Lt(sp.Abs(z), 1)
    work.section("The generating function at time {}", t)
    work.say("One generating function turns the infinitely many equations into one:")
    work.chain(GENERATING(z, t)).define(ranged(sp.Sum, factors(p(n, t), z**n), (n, 0, sp.oo)))
    work.say("Multiply the equation of the state {} by {}, and sum:", n, z**n)
    first, others = (net_flow(chain, state, lambda at: p(at, t)) for state in (sp.S.Zero, n))
    summed = terms(first, ranged(sp.Sum, factors(others, z**n), (n, 1, sp.oo)))
    line = work.chain(sp.Derivative(GENERATING(z, t), t), where=inside).cite(summed, KOLMOGOROV, "Kolmogorov")
    return line.equals(right_side, "shifting the sums").equation


def adopt(work: Work, line: Chain) -> Equation:
    """Box a formula for a family that has so far been an unknown, and let the name stand for it."""
    work.bind(line.equation.lhs, line.last, line.equation)
    line.equation.boxed = True
    return line.equation


def substitute_back(work: Work) -> None:
    """Have the kernel confirm that the law found solves the forward equations, and starts as it should."""
    p, chain, (n, t, i) = start(work), process(work), letters(work, "nti")
    work.say("As a check, the formula satisfies the forward equations and the initial condition:")
    for state, where in cases(chain):
        line = work.chain(sp.Derivative(p(state, t), t), where=where)
        line.equals(net_flow(chain, state, lambda at: p(at, t)), "substituting")
    at_start = Cases((1, sp.Eq(n, i)), (0, sp.Ne(n, i)))
    work.chain(p(n, 0), where=chain.states() if chain.is_finite else None).equals(at_start, "substituting")


def mean_line(work: Work, law: Equation) -> Chain:
    n, t = letters(work, "nt")
    work.section("The mean at time {}", t)
    work.say("The mean number at time {} is the first moment of that law:", t)
    return work.chain(symbols.function("L")(t)).define(ranged(sp.Sum, factors(n, law.lhs), (n, 0, process(work).top)))
