"""Values over a range of a parameter, such as `lambda=0.1:0.9:0.1`."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import sympy as sp
from sympy import Basic, Expr

from symq.api.questions import Questions, Settings
from symq.core.display import Filled
from symq.core.document import Answer, Curve, Plot, Prose, prose
from symq.core.errors import NoAnswer, SymqError, quoted
from symq.core.symbols import positive
from symq.reading.names import canonical_name
from symq.reading.values import read_value

MAX_POINTS = 10_000
Point = dict[str, Expr]


@dataclass(frozen=True)
class Grid:
    """The settings that stay, and every combination of those that move. The last to move is the fastest."""

    fixed: Point
    moving: dict[str, list[Expr]]

    @property
    def points(self) -> list[Point]:
        return [dict(zip(self.moving, values, strict=True)) for values in product(*self.moving.values())]


def is_range(value: object) -> bool:
    return isinstance(value, str) and ":" in value


def _range(name: str, text: str) -> list[Expr]:
    parts = [read_value(part, f"the range of {name}") for part in text.split(":")]
    if len(parts) not in (2, 3) or not all(part.is_finite for part in parts):
        raise SymqError(f"The range of {name} must read FROM:TO:STEP, such as 0.1:0.9:0.1, not {quoted(text)}.")
    first, last, step = (*parts, sp.S.One)[:3]
    if step == 0 or (last - first) / step < 0:
        raise SymqError(
            f"The range {quoted(text)} of {name} is empty: its step must lead from the first value to the last."
        )
    if (last - first) / step >= MAX_POINTS:
        raise SymqError(f"The range of {name} has too many values (the limit is {MAX_POINTS:,} points).")
    return [first + at * step for at in range(int((last - first) / step) + 1)]


def grid_of(settings: Settings) -> Grid:
    grid = Grid({}, {})
    for name, value in settings:
        key = canonical_name(name)
        if key in grid.fixed or key in grid.moving:
            raise SymqError(f"{key} is set twice.")
        if is_range(value):
            grid.moving[key] = _range(key, str(value))
        elif isinstance(value, list) and value:
            grid.moving[key] = [read_value(item, f"a value of {key}") for item in value]
        else:
            grid.fixed[key] = read_value(value, f"the value of {key}")
    if sp.prod(len(values) for values in grid.moving.values()) > MAX_POINTS:
        raise SymqError(f"The ranges make too many combinations (the limit is {MAX_POINTS:,} points).")
    return grid


@dataclass(frozen=True)
class Series:
    """One quantity at several points. The value is None where the question has no answer, as when it is unstable."""

    values: list[Basic | None]
    answer: Answer
    refusals: list[str]


def series(questions: Questions, name: str, points: Sequence[Point], digits: int) -> Series:
    values: list[Basic | None] = []
    answer, refusals = None, []
    for point in points:
        try:
            ((answer, value),) = questions.evaluate([name], questions.values(point.items()), digits)
        except NoAnswer as error:
            value = None
            refusals.append(str(error))
        values.append(value)
    if answer is None:
        raise NoAnswer(refusals[0])
    return Series(values, answer, refusals)


def stated(name: str, value: Expr) -> Basic:
    """λ = 0.6, as it is printed."""
    return sp.Eq(positive(name), Filled(positive(name), value), evaluate=False)


def plot_of(grid: Grid, columns: Sequence[tuple[Prose, Series]], y_label: Prose, bars: bool = False) -> Plot:
    """Against the last range; each combination of the others gets its own curves."""
    *others, across = grid.moving
    curves: dict[Prose, list[tuple[float, float]]] = {}
    for label, column in columns:
        for point, value in zip(grid.points, column.values, strict=True):
            case = sp.Tuple(*(stated(other, point[other]) for other in others))
            full = prose("{}, {}", label, case) if others and columns[1:] else prose("{}", case) if others else label
            if isinstance(value, Expr) and value.is_finite and abs(value) < 1e300:
                curves.setdefault(full, []).append((float(point[across]), float(value)))
    if not curves:
        raise SymqError("There is nothing to plot: no value is a finite number.")
    drawn = (Curve(label, tuple(points), "bars" if bars else "line") for label, points in curves.items())
    return Plot(prose("{}", positive(across)), y_label, tuple(drawn))
