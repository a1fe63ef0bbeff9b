"""A handout in each format."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import sympy as sp

from symq.core.document import Answer, Detail, Handout, Report
from symq.core.errors import unknown_name
from symq.rendering.latex import LatexWriter, step_latex
from symq.rendering.latex_lines import answer_latex
from symq.rendering.latex_signs import escaped
from symq.rendering.markdown import MarkdownWriter
from symq.rendering.notation import Notation, spelled
from symq.rendering.numbers import json_value
from symq.rendering.outline import equations_in
from symq.rendering.slides import SlidesWriter, frames_of
from symq.rendering.templating import filled
from symq.rendering.text import TextWriter, laid_out
from symq.rendering.text_signs import prose_text
from symq.rendering.view import View, Writer, refuse_unused, spelling_for, view_of
from symq.rendering.web import WebWriter

JSON_SCHEMA = 1
_TEMPLATES = {
    "text": "report.txt",
    "latex": "document.tex",
    "fragment": "fragment.tex",
    "beamer": "slides.tex",
    "markdown": "report.md",
    "html": "report.html",
}
FORMATS = (*_TEMPLATES, "json")


@dataclass(frozen=True)
class Style:
    notation: Notation = field(default_factory=Notation)
    reveals: bool = False  # Whether slides show one step at a time.
    templates: Path | None = None
    may_leave_renames_unused: bool = False  # As those of a whole course may, in one of its chapters.

    @property
    def lenient(self) -> "Style":
        return replace(self, may_leave_renames_unused=True)


@dataclass(frozen=True)
class Rendered:
    text: str
    view: View = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)  # Pictures that belong beside it.


def steps_of(answer: Answer) -> list[dict[str, Any]]:
    """The steps that an answer rests on. Equations are numbered within the answer."""
    equations = equations_in(answer.sections)
    numbers = {equation: at for at, equation in enumerate(equations, start=1)}
    return [
        {
            "latex": step_latex(step, equation.shown_where),
            "reason": prose_text(step.reason, numbers),
            "status": step.status,
            "equation": numbers[equation],
        }
        for equation in equations
        for step in equation.steps
    ]


def _derivation(answer: Answer) -> dict[str, Any]:
    return {
        "quantity": answer.quantity,
        "result": sp.sstr(answer.result),
        "latex": answer_latex(answer),
        "conditions": [sp.sstr(condition) for condition in answer.conditions],
        "approximate": answer.approximate,
        "notes": list(answer.notes),
        **({} if answer.value is None else {"value": json.loads(json_value(answer.value))}),
        "steps": steps_of(answer),
    }


def _json(handout: Handout, notation: Notation) -> str:
    reports, derivations = [part.report for part in handout.parts if part.report.answers], []
    for report in reports:
        with spelled(spelling_for(report, notation)):
            derivations += [_derivation(a) | ({"model": report.model} if reports[1:] else {}) for a in report.answers]
    model = " | ".join(report.model for report in reports)
    return json.dumps({"schema": JSON_SCHEMA, "model": model, "derivations": derivations}, indent=2) + "\n"


def _view(handout: Handout, writer: Writer, style: Style) -> View:
    view, used = view_of(handout, writer, style.notation)
    if not style.may_leave_renames_unused:
        refuse_unused(style.notation, used)
    return view


def rendered(handout: Handout, format: str, style: Style, stem: str | None = None) -> Rendered:
    """`stem` begins the names of the pictures that Markdown keeps in files of their own."""
    if format not in FORMATS:
        raise unknown_name("format", str(format), FORMATS, f"The formats are {', '.join(FORMATS)}.")
    files: dict[str, bytes] = {}
    match format:
        case "json":
            return Rendered(_json(handout, style.notation))
        case "text":
            view = laid_out(_view(handout, TextWriter(), style))
        case "markdown":
            view, files = _view(handout, writer := MarkdownWriter(stem), style), writer.files
        case "html":
            view = _view(handout, WebWriter(), style) | {"plain_title": WebWriter().text(prose_text(handout.title))}
        case "beamer":
            view = _view(handout, SlidesWriter(handout), style) | {"reveals": style.reveals}
            for part in view["parts"]:
                part["frames"] = frames_of(part, part["title"] or view["title"])
        case _:
            view = _view(handout, LatexWriter(handout), style)
    return Rendered(filled(_TEMPLATES[format], {"document": view}, style.templates), view, files)


def render(report: Report, format: str, detail: Detail = "normal", style: Style | None = None) -> str:
    return rendered(Handout.of(report, detail), format, style or Style()).text


def notebook_html(report: Report) -> str:
    return filled("article.html", {"document": _view(Handout.of(report), WebWriter(has_links=False), Style())})


def course_latex(title: str, author: str, chapters: Sequence[View], templates: Path | None) -> str:
    """One book, from the views of handouts in the format latex."""
    has_plots = any(chapter["has_plots"] for chapter in chapters)
    course = {"title": escaped(title), "author": escaped(author), "chapters": chapters, "has_plots": has_plots}
    return filled("course.tex", {"document": course}, templates)
