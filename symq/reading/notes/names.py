"""The author's names, before they have a meaning.

Keys spell them one way: "L_q"; "p_" for the family p_n; "p_()" for p_n(t); "G()" for G(z); "E[N^2]"; "P[T<=]".
"""

from fractions import Fraction
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol
from sympy.core.function import AppliedUndef

from symq.core.expressions import free_in, walk
from symq.reading.notes.vocabulary import SECONDS


class Name(Symbol):
    """A letter with its label. Its assumptions keep it apart from every symbol of a model."""


class Unknown(Name):
    """Something that was read but has no value to symq, such as a matrix or a phrase."""


class Decimal(Name):
    """A number that may have been rounded."""

    __slots__ = ("unit", "value")
    value: Expr
    unit: Expr


class Unit(Name):
    """A unit of time."""

    @property
    def seconds(self) -> Expr:
        return sp.Rational(str(SECONDS[self.name]))


def name(key: str, kind: type[Name] = Name) -> Any:
    return kind(key, extended_real=True)


def unit_named(word: str) -> Unit:
    return name(next(other for other, seconds in SECONDS.items() if seconds == SECONDS[word]), Unit)


def decimal(text: str, value: Fraction, unit: Fraction) -> Decimal:
    number = name(text, Decimal)
    number.value, number.unit = sp.Rational(value), sp.Rational(unit)
    return number


def applied(stem: str, index: Expr | None, *arguments: Expr) -> Expr:
    if index is None:
        return sp.Function(stem, key=f"{stem}()", real=True)(*arguments)
    return sp.Function(stem, key=f"{stem}_" + "()" * bool(arguments), real=True, subscripted=True)(index, *arguments)


def key_of(part: Basic) -> str | None:
    if isinstance(part, AppliedUndef):
        return getattr(part, "key", None)
    return part.name if isinstance(part, Name) else None


def names_of(*expressions: Basic) -> list[Basic]:
    """The author's names, in the order of their first use."""
    found = (
        part for expr in expressions for part in walk(expr) if key_of(part) and not isinstance(part, Decimal | Unit)
    )
    return list(dict.fromkeys(found))


def is_numeric(expr: Basic) -> bool:
    return all(isinstance(symbol, Decimal | Unit) for symbol in free_in(expr)) and not expr.has(AppliedUndef)


def exact(expr: Basic) -> Basic:
    """With each decimal taken at its word."""
    return expr.xreplace({number: number.value for number in expr.atoms(Decimal)})
