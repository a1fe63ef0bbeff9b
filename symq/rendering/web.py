"""The pieces of a web page: MathML and SVG, which need neither scripts nor a network."""

from html import escape

from sympy import Basic

from symq.core.document import Answer, Equation, NetworkDiagram, Plot, RateDiagram
from symq.rendering import svg
from symq.rendering.latex_lines import LINE_WIDTH, result_latex, rows_of, unfitted
from symq.rendering.latex_signs import to_latex
from symq.rendering.mathml import mathml
from symq.rendering.pictures import data_address
from symq.rendering.text_signs import prose_text
from symq.rendering.view import View, Writer


def _displayed(latex: str) -> str:
    return str(mathml(latex, is_display=True)) if latex else ""


class WebWriter(Writer):
    """`has_links` is off in a notebook, where several reports share a page."""

    def __init__(self, has_links: bool = True) -> None:
        super().__init__()
        self._has_links = has_links

    def text(self, text: str) -> str:
        return escape(text)

    def reference(self, number: int) -> str:
        return f'<a href="#eq-{number}">({number})</a>' if self._has_links else f"({number})"

    def inline(self, expr: Basic) -> str:
        return str(mathml(to_latex(expr, inline=True)))

    def equation(self, equation: Equation, number: int) -> View:
        rows = [
            {
                "left": _displayed(row.left),
                "right": _displayed("{}" + row.right),
                "reason": self.prose(self.reason(row.step)) if row.step else "",
            }
            for row in rows_of(equation, unfitted)
        ]
        return {"rows": rows, "anchor": f"eq-{number}" if self._has_links else ""}

    def result(self, answer: Answer) -> str:
        return _displayed(result_latex(answer, 0.7 * LINE_WIDTH))

    def diagram(self, diagram: RateDiagram) -> View:
        return {"svg": svg.rate_diagram(diagram)}

    def network(self, diagram: NetworkDiagram) -> View:
        return {"svg": svg.network_diagram(diagram)}

    def plot(self, plot: Plot) -> View:
        return {"source": data_address(plot), "description": escape(f"A plot of {prose_text(plot.y_label)}")}
