"""The least root of x = f(x): in closed form where there is one, and else by name."""

from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from symq.algebra.forms import size, tidy
from symq.algebra.products import linear_parts
from symq.core.document import Equation
from symq.core.expressions import free_in, substitute
from symq.core.implicit import FixedPoint
from symq.core.work import Work

_MOST_EXPANDED_DEGREE = 3


def unknown(work: Work) -> Symbol:
    return work.shared("x", "y", "u", make=lambda name: Symbol(name, real=True))


def closed_root(image: Expr, x: Symbol, without_one: bool) -> tuple[Expr, str] | None:
    """The root, and how it is found. `without_one` says that 1 is a root too, and a larger one."""
    front, moving = sp.powsimp(image).as_independent(x, as_Add=False)
    if moving.func is sp.exp and (line := linear_parts(sp.expand_mul(moving.args[0]), x)):
        return -sp.LambertW(-line[1] * front * sp.exp(line[0])) / line[1], "Lambert's function"
    exponents = [power.exp for power in image.atoms(sp.Pow) if x in free_in(power)]
    if not image.is_rational_function(x) or any(abs(exponent) > _MOST_EXPANDED_DEGREE for exponent in exponents):
        return None
    polynomial = sp.Poly(sp.together(image - x).as_numer_denom()[0], x)
    polynomial = (polynomial.quo(sp.Poly(x - 1, x)) if without_one else polynomial).primitive()[1]
    if polynomial.degree() == 1:
        return tidy(-polynomial.TC() / polynomial.LC()), "solving the quadratic"
    if polynomial.degree() != 2:
        return None
    # The sum and product of the roots do not depend on the sign of the polynomial.
    top, bottom = sp.fraction(sp.factor(-polynomial.nth(1) / polynomial.LC()))
    product = sp.factor(polynomial.TC() / polynomial.LC() * bottom**2)
    inner = min(top**2 - 4 * product, sp.factor(sp.expand(top**2 - 4 * product)), key=size)
    return (top - sp.sqrt(inner)) / (2 * bottom), "the smaller root of a quadratic"


def least_root(work: Work, name: Symbol, function: Any, below_one: Basic) -> Equation:
    """Define the root of x = f(x) for a generating function f, which is below 1 under the given condition."""
    x = unknown(work)
    line = work.chain(name).define(FixedPoint(function(x), x))
    work.abbreviations.append(name)
    image = work.scope.unfold(function(x))
    with work.concretely():
        if found := closed_root(image, x, without_one=True):
            line.equation.where = None if below_one in work.facts else below_one
            line.attempt(in_load(work, found[0]), found[1])
        return line.done()


def in_load(work: Work, expr: Expr) -> Expr:
    """The expression with λ written as ρμ, if that removes μ."""
    for rho in (name for name in work.abbreviations if name.name in ("rho", "r")):
        top, bottom = sp.fraction(work.scope.unfold(rho))
        if top.is_Symbol:
            changed = sp.factor_terms(substitute(expr, {top: rho * bottom}))
            changed = changed.replace(
                lambda part: part.is_Pow and part.exp == sp.S.Half, lambda part: sp.sqrt(sp.factor(part.base))
            )
            changed = sp.factor_terms(changed)
            if free_in(changed).isdisjoint(free_in(bottom)):
                return changed
    return expr
