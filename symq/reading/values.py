"""Read the value of a parameter, exactly, from `--set` or from a Python keyword."""

import numbers
import re
from decimal import Decimal
from typing import NoReturn

import sympy as sp
from sympy import Expr

from symq.core.errors import SymqError
from symq.reading.bounded import checked
from symq.reading.expressions import read_expression
from symq.reading.limits import MAX_LENGTH
from symq.reading.numerals import DECIMAL_COMMA, NUMERAL, exact_value
from symq.reading.source import Refusal, Source

_PLAIN = re.compile(rf"\s*([-+]?)({NUMERAL})(?:\s*/\s*({NUMERAL}))?\s*")
_INFINITE = {"inf": sp.oo, "infinity": sp.oo, "oo": sp.oo, "∞": sp.oo, "-inf": -sp.oo, "-infinity": -sp.oo}


def read_value(value: object, what: str) -> Expr:
    """An exact real number, or ±∞. A float counts as its shortest decimal, so 0.1 is 1/10."""
    if getattr(value, "shape", None) == () and hasattr(value, "dtype"):
        value = value[()]  # type: ignore[index]  # A NumPy array of no dimensions holds one scalar.
    if isinstance(value, str):
        return _from_text(Source(value, what))
    try:
        return _from_object(value, what)
    except Refusal as refusal:
        raise SymqError(f"Cannot read {what}: {refusal}.") from None


def _from_object(value: object, what: str) -> Expr:
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return checked(sp.Rational(int(value.numerator), int(value.denominator)))
    if isinstance(value, numbers.Real | Decimal | sp.Float) and not isinstance(value, bool):
        # A SymPy Float prints 15 digits, which loses the last two of the float that it was made from.
        is_double = isinstance(value, sp.Float) and value == sp.Float(float(value))
        return _from_text(Source(str(float(value) if is_double else value), what))
    if isinstance(value, Expr) and value.is_number:
        exact = value.xreplace({part: _from_object(part, what) for part in value.atoms(sp.Float)})
        try:
            return checked(exact)
        except ArithmeticError:
            raise Refusal("it cannot be computed, or cannot be told from zero") from None
    if isinstance(value, Expr):
        raise Refusal("it must be a number, with no names in it")
    given = repr(value) if value is None or isinstance(value, bool) else f"of type {type(value).__name__}"
    raise Refusal(f"it must be one real number, but it is {given}")


def _from_text(source: Source) -> Expr:
    word = source.text.strip().lower()
    if word in _INFINITE:
        return _INFINITE[word]
    if word.lstrip("+-") in ("nan", "snan"):
        raise source.error("NaN is not a number")
    if len(source.text) <= MAX_LENGTH:
        if re.fullmatch(r"[-+]?[0-9.]*(,[0-9]+)+(\.[0-9]*)?", word):
            raise source.error(DECIMAL_COMMA, source.text.index(","))
        if plain := _PLAIN.fullmatch(source.text):
            return _quotient(plain, source)

    def refuse(name: str) -> NoReturn:
        raise source.error(f"it must be a number, but it holds the name '{name}'")

    return read_expression(source.text, source.what, refuse)


def _quotient(plain: re.Match[str], source: Source) -> Expr:
    sign, top, bottom = plain.groups(default="1")
    try:
        quotient = exact_value(top) / exact_value(bottom)
        return checked(sp.Rational(-quotient if sign == "-" else quotient))
    except ZeroDivisionError:
        raise source.error("division by zero", source.text.index("/")) from None
    except Refusal as refusal:
        raise source.error(str(refusal), plain.start(2)) from None
