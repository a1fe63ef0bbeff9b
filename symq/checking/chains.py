"""A whole chain: the reading that suits it best, and whether a failure may be blamed on the author."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby

import sympy as sp
from sympy import Basic

from symq.algebra.forms import size
from symq.checking import inequalities, links
from symq.checking.context import DOUBTFUL, FIRM, Context
from symq.checking.links import Outcome
from symq.checking.mending import Mend, mend
from symq.checking.notation import is_known_quantity
from symq.checking.readings import MOST_READINGS, Reading, readings
from symq.checking.worlds import World
from symq.core.display import Cases
from symq.core.expressions import free_in, transformed
from symq.core.facts import Facts
from symq.core.implicit import DerivativeAt
from symq.reading.notes.chains import Chain
from symq.reading.notes.conditions import RELATIONS
from symq.reading.notes.names import Unknown, applied, is_numeric, key_of, name, names_of
from symq.reading.notes.terms import UNSURE_DOTS
from symq.rendering.text_signs import to_text

_LAWS_IN_TIME = ("p_()", "P_()", "pi_()")
_OPERATORS = (sp.Sum, sp.Product, sp.Integral, sp.Limit, DerivativeAt)
_LIMIT = re.compile(r"[cKNsm] ?(?:→|\\to|\\rightarrow)|\b(?:large|small|heavy traffic|light traffic|asymptotic)")
_LARGE = 10**5
_GLOSSES = {
    "time in the system": r"time in (?:the )?system|response|sojourn|total time|spen[dt]",
    "number in the system": r"number (?:of \w+ )?in (?:the )?system|queue length|system size",
    "number waiting": r"number (?:of \w+ )?(?:waiting|in (?:the )?queue)|queue length",
    "mean wait": r"wait|delay|time in (?:the )?queue",
    "utilization": r"utili[sz]ation",
    "admitted rate": r"throughput|effective",
    "p_wait": r"wait|delay|Erlang.C",
    "p_block": r"block|loss|lost",
}


@dataclass
class Trial:
    """One chain under one reading. Links that were not asked for have no outcome."""

    reading: Reading
    sides: list[Basic]
    outcomes: dict[int, Outcome] = field(default_factory=dict)

    @property
    def faults(self) -> float:
        weights = {"differs": 1, "open": 1, "follows": 0.1, "case": 0.01}
        # One wrong side in the middle of a chain breaks two links.
        statuses = [status for status, _ in groupby(outcome.status for outcome in self.outcomes.values())]
        return sum(weights.get(status, 0) for status in statuses)


def _as_flows(side: Basic) -> Basic:
    """For any law p_n(t) at all, with its derivative taken from the generator."""

    def law(state: Basic) -> Basic:
        return applied("#law", state, name("t"))

    def changed(part: Basic) -> Basic:
        if isinstance(part, DerivativeAt) and key_of(part.args[0]) == "#law_()" and part.args[3] == 1:
            n = part.args[0].args[0]
            birth, death = (lambda state, stem=stem: applied(stem, state) for stem in ("#birth", "#death"))
            return birth(n - 1) * law(n - 1) + death(n + 1) * law(n + 1) - (birth(n) + death(n)) * law(n)
        return law(part.args[0]) if key_of(part) in (*_LAWS_IN_TIME, "p_", "P_", "pi_") else part

    return transformed(side, changed)


def _variants(chain: Chain) -> list[list[Basic]]:
    moving = [any(key_of(part.args[0]) in _LAWS_IN_TIME for part in side.atoms(DerivativeAt)) for side in chain.sides]
    others = [side for side, moves in zip(chain.sides, moving, strict=True) if not moves]
    if not any(moving):
        return chain.variants
    has_law = [any(key_of(use) in (*_LAWS_IN_TIME, "p_", "P_", "pi_") for use in names_of(side)) for side in others]
    flows = [[*map(_as_flows, sides)] for sides in chain.variants]
    if 0 in others:  # A steady state.
        return [[transformed(side, _at_rest) for side in sides] for sides in chain.variants]
    return flows if all(has_law) else chain.variants


def _at_rest(part: Basic) -> Basic:
    return (
        sp.S.Zero
        if isinstance(part, DerivativeAt)
        else applied(part.name, part.args[0])
        if key_of(part) in _LAWS_IN_TIME
        else part
    )


def _branches(lhs: Basic, rhs: Basic) -> list[tuple[Basic, Basic, Facts]]:
    """Each case of the link by itself, under its own condition."""
    cases = next((part for side in (rhs, lhs) for part in side.atoms(Cases) if free_in(part) <= free_in(side)), None)
    if cases is None:
        return [(lhs, rhs, ())]
    return [
        (left, right, (*inner, when))
        for value, when in cases.args
        for left, right, inner in _branches(lhs.xreplace({cases: value}), rhs.xreplace({cases: value}))
    ]


def _is_unknown(reading: Reading, use: Basic) -> bool:
    own = reading.chosen.get(use) or reading.chosen.get(use.func)
    return own is not None and own.kind == "unknown"


def _link(reading: Reading, lhs: Basic, rhs: Basic, conditions: Facts, relation: str) -> Outcome:
    if relation not in ("=", "≈"):
        return (
            inequalities.judged(reading, lhs, rhs, conditions, relation) if relation in RELATIONS else inequalities.CASE
        )
    if sp.oo in (lhs, rhs) and not (lhs.has(sp.Limit) or rhs.has(sp.Limit)):
        return inequalities.CASE
    if lhs != rhs and (opaque := sorted(sp.Tuple(lhs, rhs).atoms(Unknown), key=str)):
        return Outcome("open", f"symq has no value for {opaque[0].name}")
    left_over = [{key_of(use): use for use in names_of(side) if _is_unknown(reading, use)} for side in (lhs, rhs)]
    one_sided = [use for own, other in (left_over, left_over[::-1]) for key, use in own.items() if key not in other]
    has_quantity = any(meaning.kind == "quantity" for meaning in reading.meanings_in(lhs, rhs))
    for use in one_sided if not any(key_of(use) == "o()" for use in one_sided) else ():
        if not use.is_Symbol or (has_quantity and not sp.Tuple(lhs, rhs).has(Cases)):
            return Outcome("open", f"{to_text(use)} is not defined; --let can say what it means")
    outcomes = []
    for left, right, own in _branches(lhs, rhs):
        alternatives = own[0].args if len(own) == 1 and isinstance(own[0], sp.Or) else [sp.And(*own)]
        for when in alternatives:
            outcomes.append(links.judged(reading, left, right, (*conditions, when), relation))
            if outcomes[-1].status == "differs":
                return outcomes[-1]
    outcomes = [outcome for outcome in outcomes if outcome is not links.VOID] or outcomes
    is_several = len(outcomes) > 1
    found = max(outcomes, key=lambda outcome: ("same", "follows", "open").index(outcome.status))
    return replace(found, sides=()) if is_several and found.status == "same" else found


def trials(context: Context, worlds: list[World], chain: Chain, wanted: range) -> Iterator[Trial]:
    """Until one has no fault."""
    for world in worlds:
        for sides in _variants(chain):
            used = [side for at in wanted for side in sides[at : at + 2]]
            for reading in readings(context, world, [*used, *chain.conditions]):
                trial = Trial(reading, sides)
                for at in wanted:
                    trial.outcomes[at] = _link(
                        reading, sides[at], sides[at + 1], tuple(chain.conditions), chain.relations[at]
                    )
                yield trial
                if not trial.faults or (trial.faults < 0.1 and not reading.ambiguous):
                    return


@dataclass(frozen=True)
class Blame:
    doubt: str | None  # Why the failure does not show a slip.
    mend: Mend | None = None


def blame(context: Context, chain: Chain, tried: list[Trial], best: Trial, at: int) -> Blame:
    """Of a link that fails under the best reading."""
    failed, reading, relation = best.outcomes[at], best.reading, chain.relations[at]
    if caveats := [caveat for caveat in chain.caveats if caveat != UNSURE_DOTS]:
        return Blame(caveats[0])
    lhs, rhs = failed.sides
    meanings = reading.meanings_in(lhs, rhs)
    kinds = {meaning.kind for meaning in meanings}
    unknown = [use for use in names_of(lhs, rhs) if any(m.kind == "unknown" for m in reading.meanings_in(use))]
    if unknown and ("quantity" in kinds or any(not use.is_Symbol for use in unknown)):
        return Blame(f"{to_text(unknown[0])} is not defined; --let can say what it means")
    if relation == "≈" and not (is_numeric(lhs) or is_numeric(rhs)):
        return Blame("it is an approximation")
    if (
        relation == "≈"
        and failed.verdict
        and abs(failed.verdict.values[0] - failed.verdict.values[1]) < abs(failed.verdict.values[0]) / 50
    ):
        return Blame("it is an approximation, within 2%")
    if _may_be_rounded(failed):
        return Blame("its sides differ by no more than the rounding of a large whole number")
    if relation not in ("=", "≈"):
        return Blame(None if context.trust == FIRM or not meanings else "the model is not certain")
    if others_in := [
        t.reading.world.name
        for t in tried
        if t.reading.world.name != reading.world.name and t.outcomes[at].status == "open"
    ]:
        return Blame(
            f"it does not hold in {reading.world.name}, but the text also names {others_in[0]}; --model can say"
        )
    rivals = [trial for trial in tried if trial.outcomes[at].status == "same"]
    always_fails = any(all(trial.outcomes[link].status == "differs" for trial in tried) for link in best.outcomes)
    if (
        rivals
        and not always_fails
        and not all(is_known_quantity(key_of(use) or "") or key_of(use) == "rho" for use in reading.ambiguous)
    ):
        return Blame("each link holds under some reading of its letters, but not all under one; --let can say")
    others = [
        trial for trial in tried if trial.reading.world is reading.world and trial.outcomes[at].status == "differs"
    ]
    others.sort(key=lambda trial: trial is not best)
    found = mend([(trial.reading, trial.outcomes[at]) for trial in others], relation)
    doubt = (
        _doubt_of_claim(context, reading, failed, found)
        if "quantity" in kinds
        else _doubt_of_algebra(context, reading, failed, found, at)
    )
    if chain.caveats and not (found and found.is_structural):
        doubt = UNSURE_DOTS
    if not doubt and not found and len(tried) >= MOST_READINGS:
        doubt = "its letters have too many possible meanings; --let can say"
    if not doubt and failed.at_values and not all(stated.is_fresh for stated in context.values.values()) and meanings:
        doubt = "it does not fit the values stated earlier, but the text may have changed them"
    return Blame(doubt, found)


def _may_be_rounded(failed: Outcome) -> bool:
    """139344 may stand for 139343.7."""
    if not (failed.at_values and failed.verdict) or all(is_numeric(side) for side in failed.sides):
        return False
    left, right = failed.verdict.values
    numbers = sp.Tuple(*failed.sides).atoms(sp.Rational)
    return any(max(abs(own.p), own.q) >= _LARGE for own in numbers) and abs(left - right) < abs(left) / _LARGE


def _doubt_of_claim(context: Context, reading: Reading, failed: Outcome, found: Mend | None) -> str | None:
    is_telling = bool(found and found.is_telling)
    if _LIMIT.search(re.split(r"[.;]\s", context.before)[-1][-120:]) and not is_telling:
        return "it may be meant only in the limit that the text names"
    if context.trust < DOUBTFUL or (
        context.trust < FIRM and not (found and found.is_structural and size(failed.sides[1]) > 3)
    ):
        model = reading.world.name
        return f"it does not hold in {model}, but it is not certain that this is the model; --model can say"
    for use in names_of(*failed.sides):
        meaning = reading.chosen.get(use) or reading.chosen.get(use.func)
        if meaning is None or meaning.is_sure:
            continue
        is_glossed = any(
            re.search(pattern, context.before[-160:]) for words, pattern in _GLOSSES.items() if words in meaning.words
        )
        is_head = use == failed.sides[0]
        is_borne_out = found and found.bears_out(use) and (not is_head or size(failed.sides[1]) >= 6)
        if not (is_glossed and is_head) and not is_borne_out:
            return f"it fails if {to_text(use)} is {meaning.words}, but that is only a guess; --let can say"
    scope, (lhs, rhs) = reading.kernel.scope, failed.sides
    meanings = reading.meanings_in(lhs, rhs)
    if not failed.at_values and any(own.kind == "defined" and is_numeric(own.expr) for own in meanings):
        return "it rests on values that symq cannot relate to the model; --let can say"
    if failed.at_values and reading.world.rests_on_an_example(scope.reached([lhs, rhs])):
        return "its numbers depend on rates or a distribution that the model leaves general"
    direct = [reading.chosen.get(use) for use in names_of(lhs, rhs)]
    if not is_telling and any(
        own.kind in ("parameter", "load") and not own.is_sure and own not in direct for own in meanings
    ):
        return "it is not certain what the letters in its definitions mean; --let can say"
    loose = [
        m.expr for m in reading.meanings_in(rhs) if m.kind == "variable" and m.expr not in scope.parameters_of(lhs)
    ]
    if key_of(lhs) and loose and not found:
        return f"it is not clear what {to_text(loose[0])} is"
    return None


def _doubt_of_algebra(context: Context, reading: Reading, failed: Outcome, found: Mend | None, at: int) -> str | None:
    """An equation that is no identity is most often one to be solved, or a condition."""
    (lhs, rhs), scope = failed.sides, reading.kernel.scope
    if (is_numeric(lhs) and is_numeric(rhs)) or (failed.at_values and (is_numeric(lhs) or is_numeric(rhs))):
        is_sure = all(meaning.is_sure for meaning in reading.meanings_in(lhs, rhs))
        return None if is_sure else "it is not certain what its letters mean"
    left, right = scope.parameters_of(lhs), scope.parameters_of(rhs)
    is_evaluation = any(
        side.has(*_OPERATORS) and other <= own for side, own, other in ((lhs, left, right), (rhs, right, left))
    )
    is_evaluation &= not any(side.is_Symbol and side in free_in(other) for side, other in ((lhs, rhs), (rhs, lhs)))
    is_evaluation &= not (left | right and any(is_numeric(side) for side in (lhs, rhs)))
    guessed = [m for m in reading.meanings_in(lhs, rhs) if not m.is_sure and m.kind != "unknown"]
    is_long = found and found.is_telling and size(lhs) + size(rhs) >= 8
    stray = [symbol for symbol in left ^ right if "_" in symbol.name and symbol.is_rational]
    if (is_evaluation and not guessed and not stray) or (is_long and (left == right or at or is_evaluation)):
        return None
    if left == right and not guessed and (at or context.is_direct) and not (lhs.is_Symbol and lhs in free_in(rhs)):
        return None
    return "it is no identity, so it may be an equation to solve or a condition"
