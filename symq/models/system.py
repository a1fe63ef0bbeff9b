"""What every model has, whatever method solves it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

from sympy import Basic, Expr, Symbol

from symq.core.document import Prose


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

    def with_values(self, values: Mapping[Symbol, Expr]) -> Self:
        """The model with numbers in place of real parameters, for a case that the general formulas leave out."""
        return self
