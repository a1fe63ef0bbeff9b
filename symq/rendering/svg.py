"""Diagrams as SVG, on the same layout as in LaTeX."""

import math
import re
from html import escape

from sympy import Basic

from symq.core.document import NetworkDiagram, RateDiagram
from symq.rendering import diagram_layout
from symq.rendering.diagram_layout import BOX, Place
from symq.rendering.text_signs import to_text

_PIXELS = 46  # To the cm.
_RADIUS = 0.52
_SCRIPT = re.compile(r"([_^])(?:\{([^{}]*)\}|\(([^()]*)\)|(\w+))")


def _pixels(place: Place) -> Place:
    return round(place[0] * _PIXELS, 1), round(-place[1] * _PIXELS, 1)


def _formula(expr: Basic) -> str:
    def script(found: re.Match[str]) -> str:
        shift = "sub" if found[1] == "_" else "super"
        return f'<tspan baseline-shift="{shift}" font-size="72%">{found[2] or found[3] or found[4]}</tspan>'

    return _SCRIPT.sub(script, escape(to_text(expr).replace(" - ", " − ")))


def _label(place: Place, markup: str, style: str = "") -> str:
    x, y = _pixels(place)
    return f'<text x="{x}" y="{y + 5}" {style}>{markup}</text>'


def _arrow(points: tuple[Place, Place, Place, Place]) -> str:
    start, first, (u, v), (x, y) = map(_pixels, points)
    turn = math.degrees(math.atan2(y - v, x - u))
    return (
        f'<path d="M{start[0]} {start[1]}C{first[0]} {first[1]} {u} {v} {x} {y}"/>'
        f'<path class="head" d="M0 0L-8 3.2L-8 -3.2Z" transform="translate({x} {y}) rotate({turn:.0f})"/>'
    )


def _drawing(shapes: list[str], corners: list[Place], description: str) -> str:
    xs, ys = zip(*map(_pixels, corners), strict=True)
    x, y, w, h = min(xs) - 4, min(ys) - 4, max(xs) - min(xs) + 8, max(ys) - min(ys) + 8
    frame = f'viewBox="{x:.0f} {y:.0f} {w:.0f} {h:.0f}" width="{w:.0f}" role="img" aria-label="{description}"'
    return f"<svg {frame}>{''.join(shapes)}</svg>"


def rate_diagram(diagram: RateDiagram) -> str:
    xs, shapes = diagram_layout.state_places(diagram), []
    for x, state in zip(xs, diagram.states, strict=True):
        circle = f'<circle cx="{x * _PIXELS:.1f}" r="{_RADIUS * _PIXELS:.1f}"/>'
        shapes += [_label((x, 0), "⋯")] if state is None else [circle, _label((x, 0), _formula(state))]
    for side, rates in ((1, diagram.births), (-1, diagram.deaths)):
        for at, rate in enumerate(rates):
            a, b = (xs[at] + 0.43, xs[at + 1] - 0.43)[::side]
            curve = ((a, 0.3 * side), (a + (b - a) / 3, 0.6 * side), (b - (b - a) / 3, 0.6 * side), (b, 0.3 * side))
            shapes += [_arrow(curve)] * (rate != 0)
            shapes += [_label(((a + b) / 2, 0.82 * side), _formula(rate))] if rate is not None and rate != 0 else []
    return _drawing(shapes, [(-_RADIUS, -1.1), (xs[-1] + _RADIUS, 1.1)], "The rate diagram")


def network_diagram(diagram: NetworkDiagram) -> str:
    (w, h), shapes, corners = BOX, [], []
    for (name, rate), (x, y) in zip(diagram.stations, diagram_layout.places(diagram), strict=True):
        corners += [(x - w / 2, y + h / 2), (x + w / 2, y - h / 2)]
        left, top = _pixels(corners[-2])
        squeezed = f' textLength="{0.9 * w * _PIXELS:.0f}" lengthAdjust="spacingAndGlyphs"' * (len(name) > 12)
        shapes += [
            f'<rect x="{left}" y="{top}" width="{w * _PIXELS:.0f}" height="{h * _PIXELS:.0f}" rx="6"/>',
            _label((x, y + 0.22), escape(name), f'class="name"{squeezed}'),
            _label((x, y - 0.22), _formula(rate)),
        ]
    for path in diagram_layout.paths(diagram):
        shapes.append(_arrow(path.points))
        x, y = path.middle
        is_level = abs(path.points[0][0] - path.points[3][0]) > abs(path.points[0][1] - path.points[3][1])
        place = (x, y + 0.28) if is_level else (x + 0.15, y)
        if path.label is not None:
            shapes.append(_label(place, _formula(path.label), "" if is_level else 'style="text-anchor: start"'))
        corners += [*path.points, (x + 1.2, y + 0.6)]
    return _drawing(shapes, corners, "The network")
