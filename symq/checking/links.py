"""One link of a chain, under one reading. The kernel compares; this decides what may have gone unsaid."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import sympy as sp
from sympy import Basic

from symq.checking.context import Stated, entry_of
from symq.checking.readings import Reading
from symq.checking.rounding import excuse_for, without_units
from symq.core.display import plain
from symq.core.errors import NotComputable
from symq.core.expressions import free_in, substitute, transformed, walk
from symq.core.facts import Facts, conjuncts
from symq.core.kernel import Verdict
from symq.reading.notes.names import Decimal, Unit, exact, is_numeric, key_of, name, names_of
from symq.rendering.text_signs import to_text

_MOST_CARRIED = 4
_CONVERSIONS = (60, 3600, 24, 1000)
_SMALL_STEPS = ("h", "Delta_t", "delta", "epsilon")


@dataclass(frozen=True)
class Outcome:
    status: str  # same, follows, differs, or open.
    note: str = ""
    verdict: Verdict | None = None
    facts: Facts = ()
    sides: tuple[Basic, ...] = ()  # As they were compared.
    at_values: bool = False


VOID = Outcome("open", "no values meet its conditions, as when the queue has no steady state")


def compared(reading: Reading, lhs: Basic, rhs: Basic, stated: Facts, relation: str = "=") -> Outcome:
    """At points where the stated conditions hold, and all that goes without saying."""
    kernel = reading.prepared(lhs, rhs, *stated)
    excuse = excuse_for(lhs, rhs, relation == "≈", reading.context)
    known = conjuncts(*stated, *reading.facts(lhs, rhs))
    ranges = reading.ranges(lhs, rhs, but_lower=free_in(sp.Tuple(*stated)))
    for facts in dict.fromkeys([(*known, *ranges), known]):
        if next(kernel.sampler.points(facts, (lhs, rhs), 260 if free_in(sp.Tuple(*facts)) else 1), None) is None:
            continue
        verdict = kernel.tests(lhs, rhs, facts, excuse)
        if verdict.outcome == "undecided" and _diverges(lhs) != _diverges(rhs):
            left, right = (sp.oo if _diverges(side) else side for side in (lhs, rhs))
            verdict = kernel.tests(left, right, facts)
        status = {"tested": "same", "false": "differs"}.get(verdict.outcome, "open")
        return Outcome(status, "it has no value that can be computed" * (status == "open"), verdict, facts, (lhs, rhs))
    return VOID


def _diverges(side: Basic) -> bool:
    """An endless sum of terms that do not fall, as when a geometric term has lost its power."""
    if not isinstance(side, sp.Sum) or side.limits[0][2] is not sp.oo or side.function == 0:
        return False
    index = side.limits[0][0]
    return bool(side.function.is_polynomial(index)) and not any(
        use.has(index) and use != index for use in names_of(side.function)
    )


def value_facts(reading: Reading, values: list[Stated] | None = None) -> Facts:
    found = []
    for stated in reading.context.values.values() if values is None else values:
        head = reading.prepared(stated.head, stated.value).scope.unfold(stated.head)
        is_root = any(power.exp == sp.S.Half for power in head.atoms(sp.Pow))
        if free_in(head):
            found.append(sp.Eq(stated.head ** (1 + is_root), stated.value ** (1 + is_root), evaluate=False))
    return tuple(found)


def is_determined(reading: Reading, expr: Basic, facts: Facts) -> bool:
    """Whether the facts leave the expression one value."""
    points = reading.prepared(expr, *facts).sampler.points((*facts, *reading.facts(expr)), (expr,), 40)
    try:
        first, *others = (at.numbers.rounded(at(expr)) for at in islice(points, 5))
    except (NotComputable, ValueError):
        return False
    return bool(others) and all(abs(other - first) <= abs(first) * 1e-20 for other in others)


def _in_units(reading: Reading, lhs: Basic, rhs: Basic) -> Iterator[tuple[Basic, Basic]]:
    """The sides with their units converted, and in the other ways in which people use units."""
    yield lhs, rhs
    units = [side.atoms(Unit) for side in (lhs, rhs)]
    if not any(units):
        return
    bare = lhs if not units[0] else rhs if not units[1] else None
    given = {unit for stated in reading.context.values.values() for unit in stated.value.atoms(Unit)}
    converts = any(
        number.p % factor == 0 or number.q % factor == 0
        for number in sp.Tuple(lhs, rhs).atoms(sp.Rational)
        for factor in _CONVERSIONS
    )
    if converts or (bare is not None and (is_numeric(bare) or not given)):
        yield without_units(lhs), without_units(rhs)
    for base in sorted({u.seconds for u in given} or {1, 60, 3600, 86400}) if bare is not None else ():
        left, right = (side.xreplace({unit: unit.seconds / base for unit in side.atoms(Unit)}) for side in (lhs, rhs))
        # A whole number keeps its place as a result, and so its rounding.
        yield (left * without_units(rhs) / right, without_units(rhs)) if bare is lhs and right != 0 else (left, right)


def _best(reading: Reading, lhs: Basic, rhs: Basic, facts: Facts, relation: str) -> Outcome:
    outcomes = []
    for left, right in _in_units(reading, lhs, rhs):
        outcomes.append(compared(reading, left, right, facts, relation))
        if outcomes[-1].status == "same":
            return outcomes[-1]
    return outcomes[0]


def _has_numbers_put_in(reading: Reading, side: Basic, other: Basic, facts: Facts) -> bool:
    """Whether numbers in this side may stand for parameters whose values we do not know."""
    scope = reading.prepared(side, other, *facts).scope
    structure = {part.exp for part in walk(side) if part.is_Pow}
    structure |= {n for part in walk(side) if key_of(part) and part.args for n in part.atoms(sp.Rational)}
    numbers = side.atoms(Decimal) | side.atoms(sp.Rational) - structure - {0, 1, -1}
    numbers -= {number for number in other.atoms(sp.Rational) if not is_numeric(side)}
    letters = [m for m in reading.meanings_in(side) if m.kind in ("parameter", "load")]
    rates = {s for s in scope.parameters_of(other) if not s.is_integer and not s.is_rational}
    if not rates or all(is_determined(reading, rate, facts) for rate in rates) or is_determined(reading, other, facts):
        return False
    if is_numeric(side):
        return not (side in (0, 1) and other.has(sp.Sum, sp.Integral))
    if not letters:
        return bool(numbers) or not scope.parameters_of(side) & rates
    is_large = any(isinstance(number, Decimal) or max(abs(number.p), number.q) > 2 for number in numbers)
    return bool(side.atoms(Decimal)) or (is_large and not rates <= scope.parameters_of(side))


def _to_first_order(reading: Reading, lhs: Basic, rhs: Basic, facts: Facts, step: Basic) -> bool:
    gap = transformed(lhs - rhs, lambda part: sp.S.Zero if key_of(part) in ("o()", "O()") else part)
    tiny = sp.Rational(1, 10**14)
    gap = substitute(gap, {step: tiny})
    try:
        values = [
            abs(at.numbers.rounded(at(gap)))
            for at in islice(reading.prepared(gap).sampler.points(facts, (gap,), 60), 3)
        ]
    except NotComputable:
        return False
    return bool(values) and max(values) < 1e-23


def judged(reading: Reading, lhs: Basic, rhs: Basic, conditions: Facts, relation: str) -> Outcome:
    context, lhs, rhs = reading.context, plain(lhs), plain(rhs)
    stated = conjuncts(*conditions, *(assumption.value for assumption in context.assumptions))
    general = _best(reading, lhs, rhs, stated, relation)
    if general.status == "same" or general is VOID:
        return general
    uses = names_of(lhs, rhs)
    if step := next((use for use in uses if key_of(use) in _SMALL_STEPS), None):
        is_right = _to_first_order(reading, lhs, rhs, general.facts, step)
        if is_right and any(key_of(use) == "o()" for use in uses):
            return Outcome("same", f"to the first order in {to_text(step)}")
        return Outcome("open", f"it can only be meant for a small {to_text(step)}")
    values = value_facts(reading) if uses else ()
    at_values = replace(_best(reading, lhs, rhs, (*stated, *values), relation), at_values=True) if values else general
    if at_values.status == "same":
        counts = tuple(fact for fact in values if reading.kernel.scope.unfold(fact.lhs).is_integer)
        has_numbers = any(is_numeric(side) or side.atoms(Decimal) or _is_specific(side) for side in (lhs, rhs))
        if has_numbers or context.is_direct or compared(reading, lhs, rhs, (*stated, *counts)).status == "same":
            return replace(at_values, note="at the stated values")
        return Outcome("open", "it holds at the stated values, but not in general")
    for case in [*context.passing_cases[-2:], *context.cases[-3:]][::-1] if uses else ():
        if (in_case := compared(reading, lhs, rhs, (*stated, case), relation)).status == "same":
            return replace(in_case, note=f"for {to_text(case)}, as the text says")
    if carried := _carried(reading, lhs, rhs, (*stated, *values), relation):
        return carried
    if general.status == "open" or at_values.status == "open":
        return general if general.status == "open" else at_values
    if any(_has_numbers_put_in(reading, *pair, (*stated, *values)) for pair in ((lhs, rhs), (rhs, lhs))):
        return Outcome(
            "open", "it needs the values of the parameters, which are not given as formulas; --set gives them"
        )
    is_general = not any(is_numeric(side) or side.atoms(Decimal) or _is_specific(side) for side in (lhs, rhs))
    return _narrowed(reading, general, stated, relation) or (general if is_general else at_values)


def _is_specific(side: Basic) -> bool:
    """Whether a side has numbers that a general formula would hardly have."""
    structure = {part.exp for part in walk(side) if part.is_Pow} | {
        a for part in walk(side) if key_of(part) for a in part.args
    }
    numbers = side.atoms(sp.Rational) - structure - {0, 1, -1}
    has_letters = any(key_of(use) in ("lambda", "mu", "rho") for use in names_of(side))
    return any(max(abs(number.p), number.q) > 2 * has_letters for number in numbers)


def _carried(reading: Reading, lhs: Basic, rhs: Basic, facts: Facts, relation: str) -> Outcome | None:
    """Whether the link is right, given what the author got earlier by rounding or by a slip."""
    context = reading.context
    if is_numeric(lhs) and is_numeric(rhs):
        return None
    for earlier, status in (
        (context.rounded, "same"),
        (context.rounded + context.slips if context.slips else [], "follows"),
    ):
        recent = earlier[-_MOST_CARRIED:]
        trials = [(_with_stated(lhs, earlier), _with_stated(rhs, earlier), facts)]
        for stated in recent[::-1] if key_of(lhs) else ():
            wrong, right = exact(stated.value), stated.head
            trials += [(lhs * wrong / right, rhs, facts)]
            trials += [(lhs + (wrong - right) * name("lambda_eff") ** power, rhs, facts) for power in (0, 1, -1)]
            if key_of(right) == "rho" and is_numeric(wrong):
                others = tuple(fact for fact in facts if not fact.has(name("lambda"), right))
                trials += [(lhs, rhs, (*others, sp.Eq(right, wrong, evaluate=False)))]
        for left, right_side, known in trials:
            if (left, right_side, known) != (lhs, rhs, facts) and _best(
                reading, left, right_side, known, relation
            ).status == "same":
                return Outcome(status, "with the earlier rounded values" if status == "same" else "")
    return None


def _with_stated(expr: Basic, earlier: list[Stated]) -> Basic:
    latest = {entry_of(stated.head): stated for stated in earlier if key_of(stated.head)}

    def replaced(part: Basic) -> Basic:
        stated = latest.get(part) or latest.get(part.func)
        return substitute(exact(stated.value), dict(zip(stated.head.args, part.args, strict=False))) if stated else part

    return transformed(expr, replaced) if latest else expr


def _narrowed(reading: Reading, failed: Outcome, stated: Facts, relation: str) -> Outcome | None:
    """A range or a size that the author may have left to the words around the formula."""
    (lhs, rhs), scope, context, world = failed.sides, reading.kernel.scope, reading.context, reading.world
    said = free_in(sp.Tuple(*stated))
    indices = [
        use
        for use in free_in(sp.Tuple(lhs, rhs)) - said
        if use in reading.chosen and reading.chosen[use].kind == "variable" and reading.chosen[use].expr.is_integer
    ]

    def holds(*extra: Basic) -> bool:
        return compared(reading, lhs, rhs, (*failed.facts, *extra), relation).status == "same"

    for index in indices if reading.ranges(lhs, rhs) else ():
        if holds(index >= 1):
            return Outcome("same", f"for {to_text(index >= 1)}")
        servers = world.fixed(getattr(world.system, "servers", sp.S.One))
        for part in (
            (index >= servers + 1, index <= servers - 1, index < world.top)
            if not context.is_direct and servers is not sp.oo
            else ()
        ):
            if part is not sp.true and (servers != 1 or part.has(world.top)) and holds(part):
                return Outcome("open", f"it holds only for {to_text(part)}, and that is not said")
    written = scope.parameters_of(*(m.expr for m in reading.meanings_in(lhs, rhs, *stated) if m.kind == "parameter"))
    sizes = [size for size in scope.parameters_of(lhs, rhs) - written if size.is_integer and size.is_positive]
    for size in sorted(sizes, key=str) if not context.is_direct else ():
        for value in range(1, 4):
            if holds(sp.Eq(size, value)):
                return Outcome("open", f"it holds for {size} = {value}, but not in general")
    if (
        name("s") in free_in(lhs) & free_in(rhs)
        and not key_of(lhs)
        and _to_first_order(reading, lhs, rhs, failed.facts, name("s"))
    ):
        return Outcome("open", "it holds only to the first order in s")
    return None
