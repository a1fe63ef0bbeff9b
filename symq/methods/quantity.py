"""What a method offers: named quantities, each with the part that derives it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from sympy import Symbol

from symq.core.document import Equation


@dataclass(frozen=True)
class Quantity:
    description: str
    # Takes the work, and the order too if `k` is an argument. The equation ends in the result.
    derive: Callable[..., Equation]
    arguments: tuple[Symbol, ...] = ()  # Beside the model's parameters: n, k, z, s, t, i.
    usual: bool = False  # Whether it is given when the user names no quantity.


Quantities = Mapping[str, Quantity]  # In teaching order.
