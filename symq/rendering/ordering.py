"""The order in which a textbook writes terms and factors: 1 − ρ, n + 1, μ − λ, (1 − ρ)ρⁿ."""

from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from sympy import Basic, Expr
from sympy.core.function import AppliedUndef

from symq.algebra.forms import merged, size
from symq.core.display import Cases, Filled, Layout, Reciprocal, Terms, plain
from symq.core.expressions import Opaque, free_in, transformed, walk
from symq.core.implicit import Implicit

RANGED = (sp.Sum, sp.Product, sp.Integral, sp.Limit, sp.Derivative, sp.Subs)
_USUAL_ORDER = ("N", "K", "n", "c", "L", "W", "lambda", "mu", "theta", "a", "rho", "s", "t", "z")
_TRAILING = 10  # Factors from this rank on stand after a fraction, not in it.


def is_negative(term: Basic) -> bool:
    """Whether a term is written with a leading minus."""
    if isinstance(term, Filled):
        return False
    return bool(term.is_extended_negative if term.is_Number else term.is_Mul and is_negative(term.args[0]))


def negated(term: Expr) -> Expr:
    """-term, with no sign moved into a bracket."""
    if not term.is_Mul:
        return -term
    number, *rest = term.args
    parts = rest if number == -1 else [-number, *rest]
    return parts[0] if len(parts) == 1 else sp.Mul(*parts, evaluate=False)


@lru_cache(maxsize=4096)
def _unfilled(expr: Basic) -> Basic:
    """A formula with numbers put in keeps the order that it had with names."""
    if expr.has(Filled):
        expr = transformed(expr, lambda part: part.args[0] if isinstance(part, Filled) else part)
    return plain(expr) if expr.has(Layout) and not isinstance(expr, Cases) else expr


@lru_cache(maxsize=8192)
def _spelled(expr: Basic) -> str:
    """What breaks ties. SymPy's printer is slow, and a long formula asks for each of its parts many times."""
    return str(expr)


def _name_rank(expr: Basic) -> list[tuple[int, str]]:
    names = [str(part.name) for part in walk(expr) if part.is_Symbol or isinstance(part, AppliedUndef)]
    stems = ((name.partition("_")[0], name) for name in names)
    return sorted(
        (_USUAL_ORDER.index(stem) if stem in _USUAL_ORDER else len(_USUAL_ORDER), name) for stem, name in stems
    )


def _degree(expr: Basic) -> float:
    if expr.is_Symbol:
        return 0 if expr.is_integer else 1
    if expr.is_Mul or expr.is_Add:
        return (sum if expr.is_Mul else max)(map(_degree, expr.args))
    if expr.is_Pow:
        exponent = expr.exp.xreplace({symbol: sp.Integer(10) for symbol in free_in(expr.exp)})
        return _degree(expr.base) * (float(exponent) if exponent.is_Rational and exponent > 0 else 0)
    return 0 if expr.is_number or expr.is_integer else 1


def _term_key(term: Basic) -> tuple[object, ...]:
    term = _unfilled(term)
    if isinstance(term, AppliedUndef | Opaque) or (term.is_Symbol and term.name[0] in "LW"):
        return 1, 0, _name_rank(term), _spelled(term)
    if any(part.is_Pow and part.exp == sp.S.Half and part.base.is_Add for part in sp.Mul.make_args(term)):
        return 3, 0, [], _spelled(term)
    return 0 if term.is_Number else 1 if term.has(sp.Sum) else 2, _degree(term), _name_rank(term), _spelled(term)


def ordered_terms(expr: Basic) -> list[Expr]:
    if isinstance(expr, Terms):
        return list(expr.args)
    if all(_unfilled(term).is_integer or _unfilled(term).is_Number for term in expr.args):
        # Counts and exponents: K − c + 1, n² + n.
        def key(term: Expr) -> tuple[object, ...]:
            bare = _unfilled(term)
            power = max((int(part.exp) for part in bare.atoms(sp.Pow) if part.exp.is_Integer), default=1)
            return bare.is_Number, is_negative(term), -power, _name_rank(bare), _spelled(bare)

        terms = sorted(expr.args, key=key)
    else:
        terms = sorted(expr.args, key=_term_key)
    first = next((at for at, term in enumerate(terms) if not is_negative(term)), 0)
    return [terms[first], *terms[:first], *terms[first + 1 :]]


def _factor_rank(factor: Basic) -> int:
    factor = _unfilled(factor)
    base, exponent = factor.as_base_exp() if factor.is_Pow else (factor, sp.S.One)
    if factor.is_Number:
        return 0
    if isinstance(factor, (*RANGED, Cases, sp.Piecewise)):
        return 13
    if factor.has(*RANGED, Cases, sp.Piecewise, Implicit):
        return 12
    if isinstance(base, AppliedUndef) and getattr(base, "subscripted", False):
        return _TRAILING if base.name in ("pi", "w") else 8
    if base.is_Symbol and base.name.startswith(("pi_", "P_")):
        return _TRAILING
    if isinstance(base, Opaque) or (base.is_Symbol and base.name.partition("_")[0] in ("L", "W")):
        return 9
    if isinstance(factor, sp.besseli | sp.besselk | sp.hyper | sp.lowergamma | sp.uppergamma):
        return 11
    if isinstance(factor, sp.binomial) or factor.is_number:
        return 1
    if not exponent.is_Number:
        return 7
    if isinstance(base, sp.factorial):
        return 4
    if base.is_integer:
        return 2 if base.is_Symbol else 3
    if base.is_Symbol and base.name == "t":
        return 7
    return 5 if base.is_Symbol else 6 if base.is_Add else 8 if isinstance(base, sp.exp) else 9


def _ordered_factors(factors: list[Expr]) -> list[Expr]:
    def key(factor: Expr) -> tuple[object, ...]:
        bare = _unfilled(factor)
        bracket = size(bare.as_base_exp()[0]) if bare.as_base_exp()[0].is_Add else 0
        return (
            _factor_rank(bare),
            bracket,
            _name_rank(bare.base if bare.is_Pow else bare),
            len(_spelled(bare)),
            _spelled(bare),
        )

    return sorted(factors, key=key)


@dataclass(frozen=True)
class Fraction:
    """A product as it is laid out: sign, binomials, the fraction, and what stands after it."""

    negative: bool
    before: list[Expr]
    top: list[Expr]
    bottom: list[Expr]
    after: list[Expr]


def _regrouped(factors: tuple[Expr, ...]) -> list[Expr]:
    """Undo what SymPy does as it builds: 2(1 − ρ) rather than 2 − 2ρ, and √(λμ) rather than √λ√μ."""
    number, kept, under_root = sp.S.One, [], []
    for factor in factors:
        base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
        if factor.is_Rational:
            number *= factor
        elif abs(exponent) == sp.S.Half and base.is_Symbol:
            under_root.append(base ** (2 * exponent))
        elif base.is_Add and exponent == -1 and (content := base.primitive())[0].is_Integer:
            number /= content[0]
            kept.append(1 / content[1])
        else:
            kept.append(factor)
    if len(under_root) > 1 and sp.numer(sp.Mul(*under_root)) != 1:
        return [number, *kept, sp.Pow(sp.Mul(*under_root), sp.S.Half, evaluate=False)]
    return [number, *kept, *map(sp.sqrt, under_root)]


def as_exponent(expr: Expr) -> Expr:
    """−(μ − λ)t rather than λt − μt."""
    if not expr.has(sp.Add) or expr.has(Layout):
        return expr
    form = merged(sp.factor_terms(expr))
    return form if size(form) <= size(expr) + 1 else expr


def as_fraction(expr: Expr) -> Fraction:
    negative = is_negative(expr)
    top: list[Expr] = []
    bottom: list[Expr] = []
    for factor in _regrouped(sp.Mul.make_args(negated(expr) if negative else expr)):
        if factor.is_Rational:
            top += [sp.Integer(factor.p)] if factor.p != 1 else []
            bottom += [sp.Integer(factor.q)] if factor.q != 1 else []
        elif factor.is_Pow and stands_below(factor):
            bottom.append(factor.base if factor.exp == -1 else sp.Pow(factor.base, -factor.exp, evaluate=False))
        else:
            top.append(factor)
    top, bottom = _ordered_factors(top), _ordered_factors(bottom)
    if not bottom:
        return Fraction(negative, [], top, [], [])
    before = [factor for factor in top if isinstance(factor, sp.binomial)]
    inside = [factor for factor in top if _factor_rank(factor) < _TRAILING and factor not in before]
    if not inside or any(_factor_rank(factor) >= _TRAILING or factor.has(AppliedUndef) for factor in bottom):
        inside = [factor for factor in top if _factor_rank(factor) < 12 and factor not in before]
    return Fraction(negative, before, inside, bottom, [factor for factor in top if factor not in (*inside, *before)])


def stands_below(power: Expr) -> bool:
    """Whether a power goes under the fraction bar, as ρ^(−2) and c^(c − n) do."""
    exponent = _unfilled(power.exp)
    if exponent.is_Add:
        return bool(power.base.is_integer) and is_negative(
            min(exponent.args, key=lambda t: _name_rank(t) or [(99, "")])
        )
    return is_negative(exponent)


def is_long_inverse(expr: Basic) -> bool:
    return isinstance(expr, Reciprocal) or (expr.is_Pow and expr.exp == -1 and expr.base.has(sp.Sum))
