"""Plots outside LaTeX, by matplotlib."""

import base64
import io
import warnings
from itertools import cycle

from sympy import Basic

from symq.core.document import Plot, Prose
from symq.rendering.diagram_layout import is_discrete
from symq.rendering.latex_signs import to_latex
from symq.rendering.text_signs import prose_text

_SETTINGS = {
    "svg.hashsalt": "symq",
    "text.parse_math": True,
    "text.usetex": False,
    "mathtext.fontset": "cm",
    "font.size": 12,
}


def _label(text: Prose) -> str:
    """Formulas are set by matplotlib's own small TeX, if it knows their commands."""
    from matplotlib.mathtext import MathTextParser

    words = "".join(
        f"${to_latex(piece, inline=True)}$" if isinstance(piece, Basic) else prose_text((piece,)).replace("$", r"\$")
        for piece in text
    )
    try:
        MathTextParser("path").parse(words or " ")
    except ValueError:
        words = prose_text(text).replace("$", r"\$")
    return words.lstrip("_")


def picture(plot: Plot, format: str) -> bytes:
    """The same bytes for the same plot."""
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph")  # A letter that the font lacks shows as a box.
        figure = Figure(figsize=(7, 4), layout="constrained")
        axes = figure.subplots()
        handles = []
        for at, (curve, dashes) in enumerate(zip(plot.curves, cycle(["-", "--", ":", "-."]), strict=False)):
            xs, ys = zip(*curve.points, strict=True)
            if curve.style == "bars":
                axes.vlines(xs, 0, ys, color=f"C{at}")
            style = {"line": dashes, "bars": "o", "marks": "x"}[curve.style]
            handles.append(axes.errorbar(xs, ys, curve.errors or None, fmt=style, color=f"C{at}", capsize=3))
        axes.set(xlabel=_label(plot.x_label), ylabel=_label(plot.y_label))
        if is_discrete(plot):
            axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        if plot.is_positive:
            axes.set_ylim(bottom=0)
        axes.grid(alpha=0.25)
        if plot.curves[1:]:
            axes.legend(handles, [_label(curve.label) for curve in plot.curves], frameon=False)
        buffer = io.BytesIO()
        undated = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}.get(format)
        figure.savefig(buffer, format=format, dpi=150, metadata=undated)
    return buffer.getvalue()


def data_address(plot: Plot) -> str:
    """The picture itself, in place of a file's name."""
    return "data:image/svg+xml;base64," + base64.b64encode(picture(plot, "svg")).decode()
