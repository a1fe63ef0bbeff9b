"""What holds at a place in a document: the model, the author's names, values and cases, and the slips so far."""

from dataclasses import dataclass, field, replace
from typing import Any

from sympy import Basic, Expr

from symq.checking.worlds import World, world_of
from symq.reading.notes.names import key_of

# How far a failure can be blamed on the author rather than on our choice of model.
GUESSED, DOUBTFUL, FIRM = 0, 1, 2
WHOLE_DOCUMENT = -1.0
FRAME = 6


@dataclass(frozen=True)
class Stated:
    """Something that the author has said. It holds until a heading at its level or above."""

    head: Basic
    value: Basic
    level: float
    is_fresh: bool = True  # No longer, once the text may have changed it in words.


@dataclass
class Context:
    worlds: list[World] = field(default_factory=lambda: [world_of(None)])
    trust: int = GUESSED
    origin: str = ""  # How the model was chosen, if it was not plainly named.
    is_direct: bool = False  # Whether the user put this one formula to us, so that it is surely meant as a claim.
    level: float = WHOLE_DOCUMENT
    lets: dict[Any, Stated] = field(default_factory=dict)
    assumptions: list[Stated] = field(default_factory=list)
    definitions: dict[Any, Stated] = field(default_factory=dict)
    elsewhere: dict[Any, list[Stated]] = field(default_factory=dict)  # Defined later on, or in another section.
    values: dict[Any, Stated] = field(default_factory=dict)
    cases: list[Basic] = field(default_factory=list)  # Conditions that the text has named.
    passing_cases: list[Basic] = field(default_factory=list)  # Those on an index, which hold for one formula.
    rates: dict[bool, list[tuple[Expr, Basic]]] = field(default_factory=dict)
    slips: list[Stated] = field(default_factory=list)
    rounded: list[Stated] = field(default_factory=list)
    used: set[str] = field(default_factory=set)  # The keys of all names in the section.
    settled: dict[str, str] = field(default_factory=dict)  # The meanings that the section's claims have borne out.
    confirmed: set[tuple[str, str]] = field(default_factory=set)  # The same, in the whole document.
    before: str = ""  # The words that lead up to the formula.
    after: str = ""

    def enter(self, level: float) -> None:
        """Begin a section. Slides are too short to be sure that the values of the last one are over."""
        for key, stated in self.definitions.items():
            if stated.level >= level:
                self.elsewhere[key] = [stated]
        kept = {key: replace(v, is_fresh=False) for key, v in self.values.items() if level == v.level == FRAME}
        self.lets, self.definitions, self.values = (
            {key: stated for key, stated in table.items() if stated.level < level}
            for table in (self.lets, self.definitions, self.values)
        )
        self.values |= kept
        self.assumptions, self.slips, self.rounded = (
            [stated for stated in row if stated.level < level or level == FRAME]
            for row in (self.assumptions, self.slips, self.rounded)
        )
        self.level, self.cases, self.passing_cases, self.rates, self.settled = level, [], [], {}, {}

    def doubt_values(self) -> None:
        self.values = {
            key: replace(v, is_fresh=v.level == WHOLE_DOCUMENT and v.is_fresh and self.level > v.level)
            for key, v in self.values.items()
        }


def entry_of(use: Basic) -> Any:
    """What a definition of this name is filed under: itself, or its family if its arguments are letters."""
    is_family = not use.is_Symbol and all(
        argument.is_Symbol and key_of(argument) and argument.name.isalpha() for argument in use.args
    )
    return use.func if is_family and len(set(use.args)) == len(use.args) else use
