"""Cut the states into ranges on which a rate has one formula."""

from typing import NamedTuple

import sympy as sp
from sympy import Basic, Expr, Symbol
from sympy.core.relational import Relational

from symq.algebra.products import linear_parts
from symq.core.arithmetic import Value
from symq.core.display import Between, Cases
from symq.core.errors import NotComputable
from symq.core.expressions import free_in, substitute, walk
from symq.core.facts import at_most
from symq.core.numeric import Evaluator
from symq.core.work import Work
from symq.models.birth_death import BirthDeath


class Span(NamedTuple):
    low: Expr
    high: Expr
    value: Expr


def ordered(work: Work[BirthDeath], left: Expr, right: Expr) -> bool:
    """True if left ≤ right, False if right ≤ left. Where neither is known, the likelier becomes a condition."""
    if at_most(left, right, work.facts):
        return True
    if at_most(right, left, work.facts):
        return False
    holds = is_likely_below(work, left, right)
    work.assume(sp.Le(left, right) if holds else sp.Le(right, left))
    return holds


def is_likely_below(work: Work[BirthDeath], left: Expr, right: Expr) -> bool:
    """By the values, or else by the usual sizes."""
    usual = _usual_sizes(work.model)
    return bool((_gap(right - left, usual | work.values) or _gap(right - left, usual) or 1) > 0)


def _gap(difference: Expr, values: dict[Symbol, Expr]) -> Value:
    try:
        return Evaluator(values, 20)(difference)
    except NotComputable:
        return 0


def _usual_sizes(model: BirthDeath) -> dict[Symbol, Expr]:
    """Servers first, then thresholds as the user wrote them, then the capacity, then the population."""
    written = [part for rate in (model.death, model.birth) for part in walk(rate) if part.is_Symbol]
    last = [*free_in(model.capacity), *(model.parameters[name] for name in "KN" if name in model.parameters)]
    first = [symbol for symbol in (*free_in(model.servers), *written) if symbol not in last or symbol == model.servers]
    symbols = dict.fromkeys((*first, *last, *model.parameters.values()))
    rates = {symbol: sp.Integer(1000 if symbol.name.startswith("lambda") else 1) for symbol in symbols}
    return {
        symbol: sp.Integer(20 * (at + 1)) if symbol.is_integer else rates[symbol] for at, symbol in enumerate(symbols)
    }


def split(work: Work[BirthDeath], expr: Expr, n: Symbol, low: Expr, high: Expr) -> list[Span]:
    """Spans from `low` to `high`, in order. A span may be empty, but only by its high being just below its low."""
    spans: list[Span] = []
    for span in _split(work, expr, n, low, high):
        if spans and (spans[-1].value == span.value or _is_continued(spans[-1], span, n)):
            span = span._replace(low=spans.pop().low)
        spans.append(span)
    return spans


def _is_continued(single: Span, following: Span, n: Symbol) -> bool:
    """Whether a span of one state obeys the next formula too, as in min(n, 1)."""
    return single.low == single.high and substitute(single.value - following.value, {n: single.low}) == 0


def _split(work: Work[BirthDeath], expr: Expr, n: Symbol, low: Expr, high: Expr) -> list[Span]:
    for part in walk(expr):
        if isinstance(part, sp.Eq | sp.Ne) and n in free_in(part) and _crossing(part.lhs - part.rhs, n):
            both = sp.And(part.lhs <= part.rhs, part.lhs >= part.rhs)
            return _split(work, expr.xreplace({part: both if part.rel_op == "==" else ~both}), n, low, high)
        if switch := _switch(part, n):
            cut, below, above = switch[0], expr.xreplace({part: switch[1]}), expr.xreplace({part: switch[2]})
            if ordered(work, cut, low - 1):
                return _split(work, above, n, low, high)
            if ordered(work, high, cut):
                return _split(work, below, n, low, high)
            return _split(work, below, n, low, cut) + _split(work, above, n, cut + 1, high)
    return [Span(low, high, expr)]


def _crossing(gap: Expr, n: Symbol) -> tuple[Expr, bool] | None:
    """Where a linear expression is zero, and whether it rises."""
    line = linear_parts(gap, n)
    if not line or not (line[1].is_positive or line[1].is_negative):
        return None
    return sp.expand_mul(-line[0] / line[1]), bool(line[1].is_positive)


def _switch(part: Basic, n: Symbol) -> tuple[Expr, Basic, Basic] | None:
    """The last state before the part changes its formula, and the two formulas."""
    if isinstance(part, Relational) and part.rel_op not in ("==", "!="):
        if crossing := _crossing(part.gts - part.lts, n):
            root, rises = crossing
            cut = sp.floor(root) if rises == (part.rel_op in "<>") else sp.ceiling(root) - 1
            return (cut, sp.false, sp.true) if rises else (cut, sp.true, sp.false)
    elif isinstance(part, sp.Min | sp.Max | sp.Abs):
        first, second, *others = (part.args[0], -part.args[0]) if isinstance(part, sp.Abs) else part.args
        if crossing := _crossing(first - second, n):
            root, rises = crossing
            below, above = (first, second) if rises == isinstance(part, sp.Min) else (second, first)
            # A rate that has fallen to zero is zero from the root on.
            cut = sp.ceiling(root) - 1 if above == 0 else sp.floor(root)
            return (cut, part.func(below, *others), part.func(above, *others)) if others else (cut, below, above)
    return None


def as_cases(spans: list[Span], n: Symbol) -> Expr:
    if len(spans) == 1:
        return spans[0].value
    values = (substitute(span.value, {n: span.low}) if span.low == span.high else span.value for span in spans)
    return Cases(*((value, Between(span.low, n, span.high)) for value, span in zip(values, spans, strict=True)))
