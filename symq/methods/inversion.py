"""Back from a transform: by residues where it is rational, and else by name."""

from collections.abc import Callable

import sympy as sp
from sympy import Basic, Expr, Symbol

from symq.algebra.forms import merged, size, tidy
from symq.core import symbols
from symq.core.chain import Chain
from symq.core.display import Ratio, factors, terms
from symq.core.expressions import free_in, substitute
from symq.core.implicit import Coefficient, DerivativeAt, InverseLaplace, OverRoots
from symq.core.work import Work

INVERSION = "the uniqueness of Laplace transforms"
_MOST_POLES = 10


def _rational(work: Work, expr: Expr, x: Symbol) -> tuple[Expr, list[tuple[sp.Poly, int]]] | None:
    """The numerator, and the factors of the denominator, of a proper rational function in lowest terms."""
    expr = work.scope.unfold(expr)
    heights = [power.exp for power in expr.atoms(sp.Pow) if x in free_in(power)]
    if not expr.is_rational_function(x) or any(abs(height) > _MOST_POLES for height in heights):
        return None
    if not expr.is_rational_function() or len(free_in(expr)) > 8:
        return None
    top, bottom = sp.fraction(sp.factor(expr))
    front, moving = bottom.as_independent(x, as_Add=False)
    poles = [(sp.Poly(base, x), int(times)) for base, times in moving.as_powers_dict().items() if base != 1]
    degree = sum(factor.degree() * times for factor, times in poles)
    if not sp.degree(top, x) < degree <= _MOST_POLES + 1 or any(f.degree() > 1 and times > 1 for f, times in poles):
        return None
    return top / front, sorted(poles, key=lambda pole: (pole[0].degree(), size(pole[0].as_expr())))


def residues(
    work: Work, expr: Expr, x: Symbol, weight: Callable[[Expr], Expr], sign: int = 1, roots: dict | None = None
) -> Expr | None:
    """The sum of the residues of expr · weight at the poles of expr. Names that it needs are defined on the page.

    `roots` keeps those names for the next call; it also asks for explicit roots or none.
    """
    if (found := _rational(work, expr, x)) is None:
        return None
    top, poles = found
    if roots is not None and any(factor.degree() > 2 for factor, _ in poles):
        return None
    roots = {} if roots is None else roots
    parts = []
    for factor, times in poles:
        rest = sign * top / sp.Mul(*(other.as_expr() ** power for other, power in poles if other != factor))
        if factor.degree() == 1:
            root, regular = tidy(-factor.TC() / factor.LC(), work.facts), rest / factor.LC() ** times
            value = (regular * weight(x)).diff(x, times - 1) / sp.factorial(times - 1) / weight(x)
            parts.append(
                tidy(substitute(sp.expand_mul(value) if times > 1 else value, {x: root}), work.facts) * weight(root)
            )
        elif factor.degree() == 2 and not _may_be_complex(work, factor):
            first, second = roots[factor] = roots.get(factor) or _two_roots(work, factor)
            for root, other in ((first, second), (second, first)):
                share = tidy(substitute(rest, {x: root}) / factor.LC(), work.facts)
                parts.append(factors(share / (root - other), weight(root)))
        else:
            name = work.name("D", make=symbols.function)
            work.say("The poles that are left are the roots of")
            work.chain(name(x)).define(factor.as_expr())
            term = factors(Ratio(tidy(rest, work.facts), DerivativeAt(name(x), x, x, 1)), weight(x))
            parts.append(OverRoots((term, name(x)), x, factor.degree()))
    return terms(*(merged(part) if part.is_Mul else part for part in parts))


def _may_be_complex(work: Work, quadratic: sp.Poly) -> bool:
    return work.kernel.judge(quadratic.discriminant(), sp.S.Zero, work.facts, ">").outcome not in ("proved", "tested")


def _two_roots(work: Work, quadratic: sp.Poly) -> list[Symbol]:
    a, b, c = (sp.factor(coefficient) for coefficient in quadratic.all_coeffs())
    if (shared := sp.gcd(a, b)).is_positive:
        a, b, c = a / shared, b / shared, c / shared
    if a.could_extract_minus_sign():
        a, b, c = -a, -b, -c
    spread = sp.sqrt(min(b**2 - 4 * a * c, sp.factor(sp.expand(b**2 - 4 * a * c)), key=size))
    work.say(
        "The denominator has the factor {}, whose roots are", sp.collect(quadratic.as_expr(), quadratic.gen, sp.factor)
    )
    roots = []
    for sign in (1, -1):
        value = Ratio(terms(tidy(-b), sign * spread), 2 * a)
        roots.append(work.abbreviate(value, "r_1", "r_2", "r_3", "r_4", make=lambda name: Symbol(name, real=True)))
    return roots


def invert_series(work: Work, name: Basic, pgf: Expr, z: Symbol, n: Symbol) -> Chain:
    """Write and box the coefficients of a generating function."""
    with work.concretely():
        explicit = residues(work, pgf, z, lambda pole: pole ** (-n - 1), sign=-1)
    line = work.chain(name).define(Coefficient(pgf, z, n))
    with work.concretely():
        if explicit is not None:
            line.attempt(explicit, "partial fractions")
        line.result()
    return line


def invert_laplace(work: Work, name: Basic, transform: Expr, s: Symbol, t: Symbol) -> Chain:
    """Write a function of t from its transform."""
    with work.concretely():
        explicit = residues(work, transform, s, lambda pole: sp.exp(pole * t))
        line = work.chain(name).cite(InverseLaplace(transform, s, t), INVERSION, "inversion")
        if explicit is not None:
            line.attempt(explicit, "partial fractions")
    return line
