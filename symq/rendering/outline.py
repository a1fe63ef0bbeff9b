"""What every format shows of a report: the chosen detail, the numbers of equations, and the closing sections."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Literal

from sympy import Basic, Expr, Sum

from symq.algebra.forms import size
from symq.core.display import plain
from symq.core.document import Answer, Block, Equation, Plot, Prose, Report, Section, Step, listed, prose
from symq.core.expressions import is_name, names_in

_LONGEST_CONDITION = 12  # That fits a cell of the summary.
Detail = Literal["brief", "normal", "full"]
DETAILS = ("brief", "normal", "full")
STATUS_MEANINGS = {
    "proved": "equal by exact algebra",
    "tested": "equal to at least 30 digits at several points inside the conditions",
    "cited": "rests on a named theorem or a modelling assumption",
    "definition": "introduces a name",
}


@dataclass(frozen=True)
class Outline:
    title: Prose
    sections: list[Section]
    numbers: dict[Equation, int]
    answers: tuple[Answer, ...]
    shows_status: bool
    by_status: dict[str, tuple[int, list[int]]]  # The number of steps, and the equations that they are in.
    theorems: list[str]
    abbreviations: tuple[Prose, ...]

    @property
    def preface(self) -> Prose:
        """What a reader of the summary alone has to know."""
        names = prose("Here {}. ", listed(self.abbreviations)) if self.abbreviations else ()
        conditions = (
            prose("The results hold for {}. ", listed(self.shared_conditions)) if self.shared_conditions else ()
        )
        return (*names, *conditions, " ".join(self.notes))

    @property
    def has_plots(self) -> bool:
        return any(isinstance(block, Plot) for section in self.sections for block in section.blocks)

    def description(self, answer: Answer) -> Prose:
        own = [condition for condition in answer.conditions if condition not in self.shared_conditions]
        if any(size(condition) > _LONGEST_CONDITION or condition.has(Sum) for condition in own):
            return prose("{}, under the conditions of its derivation", answer.description)
        return prose("{}, for {}", answer.description, listed(own)) if own else (answer.description,)

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(note for answer in self.answers for note in answer.notes))

    @property
    def shared_conditions(self) -> list[Basic]:
        """Those of every answer that is not itself a condition."""
        sets = [answer.conditions for answer in self.answers if isinstance(answer.result, Expr)]
        return [condition for condition in sets[0] if all(condition in other for other in sets)] if sets else []


def outline(report: Report, detail: Detail) -> Outline:
    equations = [block for section in report.sections for block in section.blocks if isinstance(block, Equation)]
    sections, shown = list(report.sections), {equation: equation for equation in equations}
    if detail == "brief":
        shown = {equation: _collapsed(equation) for equation in _essential(report, equations)}
        kept: list[list[Block]] = [
            [shown[b] for b in s.blocks if isinstance(b, Equation) and b in shown] for s in sections
        ]
        sections = [Section(section.title, blocks) for section, blocks in zip(sections, kept, strict=True) if blocks]
    numbers = {key: at for at, pair in enumerate(shown.items(), start=1) for key in pair}
    steps = [(step, equation) for equation in equations for step in equation.steps]
    counts: Counter[str] = Counter(step.status for step, _ in steps)
    by_status = {
        status: (counts[status], sorted({numbers[at] for step, at in steps if step.status == status and at in numbers}))
        for status in STATUS_MEANINGS
        if counts[status]
    }
    theorems = list(dict.fromkeys(step.theorem for step, _ in steps if step.theorem))
    return Outline(
        report.title, sections, numbers, report.answers, detail == "full", by_status, theorems, report.abbreviations
    )


def _essential(report: Report, equations: list[Equation]) -> list[Equation]:
    """The results, and the last statement of each name in them."""

    def family(name: Basic) -> object:
        return name.func if name.is_Function else name

    kept = {answer.equation for answer in report.answers} | {e for e in equations if e.is_example}
    needed: set[object] = set()
    for equation in reversed(equations):
        name = family(equation.lhs) if is_name(equation.lhs) else None
        if equation in kept or (name in needed and equation.defines):
            kept.add(equation)
            if not equation.is_example:
                needed = (needed | set(map(family, names_in(plain(equation.rhs))))) - {name}
    return [equation for equation in equations if equation in kept]


def _collapsed(equation: Equation) -> Equation:
    return replace(equation, steps=[Step(equation.lhs, equation.rhs, (), equation.steps[-1].status, equation.relation)])


def number_ranges(numbers: list[int]) -> list[tuple[int, int]]:
    """1, 2, 3, 5 as (1, 3), (5, 5)."""
    ranges: list[tuple[int, int]] = []
    for number in numbers:
        ranges[-1:] = (
            [(ranges[-1][0], number)] if ranges and ranges[-1][1] == number - 1 else [*ranges[-1:], (number, number)]
        )
    return ranges
