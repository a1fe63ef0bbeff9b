"""The symbols that models and methods share.

A name decides how a symbol is printed: `lambda_eff` is λ with the subscript "eff", `W_q` is W with the subscript q.
"""

from collections.abc import Collection, Iterable

from sympy import Function, Symbol
from sympy.core.function import UndefinedFunction


def positive(name: str) -> Symbol:
    return Symbol(name, positive=True)


def count(name: str) -> Symbol:
    """A whole number from 1: servers, places, sources."""
    return Symbol(name, integer=True, positive=True)


def index(name: str) -> Symbol:
    """A whole number from 0: a state, or the variable of a sum."""
    return Symbol(name, integer=True, nonnegative=True)


def sequence(name: str) -> UndefinedFunction:
    """A family printed with subscripts: `sequence("pi")(n)` is π_n."""
    return Function(name, subscripted=True, real=True)


def function(name: str) -> UndefinedFunction:
    """A function printed with brackets: `function("P")(z)` is P(z)."""
    return Function(name, real=True)


def unused_name(preferred: Iterable[str], taken: Collection[str]) -> str:
    """The first free name, so that our abbreviations never collide with the user's letters."""
    names = list(preferred)
    numbered = (f"{names[0].partition('_')[0]}_{number}" for number in range(1, len(taken) + 2))
    return next(name for name in (*names, *numbered) if name not in taken)


lam, mu, theta = positive("lambda"), positive("mu"), positive("theta")
c, K, N = count("c"), count("K"), count("N")
n, k, i = index("n"), index("k"), index("i")
t, s, z = Symbol("t", nonnegative=True), Symbol("s", nonnegative=True), Symbol("z", real=True)
ARGUMENTS = (n, k, z, s, t, i)  # What a quantity may depend on beside the parameters of its model.
