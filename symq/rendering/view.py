"""A handout as the plain data that templates get: dictionaries, lists, numbers, and strings that are ready to print."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator
from typing import Any

import sympy as sp
from sympy import Basic

from symq.core.document import (
    Answer,
    Block,
    Equation,
    Handout,
    NetworkDiagram,
    Paragraph,
    Plot,
    Prose,
    RateDiagram,
    Report,
    Step,
    Table,
)
from symq.core.errors import SymqError
from symq.core.expressions import free_in
from symq.rendering.notation import Notation, Spelling, spelled
from symq.rendering.outline import Outline, equations_in, outline

View = dict[str, Any]
_STATUS_MEANINGS = {
    "proved": "equal by exact algebra",
    "tested": "equal to at least 30 digits at several points inside the conditions",
    "cited": "rests on a named theorem or a modelling assumption",
    "definition": "introduces a name",
}


class Writer(ABC):
    """How one format spells the pieces of a page."""

    def __init__(self) -> None:
        self.outline = Outline([], {}, (), ())

    @abstractmethod
    def text(self, text: str) -> str: ...

    @abstractmethod
    def inline(self, expr: Basic) -> str: ...

    @abstractmethod
    def equation(self, equation: Equation, number: int) -> View: ...

    @abstractmethod
    def result(self, answer: Answer) -> str:
        """The formula in a row of the summary."""

    @abstractmethod
    def diagram(self, diagram: RateDiagram) -> View: ...

    @abstractmethod
    def network(self, diagram: NetworkDiagram) -> View: ...

    @abstractmethod
    def plot(self, plot: Plot) -> View: ...

    def reference(self, number: int) -> str:
        return f"({number})"

    def prose(self, text: Prose) -> str:
        return "".join(map(self._piece, text))

    def _piece(self, piece: "str | Basic | Equation") -> str:
        if isinstance(piece, Equation):
            numbers = self.outline.numbers
            return self.reference(numbers[piece]) if piece in numbers else "an earlier result"
        return self.text(piece) if isinstance(piece, str) else self.inline(piece)

    def reason(self, step: Step) -> Prose:
        if not self.outline.shows_status:
            return step.reason
        return (*step.reason, "; " * bool(step.reason) + step.status)

    def block(self, block: Block) -> View:
        if isinstance(block, Paragraph):
            return {"kind": "paragraph", "text": self.prose(block.text)}
        if isinstance(block, Equation):
            number = self.outline.numbers[block]
            return {"kind": "equation", "number": number, **self.equation(block, number)}
        if isinstance(block, RateDiagram):
            return {"kind": "diagram", **self.diagram(block)}
        if isinstance(block, NetworkDiagram):
            return {"kind": "network", **self.network(block)}
        if isinstance(block, Table):
            header, *rows = ([*map(self.prose, row)] for row in (block.header, *block.rows))
            return {"kind": "table", "header": header, "rows": rows}
        return {"kind": "plot", "caption": self.prose(block.caption), **self.plot(block)}


def spelling_for(report: Report, notation: Notation) -> Spelling:
    results = sp.Tuple(*(answer.result for answer in report.answers))
    sizes = {name for e in equations_in(report.sections[:1]) for name in free_in(e.rhs) if name.is_positive}
    return Spelling(notation, {name.name for name in free_in(results) | sizes})


def view_of(handout: Handout, writer: Writer, notation: Notation) -> tuple[View, set[str]]:
    """Also the renamings that were of use."""
    parts, numbers, used = [], dict[Equation, int](), set[str]()
    said: set[Paragraph] = set()
    for part in handout.parts:
        with spelled(own := spelling_for(part.report, notation)):
            writer.outline = outline(part, max(numbers.values(), default=0) + 1, said)
            numbers |= writer.outline.numbers
            parts.append(_part(part.report, writer))
        used |= own.used
    with spelled(Spelling(notation)):
        title = writer.prose(handout.title)
    equations = [equation for part in handout.parts for equation in equations_in(part.report.sections)]
    theorems = dict.fromkeys(step.theorem for equation in equations for step in equation.steps if step.theorem)
    blocks = [block for part in parts for section in part["sections"] for block in section["blocks"]]
    view = {
        "title": title,
        "author": writer.text(handout.author),
        "parts": parts,
        "is_numbered": handout.is_numbered,
        "checks": [*_checks(equations, numbers, writer)] if numbers and handout.is_numbered else [],
        "theorems": writer.text("; ".join(theorems)),
        "has_plots": any(block["kind"] == "plot" for block in blocks),
    }
    return view, used


def refuse_unused(notation: Notation, used: set[str]) -> None:
    for old, _ in notation.renames:
        if old not in used:
            raise SymqError(f"There is no symbol {old} to rename: it does not appear in this output.")


def _part(report: Report, writer: Writer) -> View:
    shown = writer.outline
    sections = [
        {"title": writer.prose(section.title), "blocks": [*map(writer.block, section.blocks)]}
        for section in shown.sections
    ]
    rows = [
        {
            "description": writer.prose(shown.description(answer)),
            "formula": writer.result(answer),
            "reference": writer.prose((answer.equation,)) if answer.equation in shown.numbers else "",
        }
        for answer in shown.answers
    ]
    summary = {"preface": writer.prose(shown.preface).strip(), "rows": rows, "is_alone": not shown.numbers}
    return {"title": writer.prose(report.title), "sections": sections, "summary": summary if rows else None}


def _checks(equations: list[Equation], numbers: dict[Equation, int], writer: Writer) -> Iterator[View]:
    counts = Counter[str](step.status for equation in equations for step in equation.steps)
    for status, meaning in _STATUS_MEANINGS.items():
        own = sorted({numbers[e] for e in equations if e in numbers and any(s.status == status for s in e.steps)})
        spans = (
            writer.reference(first) + (writer.text("–") + writer.reference(last) if last > first else "")
            for first, last in _ranges(own)
        )
        if counts[status]:
            yield {"status": status, "count": counts[status], "meaning": meaning, "references": ", ".join(spans)}


def _ranges(numbers: list[int]) -> list[tuple[int, int]]:
    """1, 2, 3, 5 as (1, 3), (5, 5)."""
    starts = [number for number in numbers if number - 1 not in numbers]
    ends = [number for number in numbers if number + 1 not in numbers]
    return [*zip(starts, ends, strict=True)]
