"""What every format shows of a report: the chosen detail, the numbers of equations, and the summary."""

import re
from dataclasses import dataclass, replace
from itertools import groupby
from typing import get_args

import sympy as sp
from sympy import Basic, Expr

from symq.algebra.forms import size
from symq.core.display import plain
from symq.core.document import (
    OPENING,
    Answer,
    Block,
    Detail,
    Equation,
    Paragraph,
    Part,
    Prose,
    Report,
    Section,
    Table,
    listed,
    prose,
)
from symq.core.errors import unknown_name
from symq.core.expressions import is_name, names_in
from symq.rendering.notation import Notation, Spelling, spelled, spelling
from symq.rendering.text_signs import prose_text, to_text

DETAILS = get_args(Detail)
_LONGEST_CONDITION = 12  # That fits a cell of the summary.
_LONGEST_DROPPED = 140  # A longer paragraph holds an argument, and not just a lead-in.
_LETTER_IN_WORDS = re.compile(r"\b([tin])\b")


@dataclass(frozen=True)
class Outline:
    sections: list[Section]
    numbers: dict[Equation, int]  # Of the report's own equations, and of the shortened ones that stand for them.
    answers: tuple[Answer, ...]  # The rows of the summary.
    abbreviations: tuple[Prose, ...]
    shows_status: bool = False

    @property
    def preface(self) -> Prose:
        """What a reader of the summary alone has to know."""
        names = prose("Here {}. ", listed(self.abbreviations)) if self.abbreviations else ()
        shared = self._shared_conditions
        conditions = prose("The results hold for {}. ", listed(shared)) if shared else ()
        return (*names, *conditions, self.notes)

    @property
    def notes(self) -> str:
        return " ".join(dict.fromkeys(note for answer in self.answers for note in answer.notes))

    def description(self, answer: Answer) -> Prose:
        pieces = _LETTER_IN_WORDS.split(answer.description)
        words = tuple(sp.Symbol(piece) if at % 2 else piece for at, piece in enumerate(pieces))
        own = [condition for condition in answer.conditions if condition not in self._shared_conditions]
        if any(size(condition) > _LONGEST_CONDITION or condition.has(sp.Sum) for condition in own):
            return prose("{}, under the conditions of its derivation", words)
        return prose("{}, for {}", words, listed(own)) if own else words

    @property
    def _shared_conditions(self) -> list[Basic]:
        """Those of every answer that is not itself a condition."""
        sets = [answer.conditions for answer in self.answers if isinstance(answer.result, Expr)]
        return [condition for condition in sets[0] if all(condition in other for other in sets)] if sets else []


def equations_in(sections: "tuple[Section, ...] | list[Section]") -> list[Equation]:
    return [block for section in sections for block in section.blocks if isinstance(block, Equation)]


def outline(part: Part, first_number: int, said: set[Paragraph]) -> Outline:
    """`said` holds the paragraphs of the parts before this one, and gains those of this."""
    report = part.report
    if part.detail not in DETAILS:
        raise unknown_name("level of detail", str(part.detail), DETAILS, f"The levels are {', '.join(DETAILS)}.")
    derived = {section.title for answer in report.answers for section in answer.sections}
    is_short, omitted = part.detail in ("brief", "sheet"), _omitted(report, part.omitted)
    reduced = derived if is_short else omitted
    whole = [section for section in report.sections if section.title not in reduced]
    needed = _needed(report, [] if is_short else whole)
    if part.detail == "sheet" and report.answers:
        return _sheet(report, needed, [section for section in whole if not equations_in([section])])
    shown = {equation: _respelled(equation) for equation in equations_in(whole)}
    shown = {e: shown.get(e) or _collapsed(e) for e in equations_in(report.sections) if e in shown or e in needed}
    sections: list[Section] = []
    for is_reduced, group in groupby(report.sections, key=lambda section: section.title in reduced):
        run = list(group)
        if is_reduced:
            lead = (
                (_story(run) if report.title else [])
                if is_short
                else [_recalling([e for e in equations_in(run) if e in shown])]
            )
            results = _results_of(run, shown)
            sections += [Section((), [*lead, *results])] * bool(results)
        for section in () if is_reduced else run:
            blocks = _unsaid(section, said) if section.title in derived else section.blocks
            sections.append(Section(section.title, [shown[b] if isinstance(b, Equation) else b for b in blocks]))
    said.update(block for section in sections for block in section.blocks if isinstance(block, Paragraph))
    numbers = {key: at for at, pair in enumerate(shown.items(), start=first_number) for key in pair}
    found = Outline(
        [s for s in sections if s.blocks], numbers, report.answers, report.abbreviations, part.detail == "full"
    )
    if part.has_summary:
        return found
    # What a summary would have said of the conditions must not get lost.
    caveats = replace(found, abbreviations=()).preface if reduced else (found.notes,)
    return replace(found, sections=found.sections + [Section((), [Paragraph(caveats)])] * any(caveats), answers=())


def _story(sections: list[Section]) -> list[Block]:
    return [section.blocks[0] for section in sections if section.title == OPENING]


def _recalling(equations: list[Equation]) -> Paragraph:
    are_names = all(step.status == "definition" for equation in equations for step in equation.steps)
    return Paragraph(("As before," if are_names else "By the same steps as before,",))


def _results_of(sections: list[Section], shown: dict[Equation, Equation]) -> list[Block]:
    """The equations that are kept, and what explains the special functions in them."""
    results = [shown[equation] for equation in equations_in(sections) if equation in shown]
    blocks = (block for section in sections for block in section.blocks)
    legends = [b for b in blocks if isinstance(b, Paragraph) and any(e.rhs.has(*b.explains) for e in results)]
    return [*results, *legends]


def _unsaid(section: Section, said: set[Paragraph]) -> list[Block]:
    """Without the short explanations that the reader has just had for another model."""
    blocks = section.blocks
    texts = {at: prose_text(block.text) for at, block in enumerate(blocks) if isinstance(block, Paragraph)}
    repeated = {
        at
        for at, text in texts.items()
        if blocks[at] in said
        and len(text) < _LONGEST_DROPPED
        and not text.startswith("As a check")
        and not any(isinstance(following, Table) for following in blocks[at + 1 : at + 2])
        and (at or section.title != OPENING)
    }
    if repeated != texts.keys():
        # What is left of the section may lean on any sentence but its first, unless that runs on through an equation.
        repeated = {at for at in repeated if not at and texts[at].endswith((".", ":"))}
    return [block for at, block in enumerate(blocks) if at not in repeated]


def _sheet(report: Report, needed: set[Equation], sections: list[Section]) -> Outline:
    """The summary alone, with a row for each name that its formulas use."""
    results, last = {answer.equation for answer in report.answers}, report.answers[-1]
    names = [
        replace(last, description="", equation=_collapsed(e), result=sp.true, conditions=(), approximate=False)
        for e in equations_in(report.sections)
        if e in needed - results
    ]
    names[:1] = [replace(first, description="where") for first in names[:1]]
    return Outline([section for section in sections if section.blocks], {}, (*report.answers, *names), ())


def _omitted(report: Report, wanted: tuple[str, ...]) -> set[Prose]:
    with spelled(Spelling(Notation())):
        titles = {prose_text(section.title): section.title for section in report.sections if wanted and section.title}
    for title in wanted:
        if title not in titles:
            raise unknown_name("section to omit:", title, titles, f"The sections are: {'; '.join(titles)}.")
    return {titles[title] for title in wanted}


def _needed(report: Report, whole: list[Section]) -> set[Equation]:
    """The results, what the sections shown whole refer to, and the last statement of each name in these."""

    def family(name: Basic) -> object:
        return name.func if name.is_Function else name

    shown = set(equations_in(whole))
    texts = [block.text for section in whole for block in section.blocks if isinstance(block, Paragraph)]
    texts += [step.reason for equation in shown for step in equation.steps] + [*report.abbreviations] * bool(whole)
    texts += [e.steps[0].reason for e in equations_in(report.sections) if e.is_example]
    kept = {answer.equation for answer in report.answers} | {
        p for text in texts for p in text if isinstance(p, Equation)
    }
    equations = [equation for equation in equations_in(report.sections) if not equation.is_example]
    stating = {family(e.lhs): e for e in equations if e.defines and is_name(e.lhs)}
    stating |= {family(a.equation.lhs): a.equation for a in report.answers if is_name(a.equation.lhs)}
    pending = [equation for equation in equations if equation in kept or equation in shown]
    for equation in pending:
        sides = [step.rhs for step in equation.steps[0 if equation in shown else -equation.forms :]]
        used = {
            family(name)
            for side in (*sides, *[equation.lhs] * (not is_name(equation.lhs)))
            for name in names_in(plain(side))
        }
        pending += [stating[name] for name in used if name in stating and stating[name] not in pending]
    return set(pending)


def _collapsed(equation: Equation) -> Equation:
    """From the left side straight to the forms of the result."""
    first, *rest = (replace(step, reason=()) for step in equation.steps[-equation.forms :])
    return replace(equation, steps=[replace(first, lhs=equation.lhs, relation=equation.relation), *rest])


def _respelled(equation: Equation) -> Equation:
    """Without a step whose sides are printed alike, as L = E[N] may be in the lecturer's notation, or 7/3 = 7/3."""
    if spelling().notation.preset == "classic" and not equation.is_example:
        return equation
    steps = [step for step in equation.steps if to_text(step.lhs) != to_text(step.rhs)]
    return replace(equation, steps=steps) if steps else equation
