"""Where the states, stations and arrows of a diagram go, in cm, and the ticks of a plot."""

from collections import Counter
from dataclasses import dataclass

from sympy import Expr

from symq.core.document import NetworkDiagram, Plot, RateDiagram
from symq.rendering.latex_signs import to_latex
from symq.rendering.widths import width

Place = tuple[float, float]
BOX = (2.2, 1.1)
_COLUMN, _ROW = 4.2, 2.9


@dataclass(frozen=True)
class Path:
    """A cubic Bézier curve, with the place of its label."""

    points: tuple[Place, Place, Place, Place]
    label: Expr | None

    @property
    def middle(self) -> Place:
        weights = (0.216, 0.432, 0.288, 0.064)  # Before the middle, where two arrows may cross.
        x, y = (
            sum(weight * point[axis] for weight, point in zip(weights, self.points, strict=True)) for axis in (0, 1)
        )
        return round(x, 2), round(y, 2)


def is_discrete(plot: Plot) -> bool:
    """Whether the axis is one of states or sizes, with nothing between its whole numbers."""
    return all(x.is_integer() for curve in plot.curves for x, _ in curve.points)


def whole_ticks(plot: Plot) -> list[int]:
    """For an axis so short that pgfplots would put in halves."""
    xs = sorted({x for curve in plot.curves for x, _ in curve.points})
    return [*map(int, xs)] if is_discrete(plot) and xs[-1] - xs[0] < 12 else []


def state_places(diagram: RateDiagram) -> list[float]:
    """A long label pushes its two states apart."""
    found = [0.0]
    for rates in zip(diagram.births, diagram.deaths, strict=True):
        longest = max((width(to_latex(rate, inline=True)) for rate in rates if rate is not None), default=0)
        found.append(round(found[-1] + max(1.75, 0.34 * longest + 0.3), 2))
    return found


def places(diagram: NetworkDiagram) -> list[Place]:
    """In columns, by the number of steps from the entrance."""
    entries = [arrow.target for arrow in diagram.arrows if arrow.source is None]
    columns: dict[int | None, int] = {}
    for entry in entries or [0]:
        pending = [] if entry in columns else [entry]
        columns.setdefault(entry, 0)
        for station in pending:
            for arrow in diagram.arrows:
                if arrow.source == station and arrow.target is not None and arrow.target not in columns:
                    columns[arrow.target] = columns[station] + 1
                    pending.append(arrow.target)
    heights, filled, found = Counter(columns.values()), Counter[int](), []
    for station in range(len(diagram.stations)):
        column = columns[station]
        found.append((column * _COLUMN, ((heights[column] - 1) / 2 - filled[column]) * _ROW))
        filled[column] += 1
    return found


def paths(diagram: NetworkDiagram) -> list[Path]:
    centres, (w, h), found = places(diagram), (BOX[0] / 2, BOX[1] / 2), []
    for arrow in diagram.arrows:
        (x, y), (u, v) = (
            centres[a if a is not None else b or 0]
            for a, b in ((arrow.source, arrow.target), (arrow.target, arrow.source))
        )
        if arrow.source is None:
            points = (
                _straight((u - w - 1.5, v), (u - w, v))
                if u == 0
                else _straight((u - w - 0.3, v + h + 1), (u - w + 0.3, v + h))
            )
        elif arrow.target is None:
            is_last = all(other[0] <= x for other in centres)
            way = 1 if y >= 0 and _passes_below(diagram, centres, x) else -1
            points = (
                _straight((x + w, y), (x + w + 1.7, y))
                if is_last
                else _straight((x + w - 0.2, y + way * h), (x + w + 0.5, y + way * (h + 1.1)))
            )
        elif arrow.source == arrow.target:
            points = ((x + 0.4, y + h), (x + 0.9, y + h + 1.1), (x - 0.9, y + h + 1.1), (x - 0.4, y + h))
        elif abs(u - x - _COLUMN) < 0.1:
            tilt = 0.25 * ((v > y) - (v < y))
            points = _straight((x + w, y + tilt), (u - w, v - tilt))
        elif u == x and abs(v - y) < 1.1 * _ROW:
            way = 1 if v > y else -1
            points = _straight((x + 0.6 * way, y + h * way), (u + 0.6 * way, v - h * way))
        elif u == x:
            points = ((x + w, y), (x + w + 1.2, y), (u + w + 1.2, v), (u + w, v))
        else:
            # Long and backward arrows go round the stations, on the side that is nearer.
            side = 1 if y + v > 0 or (y + v == 0 and u > x) else -1
            edge = max(side * place[1] for place in centres if min(x, u) <= place[0] <= max(x, u))
            level = side * (edge + h + 1 + 0.12 * abs(u - x))
            points = ((x - 0.7, y + side * h), (x - 0.7, level), (u, level), (u, v + side * h))
        a, b, c, d = ((round(px, 2), round(py, 2)) for px, py in points)
        found.append(Path((a, b, c, d), arrow.label))
    return found


def _passes_below(diagram: NetworkDiagram, centres: list[Place], x: float) -> bool:
    """Whether a backward arrow runs under the right side of this column."""
    ends = (
        (centres[a.source], centres[a.target]) for a in diagram.arrows if a.source is not None and a.target is not None
    )
    return any(target[0] <= x < source[0] and source[1] + target[1] <= 0 for source, target in ends)


def _straight(start: Place, end: Place) -> tuple[Place, Place, Place, Place]:
    a, b = (
        (start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])) for share in (1 / 3, 2 / 3)
    )
    return start, a, b, end
