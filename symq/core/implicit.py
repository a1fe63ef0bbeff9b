"""Values that have no closed form but a tidy name: a root, a coefficient, an inverse transform.

Each binds one variable, and each can be evaluated.
"""

from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol


class Implicit(Expr):
    """`Kind(body, variable, *others)`. The variable is bound in the body alone."""

    is_commutative = True

    def __new__(cls, *parts: object) -> "Implicit":
        return Expr.__new__(cls, *sp.Tuple(*parts))

    @property
    def free_symbols(self) -> set[Basic]:
        body, variable, *others = self.args
        return (body.free_symbols - {variable}).union(*(other.free_symbols for other in others))

    @property
    def is_number(self) -> bool:
        return False  # Else SymPy evaluates it whenever it wonders about a sign.

    def _eval_subs(self, old: Basic, new: Basic) -> "Implicit | None":
        body, variable, *others = self.args
        return self.func(body, variable, *(other.subs(old, new) for other in others)) if old == variable else None

    def _eval_evalf(self, bits: int) -> Any:
        from symq.core.numeric import as_sympy, value_at

        digits = bits // 3 + 1
        return None if self.free_symbols else sp.Float(as_sympy(value_at(self, {}, digits), digits), digits)

    @property
    def variable(self) -> Symbol:
        return self.args[1]


class DerivativeAt(Implicit):
    """`DerivativeAt(f, x, a, k)`: the k-th derivative at x = a, also where the formula of f is 0/0."""


class Coefficient(Implicit):
    """`Coefficient(f, z, n)`: the coefficient of z^n in the power series of f."""


class FixedPoint(Implicit):
    """`FixedPoint(f, x)`: the least x ≥ 0 with x = f, for an f that rises and is convex."""


class OverRoots(Implicit):
    """`OverRoots((term, polynomial), x, degree)`: the sum of the term over the roots, which are simple."""


class InverseLaplace(Implicit):
    """`InverseLaplace(F, s, t)`: the function of t, smooth for t > 0, whose Laplace transform is F."""


class ContinuedFraction(Implicit):
    """`ContinuedFraction((a, b), j, first, last, step)`: a/(b − a/(b − ...)), with j from `first` to `last`.

    It is 0 if `first` lies beyond `last`, which may be ∞. Upwards, `first` is at least 1.
    """
