"""Means, variances and probabilities, as names."""

import sympy as sp
from sympy import Expr

from symq.core.expressions import free_in
from symq.reading.notes.names import Decimal, Unknown, applied, key_of, name, names_of

_NOT_RANDOM = ("lambda", "mu", "rho", "c", "s", "z", "k", "a")
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "=": "="}
_HIGHEST_POWER = 12


def _variable(part: Expr) -> str:
    """N(t) and X_n stand for their limits."""
    key = key_of(part) or ""
    return key.removesuffix("()").removesuffix("_") + "?" if not part.is_Symbol else key


def mean(inner: Expr, spelling: str) -> Expr:
    parts = names_of(inner)
    whole = [part for part in parts if not any(part in free_in(other) for other in parts if other != part)]
    random = [part for part in whole if key_of(part) not in _NOT_RANDOM] or whole
    if len(random) != 1:
        return name(f"E[{spelling}]", Unknown)
    x, variable = sp.Dummy(), _variable(random[0])
    inner = inner.xreplace({random[0]: x})
    base, exponent = inner.as_base_exp()
    if base is sp.E and x not in free_in(exponent / x):
        return applied(f"E[exp {variable}]", None, -exponent / x)
    if exponent == x and x not in free_in(base):
        return applied(f"E[power {variable}]", None, base)
    if not inner.is_polynomial(x) or sp.degree(inner, x) > _HIGHEST_POWER:
        return name(f"E[{spelling}]", Unknown)
    powers = sp.Poly(inner, x).terms()
    return sp.Add(*(factor * (name(f"E[{variable}{f'^{k}' * (k > 1)}]") if k else 1) for (k,), factor in powers))


def variance(inner: Expr, spelling: str) -> Expr:
    return name(f"Var[{_variable(inner)}]") if key_of(inner) else name(f"Var[{spelling}]", Unknown)


def chance(sides: list[Expr], relations: list[str], spelling: str) -> Expr:
    if len(sides) != 2 or relations[0] not in _MIRRORED:
        return name(f"P[{spelling}]", Unknown)
    (variable, bound), relation = sides, relations[0]
    if key_of(variable) is None or isinstance(variable, Decimal):
        variable, bound, relation = bound, variable, _MIRRORED[relation]
    if key_of(variable) is None:
        return name(f"P[{spelling}]", Unknown)
    if (
        not variable.is_Symbol
        and variable.args == (name("t"),)
        and relation == "="
        and key_of(variable) in ("N()", "X()")
    ):
        return applied("P", bound, name("t"))
    return applied(f"P[{_variable(variable)}{relation}]", None, bound)
