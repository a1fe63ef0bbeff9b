"""Quick structural operations on expressions. SymPy's `subs` and `free_symbols` are too slow for every step."""

from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy import Basic, Symbol
from sympy.core.function import AppliedUndef

from symq.core.implicit import Implicit

_MOST_COMPARED = 12  # SymPy's Min and Max compare every pair of their arguments.
_RANGED = (sp.Sum, sp.Product, sp.Integral)


class Opaque(sp.Expr):
    """A name written around a random variable, such as E[N]. Random variables are symbols with no assumptions."""

    is_commutative = True


def is_name(expr: Basic) -> bool:
    """Whether a step can give `expr` a meaning: a symbol, π_n, P(z), E[N] and the like."""
    return expr.is_Symbol or isinstance(expr, AppliedUndef | Opaque)


@lru_cache(maxsize=16384)
def free_in(expr: Basic) -> frozenset[Basic]:
    """The free symbols. E[X] is a name of its own, and does not depend on X."""
    if expr.is_Symbol:
        return frozenset([expr])
    if isinstance(expr, Opaque):
        return frozenset(symbol for symbol in expr.free_symbols if symbol.is_real)
    if isinstance(expr, _RANGED):
        found = free_in(expr.function)
        for variable, *ends in expr.limits:
            found = (found - {variable}).union(*map(free_in, ends))
        return found
    if isinstance(expr, sp.Limit | Implicit):
        body, variable, *others = expr.args
        return (free_in(body) - {variable}).union(*map(free_in, others[:1] if expr.func is sp.Limit else others))
    if isinstance(expr, sp.Lambda):
        return free_in(expr.expr) - set(expr.variables)
    if isinstance(expr, sp.Subs):
        return (free_in(expr.expr) - set(expr.variables)) | free_in(expr.point)
    return frozenset().union(*map(free_in, expr.args))


def walk(expr: Basic) -> Iterator[Basic]:
    """Every part, outermost first, without entering E[X] and its like."""
    yield expr
    if not isinstance(expr, Opaque):
        for part in expr.args:
            yield from walk(part)


@lru_cache(maxsize=16384)
def names_in(expr: Basic) -> frozenset[Basic]:
    applied = (part for part in walk(expr) if not part.is_Symbol and is_name(part))
    return free_in(expr).union(applied)


def rebuilt(expr: Basic, parts: list[Basic]) -> Basic:
    """`expr` with new arguments."""
    if all(new is old for new, old in zip(parts, expr.args, strict=True)):
        return expr
    if expr.func is sp.factorial:
        return factorial(*parts)
    if expr.func in _RANGED:
        return ranged(expr.func, *parts)
    if expr.is_Relational and any(part.has(*_RANGED, Implicit, sp.oo) for part in parts):
        return expr.func(*parts, evaluate=False)
    if expr.func in (sp.Min, sp.Max) and len(parts) > _MOST_COMPARED:
        is_numeric = all(part.is_Number for part in parts)
        return (min if expr.func is sp.Min else max)(parts) if is_numeric else expr.func(*parts, evaluate=False)
    # Left alone, SymPy writes these out term by term, however large the whole number in them.
    if expr.func in (sp.lowergamma, sp.uppergamma, sp.hyper, sp.re, sp.besseli) or (
        expr.func in (sp.RisingFactorial, sp.FallingFactorial, sp.gamma, sp.binomial)
        and parts[-1].is_Number
        and parts[-1] > 4
    ):
        return expr.func(*parts, evaluate=False)
    return expr.func(*parts)


def factorial(expr: Basic) -> Basic:
    """n!, left as it is written when it is a long number."""
    return sp.factorial(expr, evaluate=not (expr.is_Integer and expr > 6))


def ranged(kind: Any, body: Basic, *limits: Any) -> Basic:
    """A Sum, Product or Integral with its body as given. SymPy's constructor would fold cases outward, slowly."""
    expr = sp.Expr.__new__(kind, body, *(sp.Tuple(*limit) for limit in limits))
    expr.is_commutative = True
    return expr


def transformed(expr: Basic, change: Callable[[Basic], Basic]) -> Basic:
    """Apply `change` to every part, innermost first."""
    if not isinstance(expr, Opaque):
        expr = rebuilt(expr, [transformed(part, change) for part in expr.args])
    return change(expr)


def substitute(expr: Basic, values: Mapping[Basic, Any]) -> Basic:
    """Replace free names all at once. The variable of a sum is neither replaced nor captured."""
    if expr in values:
        return sp.S(values[expr]) if isinstance(values[expr], int) else values[expr]
    if not expr.args or names_in(expr).isdisjoint(values):
        return expr
    if isinstance(expr, _RANGED):
        *inner, (variable, *ends) = expr.limits
        body = expr.func(expr.function, *inner) if inner else expr.function
        variable, body = _under_binder(variable, body, values)
        limit = sp.Tuple(variable, *(substitute(end, values) for end in ends))
        return ranged(expr.func, body, limit)
    if isinstance(expr, sp.Limit):
        variable, body = _under_binder(expr.args[1], expr.args[0], values)
        return sp.Limit(body, variable, substitute(expr.args[2], values), expr.args[3])
    if isinstance(expr, Implicit):
        variable, body = _under_binder(expr.variable, expr.args[0], values)
        return expr.func(body, variable, *(substitute(other, values) for other in expr.args[2:]))
    if isinstance(expr, sp.Subs):
        variable, body = _under_binder(expr.variables[0], expr.expr, values)
        return sp.Subs(body, variable, substitute(expr.point[0], values))
    if isinstance(expr, sp.Derivative) and expr.variables[0] in values:
        variable = expr.variables[0]
        return substitute(sp.Subs(expr, variable, variable), values)
    return rebuilt(expr, [substitute(part, values) for part in expr.args])


def _under_binder(variable: Symbol, body: Basic, values: Mapping[Basic, Any]) -> tuple[Symbol, Basic]:
    used = names_in(body)
    inner = {name: value for name, value in values.items() if name in used and variable not in free_in(name)}
    incoming = frozenset().union(*(free_in(value) for value in inner.values() if isinstance(value, Basic)))
    if variable in incoming:
        taken = {symbol.name for symbol in incoming | body.atoms(Symbol)}
        name = next(name for name in ("j", "m", "l", "r", *(f"j_{at}" for at in range(99))) if name not in taken)
        inner[variable] = Symbol(name, **variable.assumptions0)
        variable = inner[variable]
    return variable, substitute(body, inner)
