"""Rates that are linear in the state: the generating function's equation is solved along its characteristics."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Expr

from symq.algebra.forms import tidy
from symq.algebra.integrals import closed_integral
from symq.algebra.products import linear_parts
from symq.core import symbols
from symq.core.display import Between, Cases, Ratio, factors, terms
from symq.core.document import Equation, prose
from symq.core.expressions import ranged
from symq.core.facts import decide
from symq.core.implicit import Coefficient, DerivativeAt
from symq.core.work import Work, derived
from symq.methods.opening import counter
from symq.methods.times import MOMENTS
from symq.methods.transients.opening import GENERATING, adopt, generating_equation, letters, start, substitute_back
from symq.models.birth_death import BirthDeath


def linear_rates(model: BirthDeath) -> tuple[Expr, Expr, Expr] | None:
    """The rate of immigration, and each member's rates of birth and of death."""
    birth, death = (linear_parts(rate, symbols.n) for rate in (model.birth, model.death))
    if model.capacity is not sp.oo or not birth or not death or death[0] != 0:
        return None
    return (*birth, death[1]) if all(rate.is_nonnegative for rate in birth) else None


@dataclass(frozen=True)
class Solution:
    equation: Equation
    lived: Expr  # u(t).
    growth: Expr


@derived
def _solution(work: Work) -> Solution:
    rates = linear_rates(work.model)
    assert rates is not None
    (alpha, birth, death), (z, t, i), x = rates, letters(work, "zti"), symbols.positive("x")
    whole, speed = GENERATING(z, t), factors(z - 1, birth * z - death) if birth else factors(death, 1 - z)

    def right_side(function: Expr, source: Expr) -> Expr:
        along = factors(speed, sp.Derivative(function, z)) if birth or death else 0
        return terms(along, factors(source, z - 1, function) if source else 0)

    pde = generating_equation(work, right_side(whole, alpha))
    work.require(sp.Le(sp.Abs(z), 1), "The generating function is given only in the unit disc")
    growth, lived = sp.exp((birth - death) * t), work.name("u", "v", make=symbols.function)(t)
    work.section("The characteristics")
    work.say("This is a linear equation of the first order. Its solution is shortest in terms of")
    line = work.chain(lived).define(ranged(sp.Integral, sp.exp((birth - death) * x), (x, 0, t)))
    apart, level = tidy(closed_integral(sp.exp((birth - death) * x), x, sp.S.Zero, t)), sp.Eq(birth, death)
    may_be_level = birth and death and decide(level, work.facts) is None
    line.equals(Cases((apart, level.negated), (t, level)) if may_be_level else apart, "integrating").done()
    foot, spread = (
        work.name("zeta", "xi", make=symbols.function)(z, t),
        terms(1, factors(birth, lived, 1 - z) if birth else 0),
    )
    work.say("Followed back to time 0, the characteristic through {} arrives at", sp.Tuple(z, t))
    work.chain(foot).define(terms(1, -(Ratio(factors(growth, 1 - z), spread) if birth else factors(growth, 1 - z))))
    work.say("That is right, because it equals {} at time 0, and does not change along the characteristic:", z)
    work.chain(sp.Derivative(foot, t), where=sp.Lt(sp.Abs(z), 1)).equals(right_side(foot, sp.S.Zero), "differentiating")
    gained = spread ** (-alpha / birth) if birth and alpha else sp.exp(-alpha * lived * (1 - z))
    work.say(
        "At time 0 the function is {}.{} So",
        z**i,
        prose(" On the way it grows at the rate {}.", factors(alpha, z - 1)) if alpha else "",
    )
    solved = adopt(
        work, work.chain(whole).cite(factors(foot**i, gained), "the method of characteristics", "characteristics")
    )
    work.say("As a check, it satisfies {}:", pde)
    work.chain(sp.Derivative(whole, t), where=sp.Lt(sp.Abs(z), 1)).equals(pde.rhs, "substituting")
    return Solution(solved, lived, growth)


def generating_function(work: Work) -> Equation:
    return _solution(work).equation


def _chance(work: Work, value: Expr, name: str, meaning: str) -> Expr:
    if value == 0:
        return value
    found: Any = work.name(name, "q", make=symbols.function)(*letters(work, "t"))
    work.say(meaning)
    line = work.chain(found).define(value)
    if not (opened := work.scope.unfold(value)).has(sp.Piecewise):
        line.equals(tidy(opened), work.by(value)).done()
    return found


@derived
def law(work: Work) -> Equation:
    found, p, rates = _solution(work), start(work), linear_rates(work.model)
    assert rates is not None
    (alpha, birth, death), (n, z, t, i), j = (
        rates,
        letters(work, "nzti"),
        counter(work),
    )
    work.section("The law at time {}", t)
    scale = 1 + birth * found.lived
    gone = _chance(
        work, death * found.lived / scale, "q", "A member at time 0 has left nobody by now with the probability"
    )
    ratio = _chance(
        work,
        birth * found.lived / scale,
        "r",
        "The size of a family that has not died out is geometric, with the ratio",
    )

    def newcomers(families: Expr) -> Expr:
        """The chance that so many living families, and the immigrants, are n in all."""
        more = n - families
        if not birth:
            mean = alpha * found.lived
            return sp.exp(-mean) * sp.Pow(mean, more, evaluate=False) / sp.factorial(more)
        shape = families + alpha / birth
        return factors(Ratio(sp.rf(shape, more), sp.factorial(more)), (1 - ratio) ** shape, ratio**more)

    def survive(families: Expr) -> Expr:
        return factors(sp.binomial(i, families), (1 - gone) ** families, gone ** (i - families))

    if not death:
        value = Cases((newcomers(i), sp.Ge(n, i)), (0, sp.Lt(n, i)))
    elif not birth and not alpha:
        value = Cases((survive(n), sp.Le(n, i)), (0, sp.Gt(n, i)))
    else:
        value = ranged(sp.Sum, factors(survive(j), newcomers(j)), (j, 0, sp.Min(i, n)))
    work.say("In these terms each factor of the generating function is a known series:")
    line = work.chain(p(n, t), over=Between(0, n, sp.oo)).define(
        Coefficient(GENERATING(z, t), z, n), prose("by {}", found.equation)
    )
    equation = line.equals(
        value, "binomial series" if birth or not alpha else "binomial and exponential series"
    ).result()
    substitute_back(work)
    return equation


@derived
def mean(work: Work) -> Equation:
    found, (z, t, i), rates = _solution(work), letters(work, "zti"), linear_rates(work.model)
    assert rates is not None
    work.section("The mean at time {}", t)
    work.say("The mean is the slope of the generating function at 1:")
    line = work.chain(symbols.function("L")(t)).cite(DerivativeAt(GENERATING(z, t), z, 1, 1), MOMENTS, "the mean")
    line.equals(terms(i * found.growth, rates[0] * found.lived), "differentiating")
    if rates[0] and not (lived := work.scope.unfold(found.lived)).has(sp.Piecewise):
        line.equals(terms(i * found.growth, tidy(rates[0] * lived)), work.by(found.lived))
    return line.result()
