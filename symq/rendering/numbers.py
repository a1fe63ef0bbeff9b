"""Numbers as decimals."""

import mpmath
from sympy import Basic, Expr, Float

SHOWN_DIGITS = 6


def decimal(number: Expr, digits: int = SHOWN_DIGITS) -> tuple[str, int]:
    """The digits of a number that is not negative, and a power of ten that is 0 for ordinary sizes."""
    if number.is_Integer and number < 10**15:
        return str(number), 0
    if number.is_Rational and 10**12 % number.q == 0 and len(str(number.p)) <= 12 and number > 1e-4:
        digits = max(digits, 12)  # A value that the user typed is shown whole.
    if digits == SHOWN_DIGITS and 10 ** (digits - 1) <= number < 10**10:
        digits = len(str(int(number))) + 1  # Without its decimal point, a rounded number would pass for a whole one.
    text = mpmath.libmp.to_str(Float(number, digits + 5)._mpf_, digits, min_fixed=-5, max_fixed=max(digits, 10))
    mantissa, _, exponent = text.partition("e")
    return mantissa.removesuffix(".0"), int(exponent or 0)


def number_text(number: Expr, digits: int = SHOWN_DIGITS) -> str:
    """As a program would read it."""
    if not number.is_finite:
        return "inf" if number > 0 else "-inf"
    mantissa, exponent = decimal(abs(Float(number, digits + 5)) if number else number, digits)
    return ("-" if number < 0 else "") + mantissa + (f"e{exponent}" if exponent else "")


def value_text(value: Basic, digits: int) -> str:
    return number_text(value, digits) if isinstance(value, Expr) else str(bool(value)).lower()


def json_value(value: Basic, digits: int | None = None) -> str:
    """A JSON number, which may have more digits or a wider range than a double. JSON has no ∞, so that is "inf"."""
    if not isinstance(value, Expr):
        return str(bool(value)).lower()
    if not value.is_finite:
        return f'"{number_text(value)}"'
    if digits is None and (value == 0 or 1e-300 < abs(value) < 1e300):
        return repr(float(value))
    text = number_text(value, digits or 17)
    return text if "." in text or "e" in text else f"{text}.0"
