"""Which states a rate diagram shows: the first, the last, and those around each change of formula."""

from functools import cmp_to_key
from itertools import pairwise

import sympy as sp
from sympy import Expr, Symbol

from symq.core.document import RateDiagram
from symq.core.expressions import substitute
from symq.core.facts import at_most
from symq.core.work import Work
from symq.methods.birth_death.ranges import Span, is_likely_below
from symq.models.birth_death import BirthDeath

_MOST_PLACES = 9


def rate_diagram(work: Work[BirthDeath], births: list[Span], deaths: list[Span], n: Symbol) -> RateDiagram:
    fixed = work.model.fixed
    births, deaths = (
        [Span(*(substitute(part, fixed) for part in span)) for span in spans] for spans in (births, deaths)
    )

    def compare(left: Expr, right: Expr) -> int:
        """Letters are drawn as if they were far apart."""
        if right is sp.oo or (left - right).is_Number:
            return -1 if right is sp.oo else int(sp.sign(left - right))
        first, second = (side.as_coeff_Add()[1] for side in (left, right))
        if first == 0 or second == 0:
            return -1 if first == 0 else 1
        is_below, is_above = at_most(first, second + 2, work.facts), at_most(second, first + 2, work.facts)
        return -1 if (is_below if is_below != is_above else is_likely_below(work, first, second)) else 1

    def rate(spans: list[Span], state: Expr) -> Expr:
        span = next((span for span in spans if compare(state, span.high) <= 0), spans[-1])
        return substitute(span.value, {n: state})

    top = deaths[-1].high
    cuts = [span.high for span in deaths[:-1]] + [span.high + 1 for span in births[:-1]]
    for start, around, end in ((3, (-1, 0, 1), 2), (2, (-1, 0, 1), 2), (2, (0, 1), 1), (2, (0,), 1)):
        states = [sp.Integer(state) for state in range(start + (not cuts))]
        states += [cut + step for cut in cuts for step in around]
        states += [top - step for step in range(end)] if top is not sp.oo else [] if cuts else [n]
        inside = {state for state in states if compare(state, top) <= 0 and compare(state, sp.S.Zero) >= 0}
        places = _with_gaps(sorted(inside, key=cmp_to_key(compare)), top)
        if len(places) <= _MOST_PLACES:
            break
    lower = [right - 1 if left is None else left for left, right in pairwise(places)]
    return RateDiagram(
        tuple(places),
        tuple(rate(births, state) for state in lower),
        tuple(rate(deaths, state + 1) for state in lower),
    )


def _with_gaps(states: list[Expr], top: Expr) -> list[Expr]:
    places = states[:1]
    for left, right in pairwise(states):
        places += [right] if right - left == 1 else [left + 1 if right - left == 2 else None, right]
    return [*places, None] if top is sp.oo else places
