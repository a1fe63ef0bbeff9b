"""A reading gives each name in a claim one of the meanings that it may have."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, product
from typing import Any

import sympy as sp
from sympy import Basic, Expr

from symq.checking.context import Context, Stated
from symq.checking.notation import WORDS, Meaning, first_meaning, scalar, usual_meanings, variable
from symq.checking.worlds import SmallPoint, World
from symq.core.display import plain
from symq.core.errors import SymqError
from symq.core.expressions import free_in, names_in, walk
from symq.core.facts import Facts, conjuncts
from symq.core.kernel import Kernel
from symq.core.scope import Scope
from symq.reading.notes.names import Decimal, Unit, Unknown, key_of, names_of

MOST_READINGS = 24
_MOST_NAMES = 40


def _entries(context: Context, world: World, *expressions: Basic) -> dict[Any, list[Basic]]:
    """The uses of each name. A member such as λ_1 is a name of its own if the author or the model has made it one."""
    uses: dict[Any, list[Basic]] = {}
    for use in names_of(*expressions):
        is_own = use.is_Symbol or any(
            use in table for table in (context.lets, context.definitions, context.values, context.elsewhere)
        )
        is_own = is_own or _member_name(use) in (world.system.parameters if world.system else ())
        uses.setdefault(use if is_own else use.func, []).append(use)
    return uses


def _member_name(use: Basic) -> str:
    return f"{use.name}_{use.args[0]}" if len(use.args) == 1 else ""


def _authored(stated: Stated, is_sure: bool) -> Meaning:
    head, value = stated.head, plain(stated.value)
    is_family = not head.is_Symbol and any(argument.free_symbols for argument in head.args)
    body = sp.Expr.__new__(sp.Lambda, sp.Tuple(*head.args), value) if is_family else value
    # A plain letter that hides a running index cannot be followed into a sum.
    hides = not is_family and any(key_of(name) in ("n", "k", "j", "i") for name in free_in(value))
    return Meaning(body, "as the author defines it", "defined", is_sure and not hides)


def _let(world: World, stated: Stated, count: int) -> Meaning:
    text = str(stated.value)
    if (
        count
        and stated.head.func is not sp.Symbol
        and world.solver
        and text in world.solver.quantities
        and world.solver.quantities[text].arguments
    ):
        function, variables = world.quantity(text), tuple(sp.Dummy(real=True) for _ in range(count))
        start = [sp.S.Zero] * (len(world.solver.quantities[text].arguments) - count)
        states = (sp.S.Zero, world.top) if text.startswith("pn") else None
        return Meaning(sp.Lambda(variables, function(*variables, *start)), text, "quantity", True, states)
    meaning = scalar(world, text, True)
    if count and any(argument.free_symbols for argument in stated.head.args):
        return replace(meaning, expr=sp.Lambda(tuple(sp.Dummy() for _ in range(count)), meaning.expr))
    return replace(meaning, words=text)


def meanings(
    context: Context, world: World, entry: Any, uses: list[Basic], others: set[str], is_whole: bool = False
) -> list[Meaning]:
    use, key = uses[0], key_of(uses[0]) or ""
    if entry in context.lets:
        with suppress(SymqError):
            return [_let(world, context.lets[entry], len(use.args))]
    if entry is use and not use.is_Symbol and world.system and _member_name(use) in world.system.parameters:
        return [scalar(world, _member_name(use), True)]
    unknown = Meaning(variable(key, is_whole).expr if use.is_Symbol else entry, "not defined", "unknown", False)
    if isinstance(use, Unknown) or entry in context.lets:
        return [unknown]
    usual = usual_meanings(world, uses, others) if entry is not use or use.is_Symbol else []
    taken = {first_meaning(other) for other in context.used - {key}} - {"rho"}
    if usual[1:] and key not in ("rho", "L_s", "L_S"):
        words = {WORDS.get(text or "") for text in taken}
        usual = [meaning for at, meaning in enumerate(usual) if not at or meaning.words not in words]
    may_be_a_rate = key == "a" and "lambda" in context.used and "mu" not in context.used
    if may_be_a_rate or (key in ("p_", "P_", "p()") and {"pi_", "pi()"} & context.used):
        usual = [replace(meaning, is_sure=False) for meaning in usual]
    usual = [replace(m, is_sure=m.is_sure or context.is_direct or (key, m.words) in context.confirmed) for m in usual]
    usual.sort(key=lambda meaning: meaning.words != context.settled.get(key))
    if (own := context.definitions.get(entry)) and _fits(own, uses):
        is_opaque = own.value.has(Unknown) or (key in ("r", "rho") and own.value.has(sp.oo))
        return [replace(m, is_sure=False) for m in usual if is_opaque and m.kind == "load"] or [
            _authored(own, not is_opaque)
        ]
    elsewhere = [
        _authored(stated, False)
        for stated in context.elsewhere.get(entry, ())
        if _fits(stated, uses) and not (key in ("r", "rho") and stated.value.has(sp.oo, Unknown))
    ]
    if usual and usual[0].is_sure and usual[0].kind != "load":
        return usual + elsewhere * (usual[0].kind == "variable" and not is_whole)
    if elsewhere and usual and usual[0].is_sure:
        return usual + elsewhere
    if entry is use and not use.is_Symbol and not elsewhere:
        return [replace(unknown, expr=sp.Symbol(_member_name(use) or key, positive=True, rational=True))]
    return elsewhere + usual or [unknown]


def _fits(stated: Stated, uses: list[Basic]) -> bool:
    return all(len(use.args) == len(stated.head.args) for use in uses)


def _whole_names(*expressions: Basic) -> set[Basic]:
    """Those that stand where only a whole number can."""
    places: list[Basic] = []
    for part in (part for expr in expressions for part in walk(expr)):
        if isinstance(part, sp.Sum | sp.Product):
            places += part.limits[0][1:]
        elif isinstance(part, sp.factorial | sp.binomial | sp.besseli) or getattr(part, "subscripted", False):
            places += part.args if isinstance(part, sp.binomial) else part.args[:1]
    return set(free_in(sp.Tuple(*places)))


@dataclass
class Reading:
    context: Context
    world: World
    chosen: dict[Any, Meaning]
    ambiguous: dict[Any, Meaning]  # Those of the chosen that had rivals.

    @cached_property
    def kernel(self) -> Kernel:
        scope = Scope()
        scope.stand_ins = self.world.stand_ins
        return Kernel(scope, SmallPoint, visits_equalities=False)

    def prepared(self, *expressions: Basic) -> Kernel:
        """The kernel, with a meaning for every name in the expressions. New names take their likeliest."""
        pending, definitions = list(expressions), self.kernel.scope.definitions
        while pending and len(self.chosen) <= 4 * _MOST_NAMES:
            expr = pending.pop()
            definitions |= {number: number.value for number in expr.atoms(Decimal)}
            for entry, uses in _entries(self.context, self.world, _opened(expr)).items():
                if entry not in self.chosen:
                    self.chosen[entry] = meanings(self.context, self.world, entry, uses, set())[0]
                if entry not in definitions and self.chosen[entry].expr is not entry:
                    definitions[entry] = self.chosen[entry].expr
                    pending.append(definitions[entry])
            definitions |= {unit: unit.seconds / self.base for unit in expr.atoms(Unit)}
        definitions |= self.world.definitions
        return self.kernel

    @cached_property
    def base(self) -> Expr:
        """The unit of time in which the rates are given, in seconds."""
        units = (unit for stated in self.context.values.values() for unit in sorted(stated.value.atoms(Unit), key=str))
        return next((unit.seconds for unit in units), sp.Integer(3600))

    def meanings_in(self, *expressions: Basic) -> list[Meaning]:
        """Of the names in the expressions, and of the names in the author's definitions of those."""
        self.prepared(*expressions)
        found: dict[Any, Meaning] = {}
        pending = list(expressions)
        while pending:
            for entry in (
                _entries(self.context, self.world, _opened(pending.pop())).keys() & self.chosen.keys() - found.keys()
            ):
                found[entry] = self.chosen[entry]
                pending += [found[entry].expr] * (found[entry].kind == "defined")
        return list(found.values())

    def facts(self, *expressions: Basic) -> Facts:
        """What goes without saying: the conditions of the quantities in the expressions."""
        reached = self.prepared(*expressions).scope.reached(expressions)
        conditions = (condition for key in sorted(reached, key=str) for condition in self.world.conditions.get(key, ()))
        return conjuncts(*self.world.requirements, *conditions)

    def ranges(self, *expressions: Basic, but_lower: frozenset[Basic] = frozenset()) -> Facts:
        """That the index of each family lies among the states."""
        found = []
        for expr in expressions:
            for use in (use for use in names_in(expr) if key_of(use) and not use.is_Symbol and use.func in self.chosen):
                index, states = use.args[0], self.chosen[use.func].states
                if states and free_in(index) and free_in(index) <= free_in(expr):
                    found += [sp.Ge(index, states[0])] * free_in(index).isdisjoint(but_lower) + [
                        sp.Le(index, states[1])
                    ]
        return conjuncts(*found)


def _opened(expr: Basic) -> Basic:
    """A Lambda's body, without its own variables."""
    if not isinstance(expr, sp.Lambda):
        return expr
    return expr.expr.xreplace({variable: sp.Dummy() for variable in expr.variables})


def readings(context: Context, world: World, expressions: list[Basic]) -> Iterator[Reading]:
    """The likeliest first."""
    options: dict[Any, list[Meaning]] = {}
    pending, whole = list(expressions), _whole_names(*expressions)
    others = {key_of(use) or "" for use in names_of(*expressions)}
    while pending and len(options) <= _MOST_NAMES:
        for entry, uses in _entries(context, world, *map(_opened, pending)).items():
            if entry not in options:
                options[entry] = meanings(context, world, entry, uses, others, entry in whole)
        expressions = [*expressions, *pending]
        pending = [
            m.expr for found in options.values() for m in found if m.kind == "defined" and m.expr not in expressions
        ]
    choices = islice(product(*(range(len(found)) for found in options.values())), 4000)
    offered = 0
    for choice in sorted(choices, key=sum):
        chosen = {entry: found[at] for (entry, found), at in zip(options.items(), choice, strict=True)}
        letters = [
            meaning.expr for meaning in chosen.values() if meaning.kind == "parameter" and meaning.expr.is_Symbol
        ]
        if (len(set(letters)) == len(letters) or not any(choice)) and not _is_circular(chosen):
            yield Reading(
                context, world, chosen, {entry: chosen[entry] for entry, found in options.items() if found[1:]}
            )
            if (offered := offered + 1) == MOST_READINGS:
                return


def _is_circular(chosen: dict[Any, Meaning]) -> bool:
    needs = {
        entry: {use if use in chosen else use.func for use in names_of(_opened(meaning.expr))}
        for entry, meaning in chosen.items()
        if meaning.kind == "defined"
    }
    while settled := [entry for entry, needed in needs.items() if needed.isdisjoint(needs)]:
        needs = {entry: needed for entry, needed in needs.items() if entry not in settled}
    return bool(needs)
