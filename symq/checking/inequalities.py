"""Inequalities. Most state a case; some claim a bound, and some are the condition for a steady state."""

import re

import sympy as sp
from sympy import Basic

from symq.checking.links import Outcome, is_determined, value_facts
from symq.checking.readings import Reading
from symq.core import symbols
from symq.core.display import plain
from symq.core.errors import NoAnswer, NotComputable
from symq.core.expressions import free_in
from symq.core.facts import Facts, conjuncts
from symq.core.kernel import Verdict
from symq.core.numeric import Evaluator, as_sympy
from symq.reading.notes.conditions import RELATIONS
from symq.reading.notes.names import is_numeric

_STABLE = re.compile(
    r"(?:\bstab|steady|equilibri|stationary|ergodic|limiting)[^.;]{0,70}(?:\bif|\biff|when|provided|requires?|needs?|condition|\bis|that|⇒|:)\W*$",
    re.IGNORECASE,
)
_NEGATED = re.compile(r"\b(?:un|in|non-?)stab|\bno\b|\bnot\b|n't|never|transient|null|otherwise|fails", re.IGNORECASE)
_NECESSARY = re.compile(r"only if|\biff\b|exactly|requires?|condition|⇒", re.IGNORECASE)
CASE = Outcome("case", "it states a condition")
_POINTS = 60


def _truths(reading: Reading, claims: tuple[Basic, ...], facts: Facts) -> list[tuple[Evaluator, tuple[bool, ...]]]:
    """At small points, and at points far and wide."""
    found: list[tuple[Evaluator, tuple[bool, ...]]] = []
    for at in reading.prepared(*claims, *facts).sampler.points(facts, claims, 420):
        try:
            if len(found) < 12 or (at.point.trial % 4 == 0 and at.point.trial > 200):  # type: ignore[attr-defined]
                found.append((at, tuple(bool(at(claim)) for claim in claims)))
        except NotComputable:
            continue
        if len(found) >= _POINTS:
            break
    return found


def _refuted(reading: Reading, at: Evaluator, lhs: Basic, rhs: Basic, note: str, *more: Basic) -> Outcome:
    parameters = sorted(reading.kernel.scope.parameters_of(lhs, rhs, *more), key=str)
    point = {symbol: as_sympy(at(symbol)) for symbol in parameters}
    return Outcome("differs", note, Verdict("false", point, (as_sympy(at(lhs)), as_sympy(at(rhs)))), sides=(lhs, rhs))


def judged(reading: Reading, lhs: Basic, rhs: Basic, conditions: Facts, relation: str) -> Outcome:
    lhs, rhs, context = plain(lhs), plain(rhs), reading.context
    if sp.Tuple(lhs, rhs).has(sp.oo):
        return CASE
    claim = RELATIONS[relation](lhs, rhs, evaluate=False)
    kinds = {meaning.kind for meaning in reading.meanings_in(lhs, rhs)}
    stated = conjuncts(*conditions, *(assumption.value for assumption in context.assumptions))
    if is_numeric(lhs) and is_numeric(rhs):
        for at, (holds,) in _truths(reading, (claim,), ()):
            return Outcome("same") if holds else _refuted(reading, at, lhs, rhs, "")
        return Outcome("open", "it has no value")
    if "defined" in kinds and not context.is_direct and reading.kernel.scope.unfold(claim).has(sp.oo):
        return CASE
    if "quantity" not in kinds:
        return (
            _stability(reading, claim, lhs, rhs)
            if kinds <= {"parameter", "load", "defined"} and relation != "!="
            else CASE
        )
    if "unknown" in kinds:
        return CASE
    values = value_facts(reading) if is_numeric(lhs) or is_numeric(rhs) else ()
    facts = (*stated, *values, *reading.facts(lhs, rhs), *reading.ranges(lhs, rhs))
    truths = _truths(reading, (claim,), facts)[:20]
    failing = [at for at, (holds,) in truths if not holds]
    if truths and not failing:
        return Outcome("same")
    is_bound = not is_numeric(lhs) and not is_numeric(rhs)
    is_settled = context.is_direct and (is_bound or is_determined(reading, lhs - rhs, (*stated, *values)))
    if failing and (
        is_settled or (is_bound and len(failing) == len(truths) and not re.search(r"\bif\b", context.before[-30:]))
    ):
        return _refuted(reading, failing[0], lhs, rhs, "")
    return Outcome("open", "it holds for some values and not for others") if context.is_direct else CASE


def _stability(reading: Reading, claim: Basic, lhs: Basic, rhs: Basic) -> Outcome:
    context, scope = reading.context, reading.prepared(claim).scope
    rates = {symbol for symbol in scope.parameters_of(claim) if not symbol.is_integer}
    if len(rates) < 2 or symbols.lam not in rates:
        return CASE
    try:
        stable = reading.world.definitions[reading.world.quantity("stability")]
    except NoAnswer:
        return CASE
    if not free_in(stable) or stable.has(sp.oo):
        return (
            Outcome("open", "this model has a steady state whatever the rates")
            if context.is_direct and stable is sp.true
            else CASE
        )
    truths = _truths(reading, (claim, stable), reading.world.requirements)
    boundary = sp.Eq(*stable.args, evaluate=False) if stable.is_Relational else sp.false
    truths += _truths(reading, (claim, stable), (*reading.world.requirements, boundary))[:3]
    if all(said == true for _, (said, true) in truths):
        return Outcome("same", "as the condition for a steady state")
    sentence = re.split(r"[.;]\s", context.before)[-1]
    is_claimed = context.is_direct or (_STABLE.search(sentence) and not _NEGATED.search(sentence))
    if not is_claimed:
        return CASE
    is_necessary = context.is_direct or _NECESSARY.search(sentence)
    for at, (said, true) in truths:
        if (said and not true) or (is_necessary and true and not said):
            note = f"there the queue is {'stable' if true else 'unstable'}"
            return _refuted(reading, at, lhs, rhs, note, stable)
    return CASE
