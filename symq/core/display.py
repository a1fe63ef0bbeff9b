"""Expression nodes that fix how a line looks without changing what it means.

SymPy reorders and merges as it builds. These nodes hold a layout still; `plain` removes them before anything is judged.
"""

from functools import lru_cache

from sympy import Add, And, Basic, Expr, Mul, Piecewise, S, Symbol, Tuple, oo

from symq.core.expressions import Opaque, rebuilt


class Layout(Expr):
    is_commutative = True

    def __new__(cls, *parts: object) -> "Layout":
        return Expr.__new__(cls, *Tuple(*parts))

    def meaning(self, *parts: Basic) -> Basic:
        raise NotImplementedError


class Factors(Layout):
    """A product in the given order. Each factor is laid out by itself, so fractions stay apart."""

    def meaning(self, *parts: Basic) -> Basic:
        return Mul(*parts)


class Terms(Layout):
    """A sum in the given order, with no terms merged."""

    def meaning(self, *parts: Basic) -> Basic:
        return Add(*parts)


class Ratio(Layout):
    """`Ratio(top, bottom)`: one fraction bar, with nothing cancelled."""

    def meaning(self, *parts: Basic) -> Basic:
        return parts[0] / parts[1]


class Reciprocal(Layout):
    """One over a long expression, written [x]^-1."""

    def meaning(self, *parts: Basic) -> Basic:
        return 1 / parts[0]


class Cases(Layout):
    """`Cases((value, condition), ...)`: every condition is printed, and the first that holds counts."""

    def meaning(self, *parts: Basic) -> Basic:
        return Piecewise(*(tuple(case) for case in parts))


class Between(Layout):
    """`Between(low, x, high)`: the condition low ≤ x ≤ high. It is printed as x ≥ low when high is ∞."""

    def meaning(self, *parts: Basic) -> Basic:
        low, middle, high = parts
        return And(middle >= low, S.true if high is oo else middle <= high)


class Filled(Layout):
    """`Filled(name, value)`: a number put in for a name. It is printed in the name's place, rounded if it is long."""

    def meaning(self, *parts: Basic) -> Basic:
        return parts[1]


class Words(Symbol):
    """Words inside a formula, such as "positive recurrent"."""


class Typed(Symbol):
    """A formula in a lecturer's paragraph. Its name is the LaTeX, which `reading.paragraphs` has vetted."""


class Mean(Opaque):
    """E[X]. Like `Variance` and `Chance` it is only a name, until a step defines it."""


class Variance(Opaque):
    """Var[X]."""


class Slope(Opaque):
    """`Slope(L, λ)`: the partial derivative of a quantity in a parameter."""


class Chance(Opaque):
    """P(event), of an unevaluated relation."""


# Entries of a displayed matrix, and the gap in a displayed sum or product.
CDOTS, VDOTS, DDOTS, BLANK = (Symbol(name) for name in ("⋯", "⋮", "⋱", " "))


def factors(*parts: Expr) -> Expr:
    """`Factors`, without the factors that are 1."""
    kept = [part for part in parts if part != 1]
    return Factors(*kept) if len(kept) > 1 else Mul(*kept)


def terms(*parts: Expr) -> Expr:
    """`Terms`, without the terms that are 0."""
    kept = [part for part in parts if part != 0]
    return Terms(*kept) if len(kept) > 1 else Add(*kept)


@lru_cache(maxsize=4096)
def plain(expr: Basic) -> Basic:
    """The expression as ordinary SymPy."""
    if isinstance(expr, Opaque):
        return expr
    parts = [plain(part) for part in expr.args]
    if isinstance(expr, Layout):
        return expr.meaning(*parts)
    return expr if parts == list(expr.args) else rebuilt(expr, parts)
