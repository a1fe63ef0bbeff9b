"""Plots outside LaTeX, by matplotlib."""

import io
from itertools import cycle

from symq.core.document import Plot
from symq.rendering.text_signs import prose_text


def picture(plot: Plot, format: str) -> bytes:
    """The same bytes for the same plot."""
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context({"svg.hashsalt": "symq", "text.parse_math": False, "text.usetex": False}):
        figure = Figure(figsize=(7, 4), layout="constrained")
        axes = figure.subplots()
        handles = []
        for at, (curve, dashes) in enumerate(zip(plot.curves, cycle(["-", "--", ":", "-."]), strict=False)):
            xs, ys = zip(*curve.points, strict=True)
            if curve.style == "bars":
                axes.vlines(xs, 0, ys, color=f"C{at}")
            style = {"line": dashes, "bars": "o", "marks": "x"}[curve.style]
            handles.append(axes.errorbar(xs, ys, curve.errors or None, fmt=style, color=f"C{at}", capsize=3))
        axes.set(xlabel=prose_text(plot.x_label), ylabel=prose_text(plot.y_label))
        axes.grid(alpha=0.25)
        if plot.curves[1:]:
            axes.legend(handles, [prose_text(curve.label).lstrip("_") for curve in plot.curves], frameon=False)
        buffer = io.BytesIO()
        undated = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}.get(format)
        figure.savefig(buffer, format=format, dpi=150, metadata=undated)
    return buffer.getvalue()
