"""A derivation as data: what methods produce, and what every output format is a view of."""

from dataclasses import dataclass, field
from typing import Literal

from sympy import Basic, Expr

Status = Literal["proved", "tested", "cited", "definition"]
Relation = Literal["=", "≈", "<", "≤", ">", "≥", "⇔", "→"]

# A string is always text, an expression is inline mathematics, and an equation is a reference to its number.
Prose = tuple["str | Basic | Equation", ...]


def prose(template: str, *parts: "str | int | Basic | Equation | Prose") -> Prose:
    """Fill each `{}` of the template with a part."""
    first, *rest = template.split("{}")
    pieces: list[str | Basic | Equation] = [first]
    for part, following in zip(parts, rest, strict=True):
        pieces.extend(part if isinstance(part, tuple) else [str(part) if isinstance(part, int) else part])
        pieces.append(following)
    return tuple(piece for piece in pieces if not isinstance(piece, str) or piece)


@dataclass(frozen=True)
class Step:
    """One line. Within an equation, each step's `lhs` is the `rhs` of the step before."""

    lhs: Basic
    rhs: Basic
    reason: Prose
    status: Status
    relation: Relation = "="
    theorem: str | None = None  # What a `cited` step rests on.


@dataclass(eq=False)
class Equation:
    """A numbered chain of steps. If it is boxed, its last right side is a result."""

    steps: list[Step] = field(default_factory=list)
    where: Basic | None = None  # The range or case in which the chain holds.
    boxed: bool = False

    @property
    def lhs(self) -> Basic:
        return self.steps[0].lhs

    @property
    def rhs(self) -> Basic:
        return self.steps[-1].rhs


@dataclass(frozen=True)
class Paragraph:
    text: Prose


@dataclass(frozen=True)
class RateDiagram:
    """States in a row; `None` is a gap. `births[i]` and `deaths[i]` label the arrows between places i and i + 1."""

    states: tuple[Expr | None, ...]
    births: tuple[Expr | None, ...]
    deaths: tuple[Expr | None, ...]


@dataclass(frozen=True)
class Table:
    header: tuple[Prose, ...]
    rows: tuple[tuple[Prose, ...], ...]


Block = Paragraph | Equation | RateDiagram | Table


@dataclass(eq=False)
class Section:
    title: Prose
    blocks: list[Block] = field(default_factory=list)

    @property
    def steps(self) -> list[Step]:
        return [step for block in self.blocks if isinstance(block, Equation) for step in block.steps]


@dataclass(frozen=True)
class Answer:
    """One quantity of one model."""

    quantity: str
    description: str
    equation: Equation  # Ends in the result as it is displayed, abbreviations kept.
    result: Basic  # Plain SymPy, in the model's parameters.
    conditions: tuple[Basic, ...]
    sections: tuple[Section, ...]  # All that the result rests on, in reading order.
    approximate: bool = False
    notes: tuple[str, ...] = ()  # Caveats that must go wherever the result goes.


@dataclass(frozen=True)
class Report:
    model: str  # As the user would type it.
    title: Prose
    sections: tuple[Section, ...]  # Each once, in reading order.
    answers: tuple[Answer, ...]
