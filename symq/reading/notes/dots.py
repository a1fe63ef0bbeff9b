"""What dots stand for, in `1 + x + x^2 + ...` and `m(m-1)...(m-j)`."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import sympy as sp
from sympy import Basic, Expr

from symq.core.expressions import free_in, ranged, rebuilt, substitute, walk
from symq.reading.notes.names import Decimal, exact

_MOST_MOVING_NUMBERS = 5


def _same(left: Expr, right: Expr) -> bool:
    gap = exact(left - right)
    return bool(gap == 0 or (not gap.has(sp.Sum) and sp.expand(sp.powsimp(gap.doit(), force=True), force=True) == 0))


def _places(expr: Basic, path: tuple[int, ...] = ()) -> Iterator[tuple[int, ...]]:
    if expr.is_Rational:
        yield path
    for at, part in enumerate(expr.args):
        if not (expr.is_Pow and part == -1):
            yield from _places(part, (*path, at))


def _moved(expr: Basic, places: tuple[tuple[int, ...], ...], step: Expr) -> Basic:
    """With each of the numbers at the places moved away from 0."""
    if () in places:
        top, bottom = abs(expr.p), expr.q
        return (-1 if expr < 0 else 1) * (top / (bottom + step) if bottom > 1 and top == 1 else (top + step) / bottom)
    inner = [tuple(place[1:] for place in places if place[:1] == (at,)) for at in range(len(expr.args))]
    return rebuilt(expr, [_moved(part, own, step) if own else part for part, own in zip(expr.args, inner, strict=True)])


def _patterns(before: list[Expr], after: Expr | None, j: Expr) -> Iterator[tuple[Expr, Expr]]:
    """Formulas in j, each with the value of j at the last term before the dots."""
    last = before[-1]
    if after is not None:
        for part in dict.fromkeys(walk(after)):
            if (part.is_Symbol or part.is_Add) and not isinstance(part, Decimal):
                yield from ((after.xreplace({part: j}), sp.Integer(at)) for at in range(-1, 5))
    places = list(_places(last))[:_MOST_MOVING_NUMBERS]
    for count in range(len(places), 0, -1):
        for chosen in combinations(places, count):
            pattern = _moved(last, chosen, j)
            yield from ((pattern * sign, sp.S.Zero) for sign in (1, (-1) ** j))
    if before[1:] and before[-2] != 0:
        yield last * (last / before[-2]) ** j, sp.S.Zero
        yield last + (last - before[-2]) * j, sp.S.Zero


def _end(pattern: Expr, j: Expr, after: Expr) -> Expr | None:
    if pattern.is_polynomial(j) and j not in free_in(slope := pattern.diff(j)) and slope != 0:
        end = sp.expand((after - substitute(pattern, {j: 0})) / slope)
        return end if end.is_polynomial() and all(c.is_Integer for c in end.as_coefficients_dict().values()) else None
    parts = [part for part in dict.fromkeys(walk(after)) if part.is_Symbol or part.is_Add or part.is_Integer]
    ends = (part - shift for part in parts for shift in range(5))
    return next((end for end in ends if _same(substitute(pattern, {j: end}), after)), None)


def filled(kind: Any, before: list[Expr], after: Expr | None, j: Expr) -> tuple[Expr, int, bool] | None:
    """The sum or product, how many of the terms before the dots it takes in, and whether that is beyond doubt."""
    best: tuple[int, Expr, Expr, Expr] | None = None
    for pattern, at in _patterns(before, after, j):
        if j not in free_in(pattern):
            continue
        fits = 0
        while fits < len(before) and _same(substitute(pattern, {j: at - fits}), before[-1 - fits]):
            fits += 1
        if fits > (best[0] if best else after is None):
            end = sp.oo if after is None else _end(pattern, j, after)
            best = best if end is None else (fits, pattern, at, end)
        if best and best[0] == len(before):
            break
    if best is None:
        return None
    fits, pattern, at, end = best
    is_sure = fits + (after is not None) >= 3 or not pattern.has(sp.Number) or bool(free_in(pattern) - {j})
    return (
        ranged(kind, pattern, (j, at - fits + 1, end)),
        fits,
        is_sure and (fits > 1 or len(before) == 1 or kind is sp.Product),
    )
