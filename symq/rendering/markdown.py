"""The pieces of a page in Markdown, within what both GitHub and Obsidian render."""

import re
from itertools import groupby
from urllib.parse import quote

from sympy import Basic

from symq.core.document import Answer, Equation, NetworkDiagram, Plot, Prose, RateDiagram
from symq.rendering.latex_lines import LINE_WIDTH, result_latex, rows_of, unfitted
from symq.rendering.latex_signs import to_latex
from symq.rendering.pictures import data_address, picture
from symq.rendering.text_signs import prose_text, to_text
from symq.rendering.view import View, Writer

# GitHub reads the Markdown first, and so would eat backslashes before signs, and take *, _, < and | for markup.
_SAFE = {
    r"\{": r"\lbrace ",
    r"\}": r"\rbrace ",
    r"\,": r"\thinspace ",
    r"\;": r"\thinspace ",
    r"\:": r"\thinspace ",
    r"\!": "",
    r"\|": r"\Vert ",
    r"\%": r"\text{％}",
    "<": r"\lt ",
    ">": r"\gt ",
    "|": r"\vert ",
    "*": r"\ast ",
    "_": " _ ",
    "](": "] (",
    r"\operatorname": r"\mathrm",  # GitHub refuses it.
}
_UNSAFE = re.compile(r"\\\\(?:\[[^\]]*\])?|" + "|".join(map(re.escape, _SAFE)))
# Neither renderer has escapes inside \text, so there these signs are shown by their wide twins.
_WIDE = {ord(char): ord(char) + 0xFEE0 for char in "\\{}$&#%_^~<>|*`[]"}
_MARKUP = re.compile(r"[\\`*_\[\]#|~%=]|(?<![^\n])[-+]|(?<=^\d)[.)]")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "<span>$</span>"})


def _safe(latex: str) -> str:
    return " ".join(_UNSAFE.sub(lambda found: _SAFE.get(found[0], r"\cr "), latex).split())


def _label(text: str) -> str:
    """In a Mermaid diagram."""
    return '"' + re.sub(r"[^\w ()/+^.,-]|_", lambda found: f"#{ord(found[0])};", text) + '"'


class MarkdownWriter(Writer):
    """Plots go into files whose names begin with `stem`; with no stem, into the page itself."""

    def __init__(self, stem: str | None) -> None:
        super().__init__()
        self._stem = stem
        self.files: dict[str, bytes] = {}

    def text(self, text: str) -> str:
        return _MARKUP.sub(r"\\\g<0>", re.sub(r"\s", " ", text)).translate(_ENTITIES)

    def inline(self, expr: Basic) -> str:
        return f"${_safe(to_latex(expr, inline=True))}$"

    def _inside_formula(self, text: Prose) -> str:
        pieces = []
        for is_formula, group in groupby(text, key=lambda piece: isinstance(piece, Basic)):
            run = tuple(group)
            words = prose_text(run, self.outline.numbers).translate(_WIDE)
            pieces += [_safe(to_latex(expr, inline=True)) for expr in run] if is_formula else [rf"\text{{{words}}}"]
        return " ".join(pieces)

    def equation(self, equation: Equation, number: int) -> View:
        rows = [
            {
                "left": _safe(row.left),
                "right": _safe(row.right),
                "reason": self._inside_formula(self.reason(row.step)) if row.step else "",
            }
            for row in rows_of(equation, unfitted)
        ]
        return {"rows": rows}

    def result(self, answer: Answer) -> str:
        return rf"$\displaystyle {_safe(result_latex(answer, LINE_WIDTH))}$"

    def diagram(self, diagram: RateDiagram) -> View:
        lines = [
            f"s{at}[{_label('…')}]" if state is None else f"s{at}(({_label(to_text(state))}))"
            for at, state in enumerate(diagram.states)
        ]
        for at, (birth, death) in enumerate(zip(diagram.births, diagram.deaths, strict=True)):
            moves = ((f"s{at}", f"s{at + 1}", birth), (f"s{at + 1}", f"s{at}", death))
            lines += [_arrow(*move) for move in moves if move[2] != 0]
        return {"mermaid": lines}

    def network(self, diagram: NetworkDiagram) -> View:
        lines = [f"s{at}[{_label(f'{name}: {to_text(rate)}')}]" for at, (name, rate) in enumerate(diagram.stations)]
        for at, arrow in enumerate(diagram.arrows):
            source = f"o{at}([in])" if arrow.source is None else f"s{arrow.source}"
            lines.append(_arrow(source, f"o{at}([out])" if arrow.target is None else f"s{arrow.target}", arrow.label))
        return {"mermaid": lines}

    def plot(self, plot: Plot) -> View:
        if self._stem is None:
            source = data_address(plot)
        else:
            name = f"{self._stem}-plot-{len(self.files) + 1}.svg"
            self.files[name], source = picture(plot, "svg"), quote(name)
        return {"source": source, "description": self.text(f"A plot of {prose_text(plot.y_label)}")}


def _arrow(source: str, target: str, label: Basic | None) -> str:
    return f"{source} -->{'' if label is None else f'|{_label(to_text(label))}|'} {target}"
