"""The pieces of a page in plain text."""

import re

from sympy import Basic

from symq.core.document import Answer, Equation, NetworkDiagram, Plot, RateDiagram
from symq.rendering.text_signs import to_text
from symq.rendering.view import View, Writer

WIDTH = 100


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


class TextWriter(Writer):
    def text(self, text: str) -> str:
        return "".join(char if char.isprintable() else " " for char in text)

    def inline(self, expr: Basic) -> str:
        return to_text(expr)

    def result(self, answer: Answer) -> str:
        return answer_text(answer)

    def plot(self, plot: Plot) -> View:
        return {"y_label": self.prose(plot.y_label)}

    def equation(self, equation: Equation, number: int) -> View:
        left = f"  ({number})".ljust(8) + to_text(equation.lhs)
        lines = []
        if len(left) > WIDTH // 2:
            lines, left = [left], " " * 10
        for step in equation.steps:
            formula = to_text(step.rhs)
            if step is equation.steps[-1] and equation.shown_where is not None:
                formula += f",  {to_text(equation.shown_where)}"
            first, *rest = _wrapped(formula, WIDTH - len(left) - 3)
            lines += [f"{left} {step.sign} {first}", *(" " * (len(left) + 3) + line for line in rest)]
            reason = self.prose(self.reason(step))
            if reason and len(lines[-1]) + len(reason) + 5 > WIDTH:
                lines.append("")
            lines[-1] += f"[{reason}]".rjust(WIDTH - len(lines[-1])) if reason else ""
            left = " " * len(left)
        return {"text": "\n".join(lines)}

    def diagram(self, diagram: RateDiagram) -> View:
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
        return {"text": "\n".join(row.rstrip() for row in rows)}

    def network(self, diagram: NetworkDiagram) -> View:
        def end(at: int | None) -> str:
            return "outside" if at is None else self.text(diagram.stations[at][0])

        rows = [[end(a.source), "→", end(a.target), to_text(a.label) if a.label else ""] for a in diagram.arrows]
        return {"text": columns(rows)}


def columns(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(("  " + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows)


def laid_out(view: View) -> View:
    """With the tables in columns."""
    for part in view["parts"]:
        for block in (block for section in part["sections"] for block in section["blocks"]):
            if block["kind"] == "table":
                block["text"] = columns([block["header"], *block["rows"]])
        if summary := part["summary"]:
            summary["text"] = columns([[r["description"], r["reference"], r["formula"]] for r in summary["rows"]])
    return view | {"width": WIDTH}
