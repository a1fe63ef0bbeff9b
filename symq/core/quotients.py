"""Rational functions in opaque atoms, enough to tell whether one is zero.

SymPy's fields take a greatest common divisor at every operation and need their generators in advance. Here the
denominator stays a list of factors, so a sum needs no divisor, and atoms may appear at any time.
"""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field
from fractions import Fraction

Monomial = frozenset[tuple[int, int | Fraction]]  # Atoms, by number, with their exponents.
Polynomial = dict[Monomial, int | Fraction]
Factor = frozenset[tuple[Monomial, int | Fraction]]

ONE: Monomial = frozenset()
_MAX_WORK = 40_000


class TooLarge(Exception):
    """The expansion would take long; a numeric test is quicker."""


def _merged(left: Monomial, right: Monomial) -> Monomial:
    if not left or not right:
        return left or right
    powers = dict(left)
    for atom, exponent in right:
        powers[atom] = powers.get(atom, 0) + exponent
    return frozenset(item for item in powers.items() if item[1])


def _times(left: Polynomial, right: Polynomial) -> Polynomial:
    if len(left) * len(right) > _MAX_WORK:
        raise TooLarge
    product: Polynomial = {}
    for first, a in left.items():
        for second, b in right.items():
            monomial = _merged(first, second)
            product[monomial] = product.get(monomial, 0) + a * b
    return {monomial: coefficient for monomial, coefficient in product.items() if coefficient}


def _times_all(polynomial: Polynomial, factors: Counter[Factor]) -> Polynomial:
    for factor in factors.elements():
        polynomial = _times(polynomial, dict(factor))
    return polynomial


@dataclass(frozen=True)
class Quotient:
    top: Polynomial
    bottom: Counter[Factor] = field(default_factory=Counter)

    @staticmethod
    def number(value: int | Fraction) -> "Quotient":
        return Quotient({ONE: value} if value else {})

    @staticmethod
    def atom(number: int, exponent: int | Fraction = 1) -> "Quotient":
        return Quotient({frozenset([(number, exponent)]): 1})

    @property
    def key(self) -> Hashable:
        return frozenset(self.top.items()), frozenset(self.bottom.items())

    def __add__(self, other: "Quotient") -> "Quotient":
        bottom = self.bottom | other.bottom
        total = dict(_times_all(self.top, bottom - self.bottom))
        for monomial, coefficient in _times_all(other.top, bottom - other.bottom).items():
            total[monomial] = total.get(monomial, 0) + coefficient
        total = {monomial: coefficient for monomial, coefficient in total.items() if coefficient}
        return Quotient(total, bottom if total else Counter())

    def __mul__(self, other: "Quotient") -> "Quotient":
        return Quotient(_times(self.top, other.top), self.bottom + other.bottom)

    def __pow__(self, exponent: int) -> "Quotient":
        if exponent < 0:
            return self._inverse() ** -exponent
        if len(self.top) == 1 and not self.bottom and exponent:
            ((monomial, coefficient),) = self.top.items()
            return Quotient({frozenset((atom, power * exponent) for atom, power in monomial): coefficient**exponent})
        if exponent > 64:
            raise TooLarge
        result = Quotient.number(1)
        for _ in range(exponent):
            result *= self
        return result

    def _inverse(self) -> "Quotient":
        if not self.top:
            raise ZeroDivisionError
        # Dividing by the leading term makes equal factors look equal, whatever multiple they came as.
        atoms = sorted({atom for monomial in self.top for atom, _ in monomial})
        leading = max(self.top, key=lambda monomial: [dict(monomial).get(atom, 0) for atom in atoms])
        scale: Polynomial = {frozenset((atom, -power) for atom, power in leading): 1 / Fraction(self.top[leading])}
        bottom = Counter([frozenset(_times(self.top, scale).items())] if len(self.top) > 1 else [])
        return Quotient(_times_all(scale, self.bottom), bottom)
