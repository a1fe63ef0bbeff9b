"""A report as LaTeX."""

import hashlib
from functools import cache
from typing import Any

from sympy import Basic

from symq.core.document import Answer, Equation, Prose, RateDiagram, Step
from symq.rendering import network_layout
from symq.rendering.latex_lines import LINE_WIDTH, broken, fitted, rows_of, stacked
from symq.rendering.latex_signs import SIGNS, escaped, to_latex
from symq.rendering.outline import STATUS_MEANINGS, Outline, number_ranges
from symq.rendering.templating import environment
from symq.rendering.text_signs import prose_text
from symq.rendering.widths import width

_SUMMARY_SHARE = 0.6  # Of the line, for the formulas in the summary table.
_LONGEST_INLINE = 12


@cache
def _templates() -> Any:
    return environment(
        block_start_string="<%", block_end_string="%>", variable_start_string="<<", variable_end_string=">>",
        comment_start_string="<#", comment_end_string="#>",
    )  # fmt: skip


def step_latex(step: Step, where: Basic | None = None) -> str:
    case = "" if where is None else rf", \quad {to_latex(where, inline=True)}"
    return f"{to_latex(step.lhs)} {SIGNS.get(step.sign, step.sign)} {to_latex(step.rhs)}{case}"


def answer_latex(answer: Answer, all_forms: bool = False) -> str:
    equation = answer.equation
    relation = answer.sign
    forms = [step.rhs for step in equation.steps[-(equation.forms if all_forms else 1) :]]
    latex = to_latex(equation.lhs) + "".join(f" {SIGNS.get(relation, relation)} {to_latex(form)}" for form in forms)
    return latex if equation.shown_where is None else rf"{latex}, \quad {to_latex(equation.shown_where, inline=True)}"


class _Page:
    """What the templates call."""

    def __init__(self, outline: Outline) -> None:
        self.outline = outline
        # Several fragments may go into one document, so labels differ with the content.
        content = prose_text(outline.title) + "".join(answer_latex(answer) for answer in outline.answers)
        self._prefix = "symq-" + hashlib.sha256(f"{content}{len(outline.numbers)}".encode()).hexdigest()[:6]

    def label(self, equation: Equation | int) -> str:
        return f"{self._prefix}:{equation if isinstance(equation, int) else self.outline.numbers[equation]}"

    def prose(self, text: Prose) -> str:
        return "".join(map(self._part, text))

    def _part(self, part: "str | Basic | Equation") -> str:
        if isinstance(part, Equation):
            return rf"\eqref{{{self.label(part)}}}" if part in self.outline.numbers else "an earlier result"
        return escaped(part) if isinstance(part, str) else self.inline(part)

    def inline(self, expr: Basic) -> str:
        latex = to_latex(expr, inline=True)
        if width(latex) < _LONGEST_INLINE:
            return f"${latex}$"
        # A long formula may end the line before it early.
        return rf"\symqbreak ${fitted(latex, 0.9 * LINE_WIDTH, LINE_WIDTH)}$"

    def summary_formula(self, answer: Answer) -> str:
        room, latex = _SUMMARY_SHARE * LINE_WIDTH, answer_latex(answer, all_forms=True)
        if width(latex) > 1.15 * room:
            first, *rest = broken(answer.equation.rhs, room - 4)
            latex = stacked([f"{to_latex(answer.equation.lhs)} {SIGNS.get(answer.sign, answer.sign)} {first}", *rest])
        return fitted(latex, room, room)

    def references(self, numbers: list[int]) -> str:
        spans = ((self.label(first), self.label(last), last - first) for first, last in number_ranges(numbers))
        return ", ".join(
            rf"\eqref{{{first}}}" + ("" if not length else rf"{'--' if length > 1 else ', '}\eqref{{{last}}}")
            for first, last, length in spans
        )

    def positions(self, diagram: RateDiagram) -> list[float]:
        """Where the states stand, in cm. A long label pushes its two states apart."""
        places = [0.0]
        for birth, death in zip(diagram.births, diagram.deaths, strict=True):
            longest = max(
                (width(to_latex(rate, inline=True)) for rate in (birth, death) if rate is not None), default=0
            )
            places.append(round(places[-1] + max(1.75, 0.34 * longest + 0.3), 2))
        return places


def render_latex(outline: Outline, template: str) -> str:
    return (
        _templates()
        .get_template(template)
        .render(
            outline=outline,
            page=_Page(outline),
            rows_of=rows_of,
            math=to_latex,
            places=network_layout.places,
            paths=network_layout.paths,
            box=network_layout.BOX,
            escaped=escaped,
            meanings=STATUS_MEANINGS,
        )
    )
