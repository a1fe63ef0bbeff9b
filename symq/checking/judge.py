"""One statement: is it a definition, a value, a case or a claim, and what does it leave for the lines after it?"""

from dataclasses import dataclass, field, replace

import sympy as sp
from sympy import Basic

from symq.algebra.forms import size
from symq.checking import messages
from symq.checking.chains import Blame, Trial, blame, trials
from symq.checking.context import FIRM, GUESSED, Context, Stated, entry_of
from symq.checking.links import Outcome, is_determined, value_facts
from symq.checking.notation import VARIABLES, Meaning, is_known_quantity
from symq.checking.readings import Reading, readings
from symq.checking.rounding import is_result
from symq.checking.stated_rates import RATES, add_rate
from symq.checking.verdicts import worst
from symq.core.display import Cases, plain
from symq.core.errors import NotComputable
from symq.core.expressions import free_in
from symq.reading.notes.chains import Chain
from symq.reading.notes.conditions import RELATIONS
from symq.reading.notes.names import Decimal, Unit, Unknown, exact, is_numeric, key_of, name, names_of
from symq.rendering.text_signs import to_text

_LARGEST_PROVED = 400


@dataclass
class Judgement:
    links: list[str]  # The verdict of each.
    message: str = ""
    counterexample: dict[str, float] | None = None
    correction: str | None = None
    model: str | None = None
    is_mended: bool = False
    is_about_the_model: bool = False  # Whether it says something that would be false of most other models.
    notes: dict[str, str] = field(default_factory=dict)  # By verdict.

    @property
    def verdict(self) -> str:
        return worst(self.links)


def definition_in(chain: Chain) -> Stated | None:
    """The name at the head of a chain, with what the chain says that it is."""
    head, *rest = chain.sides
    if chain.relations[0] not in ("=", "≈"):
        return None
    equal = rest[: next((at for at, relation in enumerate(chain.relations) if relation not in ("=", "≈")), len(rest))]
    value = next((side for side in equal if not side.has(Unknown) and not _is_words(side)), equal[0])
    if head.is_Pow and head.exp in (-1, 2) and key_of(head.base):
        head, value = head.base, value ** (1 / head.exp)
    if not key_of(head) or isinstance(head, Decimal | Unit):
        return None
    if chain.conditions and entry_of(head) is not head:
        value = Cases((value, sp.And(*chain.conditions)))
    return Stated(head, value, 0)


def _is_words(side: Basic) -> bool:
    return any(
        use.is_Symbol and use.name.startswith("'") and (use == side or " " in use.name) for use in names_of(side)
    )


class Judge:
    def __init__(self, context: Context, chain: Chain, is_inline: bool) -> None:
        self.context, self.chain, self.is_inline = context, chain, is_inline
        self.result = Judgement(["undecided"] * len(chain.relations))
        self.count = len(chain.relations)

    def run(self) -> Judgement:
        chain, context = self.chain, self.context
        if stated := definition_in(chain):
            context.elsewhere.pop(entry_of(stated.head), None)  # A line is no evidence for itself.
        first = next(readings(context, context.worlds[0], [chain.sides[0]]), None)
        start = self._head(first) if first and chain.relations[0] in ("=", "≈") else 0
        if start < self.count:
            self._links(range(start, self.count))
        self.result.message = self.result.notes.get(self.result.verdict, "")
        return self.result

    def _mark(self, at: int, verdict: str, note: str) -> None:
        self.result.links[at] = verdict
        if note:
            self.result.notes.setdefault(verdict, note)

    def _numeric_side(self) -> int | None:
        for at, side in enumerate(self.chain.sides[1:]):
            if self.chain.relations[at] not in ("=", "≈"):
                break
            if is_numeric(side):
                return at + 1
        return None

    def _head(self, reading: Reading) -> int:
        """Deal with a first link that introduces something, and return the first link that is left to judge."""
        chain, context, head = self.chain, self.context, self.chain.sides[0]
        stated, meanings = definition_in(chain), reading.meanings_in(head)
        kinds, number = {meaning.kind for meaning in meanings}, self._numeric_side()
        if _is_words(chain.sides[1]) or isinstance(head, Unknown):
            self._mark(
                0,
                "definition",
                "it says in words what a name means" if _is_words(chain.sides[1]) else "it introduces a name",
            )
            return 1 + (self.count > 1 and _is_words(chain.sides[1]))
        if (
            kinds == {"variable"}
            and head.is_Symbol
            and all(is_numeric(side) or key_of(side) for side in chain.sides[1:2])
        ):
            return self._case(sp.Eq(head, chain.sides[1]), head.name in VARIABLES)
        if key_of(head) in ("rho", "r", "a") and chain.sides[1:] == [1] and not context.is_direct:
            return self._case(sp.Eq(head, 1), False)
        if (
            number
            and kinds
            and kinds <= {"parameter", "load"} | ({"defined"} if self._is_load(head) else set())
            and not is_numeric(head)
            and not (number > 1 and self._is_renamed(meanings))
        ):
            return self._value(reading, number)
        if stated is None:
            return self._reversed()
        key, entry = key_of(stated.head) or "", entry_of(stated.head)
        own = reading.chosen.get(stated.head) or reading.chosen.get(stated.head.func)
        if entry in context.lets or own is None:
            return 0
        if own.kind in ("unknown", "variable") and is_known_quantity(key) and key not in RATES:
            self._mark(0, "undecided", f"no model is named for which {to_text(stated.head)} is known; --model can say")
            context.elsewhere[entry] = [stated]
            return 1
        if own.kind == "quantity" and own.is_sure and key not in RATES:
            return 0
        is_new = own.kind in ("unknown", "variable") or (own.kind == "defined" and entry not in context.definitions)
        if not is_new and self._holds_already(own.kind, key):
            if own.kind == "load" and entry not in context.definitions:
                self._define(stated)
            return 1
        if key in RATES and entry is not stated.head:
            add_rate(context, stated)
            self._mark(0, "definition", "it states a rate of the model")
        elif own.kind == "parameter" and own.is_sure and (key != "c" or key in (reading.world.name or "")):
            return self._case(sp.Eq(head, plain(chain.sides[1]), evaluate=False), False)
        else:
            self._define(stated)
            self._mark(0, "definition", f"it defines {to_text(stated.head)}")
        return 1

    def _is_renamed(self, meanings: list[Meaning]) -> bool:
        """b = λ/θ = 2/9 gives b a meaning of its own, not a value to what b often means."""
        head = self.chain.sides[0]
        is_guess = head.is_Symbol and all(own.kind == "parameter" and not own.is_sure for own in meanings)
        return is_guess and self._search(range(1))[1].outcomes[0].status == "differs"

    def _is_load(self, head: Basic) -> bool:
        return (
            key_of(head) in ("rho", "r", "a")
            and entry_of(head) in self.context.definitions
            and not is_numeric(self.context.definitions[head].value)
        )

    def _reversed(self) -> int:
        """λ/μ = r defines r."""
        last = self.chain.sides[-1]
        if (
            self.count == 1
            and last.is_Symbol
            and key_of(last)
            and not is_numeric(last)
            and not is_known_quantity(last.name)
        ):
            reading = next(readings(self.context, self.context.worlds[0], [last]), None)
            if (
                reading
                and reading.chosen[last].kind == "unknown"
                and last not in free_in(self.chain.sides[0])
                and not self.context.is_direct
            ):
                self._define(Stated(last, self.chain.sides[0], 0))
                self._mark(0, "definition", f"it defines {to_text(last)}")
                return 1
        return 0

    def _define(self, stated: Stated) -> None:
        entry, context = entry_of(stated.head), self.context
        if any(use == stated.head or use.func == entry for use in names_of(stated.value)) or (
            entry is stated.head and stated.head.args and free_in(stated.head)
        ):
            return  # A recursion, or an equation for the name.
        earlier = context.definitions.get(entry)
        if (
            earlier
            and isinstance(earlier.value, Cases)
            and isinstance(stated.value, Cases)
            and earlier.head == stated.head
        ):
            stated = replace(stated, value=Cases(*stated.value.args, *earlier.value.args))
        context.definitions[entry] = replace(stated, level=context.level)

    def _holds_already(self, kind: str, key: str) -> bool:
        """Judge the first link of a name that has a meaning. If it fails and may be a new definition, it is one."""
        context, head, value = self.context, *self.chain.sides[:2]
        tried, best = self._search(range(1))
        outcome = best.outcomes[0]
        if outcome.status in ("same", "follows"):
            self._record(best, 0)
            if kind == "load" and outcome.status == "same":
                self._mark(0, "definition", f"it defines {to_text(head)} in a usual way")
            return True
        may_be_slip = kind == "quantity" or key == "rho" or (kind == "defined" and not is_numeric(value))
        if outcome.status != "differs" or not may_be_slip or (key in RATES and not context.is_direct):
            return False
        found = blame(context, self.chain, tried, best, 0)
        is_slip = (
            found.mend and found.mend.is_telling and (kind != "defined" or size(value) >= 5)
            if kind != "quantity"
            else not found.doubt
        )
        if key == "rho":
            letters = {key_of(use) for use in names_of(value)}
            is_slip = (
                is_slip
                and context.trust == FIRM
                and letters >= {"lambda", "mu"}
                and letters <= {"lambda", "mu", "c", "s"}
            )
        if is_slip:
            self._wrong(best, 0, Blame(None, found.mend))
        return bool(is_slip)

    def _case(self, condition: Basic, is_passing: bool) -> int:
        (self.context.passing_cases if is_passing else self.context.cases).append(condition)
        self._mark(0, "definition", "it states a case")
        return 1

    def _value(self, reading: Reading, number: int) -> int:
        """A parameter, or an expression in the parameters, is said to be a number."""
        context, head = self.context, self.chain.sides[0]
        is_rate = key_of(head) in ("lambda", "mu")
        value = next(
            (sides[number] for sides in self.chain.variants if not is_rate or _is_per_time(sides[number])),
            self.chain.sides[number],
        )
        scope = reading.prepared(head, value).scope
        own = scope.parameters_of(head)
        if key_of(head) and number > 1 and not self._is_load(head) and head.name in ("rho", "r", "a"):
            self._define(Stated(head, self.chain.sides[1], 0))
            reading = next(readings(context, context.worlds[0], [head]))
        if len(own) > 1 and is_determined(reading, head, value_facts(reading)):
            tried, best = self._search(range(self.count))
            is_new = not all(stated.is_fresh for stated in context.values.values()) or (
                self.is_inline and self.count == 1
            )
            if not best.faults or not is_new:
                self._conclude(tried, best)
                return self.count
        if own and key_of(head) in ("rho", "r") and value == 1 and self.count == 1:
            return self._case(sp.Eq(head, 1), False)
        for entry, stated in list(context.values.items()):
            others = reading.prepared(stated.head).scope.parameters_of(stated.head)
            is_replaced = others == own or (
                len(own) == 1 and others > own and is_determined(reading, head, value_facts(reading))
            )
            if is_replaced or (
                len(own) > 1 and others < own and not stated.is_fresh and name("lambda") in free_in(stated.head)
            ):
                del context.values[entry]
                context.slips, context.rounded = [], []
        if own:
            context.values[head] = Stated(head, value, context.level)
        self._mark(0, "definition", f"it gives {to_text(head)} a value")
        for at in range(1, number):
            self._mark(at, "definition", "")
        return number

    def _search(self, wanted: range) -> tuple[list[Trial], Trial]:
        tried = list(trials(self.context, self.context.worlds, self.chain, wanted))
        if not tried:
            raise NotComputable("its definitions go round in a circle")
        return tried, min(tried, key=lambda trial: trial.faults)

    def _links(self, wanted: range) -> None:
        self._conclude(*self._search(wanted))

    def _conclude(self, tried: list[Trial], best: Trial) -> None:
        for at, outcome in best.outcomes.items():
            if outcome.status != "differs":
                self._record(best, at)
            elif "wrong" in self.result.links:
                self._mark(
                    at, "wrong" if not blame(self.context, self.chain, tried, best, at).doubt else "undecided", ""
                )
            elif (found := blame(self.context, self.chain, tried, best, at)).doubt:
                self._mark(at, "undecided", found.doubt)
            else:
                self._wrong(best, at, found)
        self._remember(best)

    def _wrong(self, best: Trial, at: int, found: Blame) -> None:
        result, outcome = self.result, best.outcomes[at]
        message, result.counterexample, result.correction = messages.of_failure(
            best.reading, outcome, self.chain.relations[at], found.mend, at if self.count > 1 else None
        )
        result.is_mended, result.model = found.mend is not None, best.reading.world.name
        result.is_about_the_model = any(m.kind == "quantity" for m in best.reading.meanings_in(*outcome.sides))
        self._mark(at, "wrong", message)
        if key_of(self.chain.sides[0]) == "rho":
            self.context.definitions.pop(self.chain.sides[0], None)
            self.context.slips.append(Stated(self.chain.sides[0], self.chain.sides[-1], self.context.level))

    def _record(self, best: Trial, at: int) -> None:
        outcome, reading, context = best.outcomes[at], best.reading, self.context
        lhs, rhs = best.sides[at : at + 2]
        meanings = reading.meanings_in(lhs, rhs)
        is_about_quantities = any(meaning.kind == "quantity" for meaning in meanings)
        self.result.model = reading.world.name if is_about_quantities else self.result.model
        if outcome.status == "case":
            if self.chain.relations[at] in RELATIONS and not sp.Tuple(lhs, rhs).has(Unknown, sp.oo) and self.count <= 2:
                cases = context.passing_cases if any(m.kind == "variable" for m in meanings) else context.cases
                cases.append(RELATIONS[self.chain.relations[at]](plain(lhs), plain(rhs), evaluate=False))
            self._mark(at, "definition", outcome.note)
        elif outcome.status == "open":
            unknown = [
                use
                for use in names_of(lhs, rhs)
                if not isinstance(use, Unknown)
                and not use.is_Symbol
                and reading.chosen.get(use.func, meanings[0]).kind == "unknown"
            ]
            self._mark(
                at,
                "undecided",
                f"{to_text(unknown[0])} is not defined; --let can say what it means" if unknown else outcome.note,
            )
        elif outcome.status == "follows":
            self._mark(at, "follows", "it is right but for an earlier slip that it carries")
        elif clash := self._clash(reading, lhs, rhs) if is_about_quantities else None:
            self._mark(at, "undecided", clash)
        else:
            self._mark(
                at,
                "proved" if self._is_proved(reading, outcome) else "agrees",
                messages.of_success(reading, outcome, is_about_quantities),
            )
            if is_about_quantities:
                self.result.is_about_the_model |= (
                    any(m.kind in ("parameter", "load") for m in meanings) and size(rhs) > 3
                )
                for use in names_of(lhs, rhs):
                    if (
                        meaning := reading.chosen.get(use) or reading.chosen.get(use.func)
                    ) and meaning.kind != "variable":
                        context.settled.setdefault(key_of(use) or "", meaning.words)
                        context.confirmed.add((key_of(use) or "", meaning.words))
            if outcome.at_values:
                context.values = {entry: replace(stated, is_fresh=True) for entry, stated in context.values.items()}

    def _clash(self, reading: Reading, *sides: Basic) -> str | None:
        for use in names_of(*sides):
            meaning, settled = reading.ambiguous.get(use), self.context.settled.get(key_of(use) or "")
            if (
                meaning
                and settled
                and settled != meaning.words
                and "defined" not in meaning.kind
                and "author" not in settled
                and meaning.kind != "variable"
            ):
                return f"it holds if {to_text(use)} is {meaning.words}, but earlier in the section that was {settled}"
        return None

    def _is_proved(self, reading: Reading, outcome: Outcome) -> bool:
        if not outcome.sides or outcome.at_values or any(key_of(use) == "#law_()" for use in names_of(*outcome.sides)):
            return False
        lhs, rhs = (reading.kernel.scope.unfold(exact(side)) for side in outcome.sides)
        # A gamma law stands in for a general one, and an example proves nothing.
        is_example = any(law is not None and law.is_general for law in (reading.world.service,)) and any(
            len(free_in(side)) for side in (lhs, rhs)
        )
        facts = tuple(reading.kernel.scope.unfold(fact) for fact in outcome.facts)
        return not is_example and size(lhs) + size(rhs) < _LARGEST_PROVED and reading.kernel.proves(lhs, rhs, facts)

    def _remember(self, best: Trial) -> None:
        """What the author now takes the head of the chain to be."""
        head, last, context = best.sides[0], best.sides[-1], self.context
        if (
            not key_of(head)
            or is_numeric(head)
            or self.chain.relations[-1] not in ("=", "≈")
            or last.has(Unknown)
            or last == 0
        ):
            return
        stated = Stated(head, plain(last), context.level)
        if self.result.verdict in ("wrong", "follows"):
            context.slips.append(stated)
        elif is_numeric(last) and (
            self.result.verdict == "undecided" or (is_result(last) and last.atoms(Decimal) and not self._is_exact(best))
        ):
            context.rounded.append(stated)
        if context.trust == GUESSED and self.result.verdict == "undecided":
            context.elsewhere.setdefault(entry_of(head), [stated])

    def _is_exact(self, best: Trial) -> bool:
        facts = value_facts(best.reading)
        kernel = best.reading.prepared(best.sides[0], best.sides[-1], *facts)
        return kernel.tests(plain(best.sides[0]), best.sides[-1], facts).outcome == "tested"


def _is_per_time(value: Basic) -> bool:
    units = value.atoms(Unit)
    return not units or exact(value).xreplace(dict.fromkeys(units, sp.Integer(2))) < exact(value).xreplace(
        dict.fromkeys(units, sp.S.One)
    )
