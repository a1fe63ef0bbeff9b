"""A derivation as data: what methods produce, and what every output format is a view of."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from sympy import Basic, Expr, S

from symq.core.display import Between, Cases

Status = Literal["proved", "tested", "cited", "definition"]
Relation = Literal["=", "≈", "<", "≤", ">", "≥", "⇔", "→"]

OPENING = ("The model",)  # The title of the section that states the assumptions.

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


def listed(parts: "Sequence[str | Basic | Equation | Prose]") -> Prose:
    """a, b and c."""
    template = " and ".join(filter(None, [", ".join(["{}"] * (len(parts) - 1)), "{}"])) if parts else ""
    return prose(template, *parts)


@dataclass(frozen=True)
class Step:
    """One line. Within an equation, each step's `lhs` is the `rhs` of the step before."""

    lhs: Basic
    rhs: Basic
    reason: Prose
    status: Status
    relation: Relation = "="
    theorem: str | None = None  # What a `cited` step rests on.

    @property
    def sign(self) -> str:
        """The relation as it is printed: a statement holds "always", it is not equivalent to it."""
        return ":" if self.relation == "⇔" and self.rhs in (S.true, S.false) else self.relation


@dataclass(eq=False)
class Equation:
    """A numbered chain of steps. If it is boxed, its last right side is a result."""

    steps: list[Step] = field(default_factory=list)
    where: Basic | None = None  # The range or case in which the chain holds.
    boxed: bool = False
    forms: int = 1  # How many of the last right sides are forms of the result, as ρ/(1 − ρ) and λ/(μ − λ) are.
    defines: bool = False  # Whether the name on the left stands for the last right side from here on.
    is_example: bool = False  # Whether it only puts numbers in.

    @property
    def lhs(self) -> Basic:
        return self.steps[0].lhs

    @property
    def rhs(self) -> Basic:
        return self.steps[-1].rhs

    @property
    def shown_where(self) -> Basic | None:
        """The range, unless the cases of the result spell it out."""
        spelled_out = isinstance(self.rhs, Cases) and isinstance(self.rhs.args[0][1], Between)
        return None if spelled_out and isinstance(self.where, Between) else self.where

    @property
    def relation(self) -> Relation:
        """How the two ends are related."""
        return next((step.relation for step in self.steps if step.relation != "="), "=")


@dataclass(frozen=True)
class Paragraph:
    text: Prose
    explains: tuple[type, ...] = ()  # The special functions whose notation it gives.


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


@dataclass(frozen=True)
class Arrow:
    """Between two stations, by their positions. None is the world outside."""

    source: int | None
    target: int | None
    label: Expr | None


@dataclass(frozen=True)
class NetworkDiagram:
    stations: tuple[tuple[str, Expr], ...]  # Each name, with its servers and their rate.
    arrows: tuple[Arrow, ...]


@dataclass(frozen=True)
class Curve:
    label: Prose
    points: tuple[tuple[float, float], ...]
    style: Literal["line", "bars", "marks"] = "line"
    errors: tuple[float, ...] = ()  # Half the length of each point's confidence interval.


@dataclass(frozen=True)
class Plot:
    x_label: Prose
    y_label: Prose
    curves: tuple[Curve, ...]
    caption: Prose = ()

    @property
    def is_positive(self) -> bool:
        return all(y >= 0 for curve in self.curves for _, y in curve.points)


Block = Paragraph | Equation | RateDiagram | NetworkDiagram | Table | Plot


@dataclass(eq=False)
class Section:
    title: Prose  # Empty for a lecturer's paragraphs, which go under no heading.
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
    value: Basic | None = None  # If every parameter has a value.

    @property
    def sign(self) -> str:
        """What stands between the name and the result."""
        return "≈" if self.approximate else replace(self.equation.steps[-1], relation=self.equation.relation).sign


@dataclass(frozen=True)
class Report:
    model: str  # As the user would type it.
    title: Prose
    sections: tuple[Section, ...]  # Each once, in reading order.
    answers: tuple[Answer, ...]
    abbreviations: tuple[Prose, ...] = ()  # Such as "ρ = λ/μ", for the names that the answers keep.


Detail = Literal["sheet", "brief", "normal", "full"]


@dataclass(frozen=True)
class Part:
    """A report, and how much of it to show."""

    report: Report
    detail: Detail = "normal"
    omitted: tuple[str, ...] = ()  # The titles of sections to leave out, but for the results that others use.
    has_summary: bool = True


@dataclass(frozen=True)
class Handout:
    """What one file holds. The equations of its parts are numbered in one run."""

    title: Prose
    parts: tuple[Part, ...]
    author: str = ""
    is_numbered: bool = True  # False if the titles of the parts hold their own numbers.

    @classmethod
    def of(cls, report: Report, detail: Detail = "normal") -> "Handout":
        return cls(report.title, (Part(replace(report, title=()), detail),))
