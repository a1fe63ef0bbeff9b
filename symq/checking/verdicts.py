"""What a check finds."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

# From the worst. What was judged outranks a definition, so that a report says that something was.
VERDICTS = ("wrong", "follows", "unreadable", "undecided", "agrees", "proved", "definition")


def worst(verdicts: Iterable[str]) -> str:
    return min(verdicts, key=VERDICTS.index, default="undecided")


@dataclass(frozen=True)
class Link:
    """Two neighbouring sides of a chain, as the author wrote them."""

    left: str
    relation: str
    right: str
    verdict: str


@dataclass(frozen=True)
class Claim:
    file: str
    line: int
    latex: str
    verdict: str
    message: str
    # For a wrong claim: the value of each parameter, and those of the two sides as "left" and "right".
    counterexample: dict[str, float] | None = None
    links: tuple[Link, ...] = ()
    correction: str | None = None  # LaTeX, in the author's notation.
    model: str | None = None
    typeset: str = field(default="", repr=False)  # The claim with its macros expanded.


@dataclass(frozen=True)
class Findings:
    """Of one document."""

    name: str
    claims: tuple[Claim, ...]
    unclaimed: int = 0  # Formulas that state nothing, such as a lone symbol.
    ignored: int = 0
    text: str = field(default="", repr=False)
    error: str | None = None  # Why the document could not be opened.

    @property
    def counts(self) -> dict[str, int]:
        found = Counter(claim.verdict for claim in self.claims)
        return {
            verdict: found[verdict]
            for verdict in ("proved", "agrees", "wrong", "follows", "definition", "undecided", "unreadable")
        }
