"""Constant rates with no bound: the transient law of M/M/1, by a transform in the state and one in time."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Expr

from symq.algebra.forms import tidy
from symq.algebra.sums import geometric_moment
from symq.core import symbols
from symq.core.chain import gap
from symq.core.display import Between, Ratio, factors, terms
from symq.core.document import Equation, prose
from symq.core.expressions import ranged, substitute
from symq.core.implicit import Coefficient, InverseLaplace
from symq.core.work import Work, derived
from symq.methods.inversion import INVERSION
from symq.methods.opening import counter
from symq.methods.stability import NO_STEADY_STATE
from symq.methods.transients.opening import (
    GENERATING,
    adopt,
    generating_equation,
    letters,
    mean_line,
    start,
    substitute_back,
)

_DOUBLE = symbols.function("G^*")


def intensity(work: Work) -> Expr:
    """ρ. The stationary law may have named it already, or may yet."""
    return work.abbreviation(work.model.birth / work.model.death, "rho", "r", reason="traffic intensity")


@dataclass(frozen=True)
class Transformed:
    equation: Equation
    root: Expr
    spread: Expr
    rho: Expr


@derived
def _transformed(work: Work) -> Transformed:
    birth, death, p, (n, z, s, t, i) = work.model.birth, work.model.death, start(work), letters(work, "nzsti")
    star, whole, j = symbols.sequence(f"{p.name}^*"), _DOUBLE(z, s), counter(work)

    def right_side(function: Expr, empty: Expr) -> Expr:
        return factors(Ratio(1 - z, z), terms(factors(death - birth * z, function), -death * empty))

    pde = generating_equation(work, right_side(GENERATING(z, t), p(0, t)))
    work.require(sp.Gt(s, 0, evaluate=False), "The Laplace transform in time needs a positive argument")
    work.section("The Laplace transform in time")
    work.say(
        "Mark the Laplace transform in {} with a star. As the generating function starts from {}, {} becomes",
        t,
        z**i,
        pde,
    )
    line = work.chain(terms(s * whole, -(z**i))).cite(right_side(whole, star(0, s)), "the transform of a derivative")
    top, bottom = (
        terms(z ** (i + 1), -factors(death, 1 - z, star(0, s))),
        terms(s * z, -factors(1 - z, death - birth * z)),
    )
    work.say("This is algebraic, with the solution")
    solved = work.chain(whole).follows(
        Ratio(top, bottom), prose("solving {}", line.equation), gap(line.equation) * z / bottom
    )
    spread, root = work.name("R", "D", make=symbols.function)(s), work.name("xi", "eta", make=symbols.function)(s)
    work.say("One unknown is left. The denominator is a quadratic in {}, whose smaller root is given by", z)
    work.chain(spread).define(sp.sqrt((birth + death + s) ** 2 - 4 * birth * death))
    work.chain(root).define(Ratio(terms(birth, death, s, -spread), 2 * birth))
    work.chain(substitute(bottom, {z: root})).equals(sp.S.Zero, work.by(root))
    work.chain(root).equals(sp.S.One, prose("for {}", sp.Gt(s, 0, evaluate=False)), "<")
    work.say(
        "The transform is finite inside the unit disc. This root lies there, so the numerator must vanish at it too:"
    )
    zero = work.chain(substitute(top, {z: root})).cite(
        sp.S.Zero, "the analyticity of a generating function", "analyticity"
    )
    empty = work.chain(star(0, s), where=sp.true)
    empty.follows(
        root ** (i + 1) / (death * (1 - root)),
        prose("solving {}", zero.equation),
        -gap(zero.equation) / (death * (1 - root)),
    )
    work.bind(whole, substitute(solved.last, {star(0, s): empty.last}), solved.equation)
    work.say("Put that in, and expand in {}. With", z)
    rho = intensity(work)
    work.say("the coefficient of {} is a sum of powers of the root:", z**n)
    direct = rho ** sp.Max(n - i, 0) * root ** sp.Abs(n - i)
    line = work.chain(star(n, s), over=Between(0, n, sp.oo)).define(
        Coefficient(whole, z, n), prose("by {} and {}", solved.equation, empty.equation)
    )

    def with_tail(tail: Expr) -> Expr:
        return factors(1 / spread, terms(direct, rho**n * root ** (n + i + 1), factors(1 - rho, rho**n, tail)))

    line.equals(with_tail(ranged(sp.Sum, root**j, (j, n + i + 2, sp.oo))), "partial fractions")
    line.equals(with_tail(root ** (n + i + 2) / (1 - root)), "geometric series")
    return Transformed(line.result(), root, spread, rho)


def transform(work: Work) -> Equation:
    return _transformed(work).equation


def _bessel(work: Work, order: Expr) -> Any:
    (t,) = letters(work, "t")
    return sp.besseli(order, work.shared("a", "b", make=symbols.positive) * t, evaluate=False)


@derived
def law(work: Work) -> Equation:
    found, p, (n, s, t, i) = _transformed(work), start(work), letters(work, "nsti")
    birth, death, rho, j = work.model.birth, work.model.death, found.rho, counter(work)
    decay, a = sp.exp(-(birth + death) * t), work.shared("a", "b", make=symbols.positive)
    work.section("The law at time {}", t)
    work.say("Each power of the root is a known transform. With")
    work.chain(a).define(2 * sp.sqrt(birth * death))
    work.abbreviations.append(a)
    work.say("the pair is")
    pair = work.chain(InverseLaplace(Ratio(found.root**j, found.spread), s, t), where=sp.Ge(j, 0, evaluate=False))
    pair.equals(factors(decay, rho ** (-j / 2), _bessel(work, j)), "table of transforms")
    work.say("Inverting the series in {} term by term gives the law, for every load:", found.equation)
    tail = factors(1 - rho, rho**n, ranged(sp.Sum, factors(rho ** (-j / 2), _bessel(work, j)), (j, n + i + 2, sp.oo)))
    heads = (factors(rho ** ((n - i - less) / 2), _bessel(work, order)) for less, order in ((0, n - i), (1, n + i + 1)))
    line = work.chain(p(n, t), over=Between(0, n, sp.oo)).cite(
        factors(decay, terms(*heads, tail)), INVERSION, "term by term"
    )
    equation = adopt(work, line)
    substitute_back(work)
    return equation


@derived
def mean(work: Work) -> Equation:
    line, rho, (n, t, i) = mean_line(work, law(work)), _transformed(work).rho, letters(work, "nti")
    j, decay = (
        sp.Symbol(counter(work).name, integer=True),
        sp.exp(-(work.model.birth + work.model.death) * t),
    )
    free = ranged(sp.Sum, factors(i + j, rho ** (j / 2), _bessel(work, j)), (j, 1 - i, sp.oo))
    lifted = tidy(geometric_moment(sp.S.One, n, rho, j - i - 2, work.facts))
    reflected = ranged(sp.Sum, factors(rho ** (1 - j / 2), _bessel(work, j), lifted), (j, i + 2, sp.oo))
    return line.equals(factors(decay, terms(free, reflected)), "changing the order of the sums").result()


@derived
def long_run(work: Work) -> Equation:
    found, p, (n, s, t) = _transformed(work), start(work), letters(work, "nst")
    work.require(sp.Lt(found.rho, 1), NO_STEADY_STATE)
    work.section("The limit for large {}", t)
    work.say(
        "For {} the root tends to 1 as {} tends to 0, and only the last term of {} has a pole there:",
        sp.Lt(found.rho, 1),
        s,
        found.equation,
    )
    line = work.chain(sp.Limit(p(n, t), t, sp.oo)).cite(
        sp.Limit(s * found.equation.lhs, s, 0), "the final value theorem"
    )
    line.equals(factors(1 - found.rho, found.rho**n), work.by(found.equation.lhs)).equation.boxed = True
    work.say("This is the stationary law, whatever the start.")
    return line.equation
