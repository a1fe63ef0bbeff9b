"""What every model has, whatever method solves it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

from sympy import Basic, Expr, Symbol

from symq.core.document import Prose
from symq.core.symbols import unused_name

_SPARE_LETTERS = {"n": "jx", "k": "rq", "z": "xy", "s": "uv", "t": ("tau",), "i": "h"}


@dataclass(frozen=True)
class Requirement:
    """A condition on the parameters, and what to tell the user when it fails."""

    condition: Basic
    failure: str


@dataclass(frozen=True, kw_only=True)
class System:
    name: str
    title: Prose
    story: Prose  # The modelling assumptions, as a report's opening paragraph.
    parameters: Mapping[str, Symbol]  # By every name that sets them: in M/M/s both "s" and "c".
    fixed: Mapping[Symbol, Expr] = field(default_factory=dict)  # Values that the model's name gives.
    requirements: tuple[Requirement, ...] = ()
    optional: Mapping[str, Symbol] = field(default_factory=dict)  # Higher moments, and other ways to give a parameter.

    def argument(self, usual: Symbol) -> Symbol:
        """The symbol for a state, order or variable. It gives way to the user's letters, as n does in M/M/n."""
        name = unused_name((usual.name, *_SPARE_LETTERS[usual.name]), self.parameters)
        return usual if name == usual.name else Symbol(name, **usual.assumptions0)

    def completed(self, values: Mapping[Symbol, Expr]) -> Mapping[Symbol, Expr]:
        """The values, and those that follow from them."""
        return values

    def check_values(self, values: Mapping[Symbol, Expr]) -> None:
        """Refuse values for which the model makes no sense, beyond what the requirements can say."""

    def with_values(self, values: Mapping[Symbol, Expr]) -> Self:
        """The model with numbers in place of parameters, for a case that the general formulas do not suit."""
        return self
