"""The pieces of a page in LaTeX."""

import hashlib
from functools import partial

from sympy import Basic

from symq.core.document import Answer, Equation, Handout, NetworkDiagram, Plot, RateDiagram, Step
from symq.rendering import diagram_layout
from symq.rendering.latex_lines import LINE_WIDTH, fitted, result_latex, rows_of
from symq.rendering.latex_signs import SIGNS, escaped, to_latex
from symq.rendering.outline import equations_in
from symq.rendering.text_signs import prose_text
from symq.rendering.view import View, Writer
from symq.rendering.widths import width

_SUMMARY_SHARE = 0.55  # Of the line, for the formulas in the summary table.
_LONGEST_INLINE = 12
_small = partial(to_latex, inline=True)


def step_latex(step: Step, where: Basic | None = None) -> str:
    case = "" if where is None else rf", \quad {_small(where)}"
    return f"{to_latex(step.lhs)} {SIGNS.get(step.sign, step.sign)} {to_latex(step.rhs)}{case}"


class LatexWriter(Writer):
    def __init__(self, handout: Handout) -> None:
        super().__init__()
        # Several fragments may go into one document, so labels differ with the content.
        content = [prose_text(handout.title)]
        for part in handout.parts:
            content += [part.detail, *(str(answer.result) for answer in part.report.answers)]
            content += [str(len(equations_in(part.report.sections)))]
        self._prefix = "symq-" + hashlib.sha256(" ".join(content).encode(errors="replace")).hexdigest()[:6]

    def text(self, text: str) -> str:
        return escaped(text)

    def reference(self, number: int) -> str:
        return rf"\eqref{{{self._prefix}:{number}}}"

    def inline(self, expr: Basic) -> str:
        latex = _small(expr)
        if width(latex) < _LONGEST_INLINE:
            return f"${latex}$"
        # A long formula may end the line before it early.
        return rf"\symqbreak ${fitted(latex, 0.9 * LINE_WIDTH)}$"

    def equation(self, equation: Equation, number: int) -> View:
        rows = [
            {"left": row.left, "right": row.right, "reason": row.step and self.prose(self.reason(row.step))}
            for row in rows_of(equation)
        ]
        return {"label": f"{self._prefix}:{number}", "rows": rows}

    def result(self, answer: Answer) -> str:
        room = _SUMMARY_SHARE * LINE_WIDTH
        return fitted(result_latex(answer, room), room, room)

    def diagram(self, diagram: RateDiagram) -> View:
        def labels(rates: tuple[Basic | None, ...]) -> list[str | None]:
            return ["" if rate is None else None if rate == 0 else _small(rate) for rate in rates]

        places = zip(diagram.states, diagram_layout.state_places(diagram), strict=True)
        states = [{"label": None if state is None else _small(state), "x": x} for state, x in places]
        return {"states": states, "births": labels(diagram.births), "deaths": labels(diagram.deaths)}

    def network(self, diagram: NetworkDiagram) -> View:
        places = zip(diagram.stations, diagram_layout.places(diagram), strict=True)
        return {
            "box": diagram_layout.BOX,
            "stations": [{"name": escaped(name), "rate": _small(rate), "at": at} for (name, rate), at in places],
            "paths": [
                {
                    "points": path.points,
                    "middle": path.middle,
                    "label": "" if path.label is None else _small(path.label),
                }
                for path in diagram_layout.paths(diagram)
            ],
        }

    def plot(self, plot: Plot) -> View:
        curves = [
            {"label": self.prose(curve.label), "style": curve.style, "points": curve.points, "errors": curve.errors}
            for curve in plot.curves
        ]
        axes = {"x_label": self.prose(plot.x_label), "y_label": self.prose(plot.y_label)}
        return {**axes, "curves": curves, "ticks": diagram_layout.whole_ticks(plot), "from_zero": plot.is_positive}
