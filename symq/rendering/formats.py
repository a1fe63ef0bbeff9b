"""A report in each format."""

import json
from collections.abc import Callable
from typing import Any

import sympy as sp

from symq.core.document import Answer, Equation, Report
from symq.core.errors import unknown_name
from symq.rendering.latex import answer_latex, render_latex, step_latex
from symq.rendering.numbers import json_value
from symq.rendering.outline import DETAILS, Detail, Outline, outline
from symq.rendering.text import render_text
from symq.rendering.text_signs import prose_text

JSON_SCHEMA = 1


def steps_of(answer: Answer) -> list[dict[str, Any]]:
    """The steps that an answer rests on. Equations are numbered within the answer."""
    equations = [block for section in answer.sections for block in section.blocks if isinstance(block, Equation)]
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


def _json(report: Report) -> str:
    derivations = [
        {
            "quantity": answer.quantity,
            "result": sp.sstr(answer.result),
            "latex": answer_latex(answer),
            "conditions": [sp.sstr(condition) for condition in answer.conditions],
            "approximate": answer.approximate,
            "notes": list(answer.notes),
            **({} if answer.value is None else {"value": json.loads(json_value(answer.value))}),
            "steps": steps_of(answer),
        }
        for answer in report.answers
    ]
    return json.dumps({"schema": JSON_SCHEMA, "model": report.model, "derivations": derivations}, indent=2) + "\n"


_PAGES: dict[str, Callable[[Outline], str]] = {
    "text": render_text,
    "latex": lambda shown: render_latex(shown, "document.tex"),
    "fragment": lambda shown: render_latex(shown, "fragment.tex"),
}
FORMATS = (*_PAGES, "json")


def render(report: Report, format: str, detail: Detail = "normal") -> str:
    if format not in FORMATS:
        raise unknown_name("format", str(format), FORMATS, f"The formats are {', '.join(FORMATS)}.")
    if detail not in DETAILS:
        raise unknown_name("level of detail", str(detail), DETAILS, f"The levels are {', '.join(DETAILS)}.")
    return _json(report) if format == "json" else _PAGES[format](outline(report, detail))
