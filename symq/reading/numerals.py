"""Decimal numerals, read exactly."""

from fractions import Fraction

from symq.reading.limits import MAX_DIGITS
from symq.reading.source import Refusal

NUMERAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
TOO_MANY_DIGITS = f"a number is too large or too long (the limit is {MAX_DIGITS} digits)"
DECIMAL_COMMA = "write decimals with a point, as in 0.5, and thousands with no separator"


def exact_value(numeral: str) -> Fraction:
    digits, _, exponent = numeral.lower().partition("e")
    if len(exponent) > MAX_DIGITS or len(digits) + abs(int(exponent or 0)) > MAX_DIGITS:
        raise Refusal(TOO_MANY_DIGITS)
    return Fraction(numeral)
