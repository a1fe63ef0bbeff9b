"""A report as plain text."""

import re
import textwrap
from functools import cache

from symq.core.document import Answer, Equation, NetworkDiagram, Prose, RateDiagram, Table
from symq.rendering.outline import STATUS_MEANINGS, Outline, number_ranges
from symq.rendering.templating import environment
from symq.rendering.text_signs import prose_text, to_text

WIDTH = 100
_templates = cache(environment)


def answer_text(answer: Answer) -> str:
    equation = answer.equation
    where = "" if equation.shown_where is None else f",  {to_text(equation.shown_where)}"
    sides = [equation.lhs, *(step.rhs for step in equation.steps[-equation.forms :])]
    return f" {answer.sign} ".join(map(to_text, sides)) + where


def _wrapped(formula: str, room: int) -> list[str]:
    """Break before a sign or after a case, where a line is too long."""
    if "\n" in formula or len(formula) <= room:
        return formula.split("\n")
    lines = [""]
    for piece in re.split(r"(?= [-+] )|(?<=;) (?= )", formula):
        if lines[-1] and (len(lines[-1] + piece) > room or lines[-1].endswith(";")):
            lines.append(" ")
        lines[-1] += piece
    return lines


class _Page:
    """What the template calls."""

    def __init__(self, outline: Outline) -> None:
        self.outline = outline

    def prose(self, text: Prose) -> str:
        return prose_text(text, self.outline.numbers)

    def paragraph(self, text: Prose | str) -> str:
        return textwrap.fill(text if isinstance(text, str) else self.prose(text), WIDTH, break_on_hyphens=False)

    def equation(self, equation: Equation) -> str:
        left = f"  ({self.outline.numbers[equation]})".ljust(8) + to_text(equation.lhs)
        lines = []
        if len(left) > WIDTH // 2:
            lines, left = [left], " " * 10
        for step in equation.steps:
            formula = to_text(step.rhs)
            if step is equation.steps[-1] and equation.shown_where is not None:
                formula += f",  {to_text(equation.shown_where)}"
            first, *rest = _wrapped(formula, WIDTH - len(left) - 3)
            lines += [f"{left} {step.sign} {first}", *(" " * (len(left) + 3) + line for line in rest)]
            reason = "; ".join(filter(None, [self.prose(step.reason), step.status * self.outline.shows_status]))
            if reason and len(lines[-1]) + len(reason) + 5 > WIDTH:
                lines.append("")
            lines[-1] += f"[{reason}]".rjust(WIDTH - len(lines[-1])) if reason else ""
            left = " " * len(left)
        return "\n".join(lines)

    def diagram(self, diagram: RateDiagram) -> str:
        rows = ["  ", "  ", "  "]
        for at, state in enumerate(diagram.states):
            node = "..." if state is None else f"({to_text(state)})"
            cells = [[" " * len(node), node, " " * len(node)]]
            if at < len(diagram.births):
                above, below = ("" if r is None else to_text(r) for r in (diagram.births[at], diagram.deaths[at]))
                span = max(len(above), len(below), 3) + 2
                cells.append([f"{above} →".center(span + 2), f" {'-' * span} ", f"← {below}".center(span + 2)])
            for cell in cells:
                if len(rows[-1]) + len(cell[0]) > WIDTH and cell is cells[0]:
                    rows += ["  ", "  ", "  "]
                rows[-3:] = [row + part for row, part in zip(rows[-3:], cell, strict=True)]
        return "\n".join(row.rstrip() for row in rows)

    def network(self, diagram: NetworkDiagram) -> str:
        def end(at: int | None) -> str:
            return "outside" if at is None else diagram.stations[at][0]

        return columns(
            [[end(a.source), "→", end(a.target), to_text(a.label) if a.label else ""] for a in diagram.arrows]
        )

    def table(self, table: Table) -> str:
        return columns([[self.prose(cell) for cell in row] for row in (table.header, *table.rows)])

    def summary(self) -> str:
        numbers = self.outline.numbers
        rows = (
            [self.prose(self.outline.description(a)), f"({numbers[a.equation]})", answer_text(a)]
            for a in self.outline.answers
        )
        return columns(list(rows))

    def references(self, numbers: list[int]) -> str:
        return ", ".join(f"({a})" if a == b else f"({a})–({b})" for a, b in number_ranges(numbers))


def columns(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(("  " + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows)


def render_text(outline: Outline) -> str:
    template = _templates().get_template("report.txt")
    return template.render(outline=outline, page=_Page(outline), meanings=STATUS_MEANINGS)
