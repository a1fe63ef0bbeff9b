"""Numbers that stay exact while they are short, and have a fixed number of digits after that.

Exactness matters most in conditions: ρ = 1 must be recognised at λ = 0.3, μ = 0.1, c = 3.
"""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache
from typing import Any

from mpmath.ctx_mp import MPContext

from symq.core.errors import NotComputable

Value = Any  # An int, a Fraction, a bool, or an mpmath number.

_EXACT_BITS = 200
_EXACT_FACTORIALS = 40
# A power costs time and memory in the number of bits of its exponent.
_EXPONENT_BITS = 4000


def is_exact(value: Value) -> bool:
    return type(value) is int or type(value) is Fraction


class Arithmetic:
    def __init__(self, digits: int) -> None:
        self.digits = digits
        self.mp = MPContext()
        self.mp.dps = digits

    def rounded(self, value: Value) -> Value:
        if type(value) is Fraction:
            return self.mp.mpf(value.numerator) / value.denominator
        return self.mp.convert(value)

    def _settled(self, exact: int | Fraction) -> Value:
        if exact.denominator == 1:
            return exact.numerator if exact.numerator.bit_length() < 8 * _EXACT_BITS else self.rounded(exact)
        return exact if exact.denominator.bit_length() < _EXACT_BITS else self.rounded(exact)

    def add(self, values: Iterable[Value]) -> Value:
        exact: int | Fraction = 0
        inexact = None
        for value in values:
            if is_exact(value):
                exact += value
            else:
                inexact = value if inexact is None else inexact + value
        if inexact is None:
            return self._settled(exact)
        return inexact + self.rounded(exact) if exact else inexact

    def multiply(self, values: Iterable[Value]) -> Value:
        top = bottom = 1
        inexact = None
        for value in values:
            if is_exact(value):
                top *= value.numerator
                bottom *= value.denominator
            else:
                inexact = value if inexact is None else inexact * value
        if inexact is None or (top == 0 and self.mp.isfinite(inexact)):
            return self._settled(top if bottom == 1 else Fraction(top, bottom))
        if top != 1:
            inexact *= top
        return inexact if bottom == 1 else inexact / bottom

    def divide(self, top: Value, bottom: Value) -> Value:
        return self.multiply((top, self.power(bottom, -1)))

    def power(self, base: Value, exponent: Value) -> Value:
        if type(exponent) is int and is_exact(base):
            size = max(base.numerator.bit_length(), base.denominator.bit_length())
            if base in (0, 1) or size * abs(exponent) <= _EXACT_BITS or abs(exponent) == 1:
                return self._settled(Fraction(base) ** exponent)
        if type(exponent) is not int:
            exponent = self.rounded(exponent)
        self.check_exponent(exponent)
        return self.rounded(base) ** exponent

    def check_exponent(self, exponent: Value) -> None:
        if self.mp.isfinite(exponent) and self.mp.mag(exponent) > _EXPONENT_BITS:
            raise NotComputable("a power is too large to compute")

    def gamma(self, value: Value) -> Value:
        if type(value) is int and 0 < value <= _EXACT_FACTORIALS:
            return math.factorial(value - 1)
        self.check_exponent(self.rounded(value))
        return self.mp.gamma(self.rounded(value))

    def running_gamma(self) -> Callable[[Value], Value]:
        """The gamma function, at the cost of one product when its argument moves by one, as it does along a sum."""
        last: list[Value] = []

        def gamma(value: Value) -> Value:
            move = value - last[0] if last and is_exact(value) and is_exact(last[0]) and value > 1 else None
            if move == 0:
                return last[1]
            if move == 1:
                result = self.multiply((last[1], last[0]))
            else:
                result = self.divide(last[1], value) if move == -1 else self.gamma(value)
            last[:] = value, result
            return result

        return gamma

    def real(self, value: Value) -> Value:
        """Drop an imaginary part that is only rounding, as conjugate parameters leave."""
        if is_exact(value) or not isinstance(value, self.mp.mpc):
            return value
        if abs(value.imag) > abs(value.real) * self.mp.mpf(10) ** (-self.digits // 2):
            raise NotComputable("the value is not a real number")
        return value.real

    def sign_of_difference(self, left: Value, right: Value) -> int:
        if not (is_exact(left) and is_exact(right)):
            left, right = self.real(self.rounded(left)), self.real(self.rounded(right))
            # Two routes to the same irrational number differ by rounding.
            if self.mp.isfinite(left - right) and abs(left - right) <= abs(left) * self.mp.eps * 64:
                return 0
        return (left > right) - (left < right)


@cache
def arithmetic(digits: int) -> Arithmetic:
    return Arithmetic(digits)
