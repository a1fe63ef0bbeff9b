"""Writing a derivation. Every step passes through the kernel on its way to the page."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar

import sympy as sp
from sympy import Basic, Expr, Symbol

from symq.core.chain import Chain, Reason
from symq.core.display import plain
from symq.core.document import Block, Equation, Paragraph, Prose, Relation, Section, Status, listed, prose
from symq.core.errors import NoAnswer, StepRejected, StepUnconfirmed
from symq.core.facts import Facts, conjuncts
from symq.core.kernel import Kernel
from symq.core.scope import Scope
from symq.core.symbols import positive, sequence, unused_name

Model = TypeVar("Model")
Found = TypeVar("Found")
Arguments = ParamSpec("Arguments")


@dataclass
class Support:
    """What a result rests on."""

    sections: dict[Section, None] = field(default_factory=dict)
    conditions: Facts = ()
    notes: tuple[str, ...] = ()
    approximate: bool = False

    def include(self, other: "Support") -> None:
        self.sections |= other.sections
        self.conditions = conjuncts(*self.conditions, *other.conditions)
        self.notes = tuple(dict.fromkeys(self.notes + other.notes))
        self.approximate |= other.approximate


@dataclass
class _Frame:
    support: Support = field(default_factory=Support)
    section: Section | None = None
    concrete: bool = False


class Work(Generic[Model]):
    """All that has been derived about one model. Parts are functions marked `@derived`."""

    def __init__(self, model: Model, taken: Iterable[str] = (), values: Mapping[Symbol, Expr] | None = None) -> None:
        self.model = model
        # Known values only steer: they pick a case, which then becomes a condition of the result.
        self.values = dict(values or {})
        self.scope = Scope()
        self.kernel = Kernel(self.scope)
        self._generic = Kernel(Scope())
        self.has_distributions = False
        self.origins: dict[Any, Equation] = {}  # Where each entry of the scope was last stated.
        self.abbreviations: list[Symbol] = []
        self.failures: dict[Basic, str] = {}
        self._taken = set(taken)
        self._frames = [_Frame()]
        self._done: dict[Hashable, tuple[Any, Support]] = {}

    def run(self, key: Hashable, part: Callable[[], Found]) -> tuple[Found, Support]:
        """Derive a part once. Whatever is being derived now rests on it."""
        if key not in self._done:
            frame = _Frame()
            self._frames.append(frame)
            try:
                found = part()
            finally:
                self._frames.pop()
            if frame.section:
                frame.support.sections[frame.section] = None
            self._done[key] = found, frame.support
        if len(self._frames) > 1:
            self._frames[-1].support.include(self._done[key][1])
        return self._done[key]

    @property
    def facts(self) -> Facts:
        """The conditions in force."""
        return self._frames[-1].support.conditions

    def assume(self, *conditions: Basic) -> None:
        """Treat one case from here on. For values outside it, the model is derived again with those values."""
        self._frames[-1].support.include(Support(conditions=conjuncts(*map(plain, conditions))))

    def require(self, condition: Basic, failure: str) -> None:
        """Assume a condition without which there is no answer. `failure` says so to the user."""
        if plain(condition) is sp.false:
            raise NoAnswer(f"{failure}.")
        self.failures |= dict.fromkeys(conjuncts(plain(condition)), failure)
        self.assume(condition)

    def release(self) -> None:
        """Drop the conditions in force. A limit that moves the parameters does not depend on where they were."""
        self._frames[-1].support.conditions = ()

    def note(self, caveat: str, approximate: bool = False) -> None:
        """Attach a caveat to the current part, and to all that will rest on it."""
        self._frames[-1].support.include(Support(notes=(caveat,), approximate=approximate))

    def name(self, *preferred: str, make: Callable[[str], Any] = positive) -> Any:
        """A new symbol, under the first of the names that the model has not taken."""
        name = unused_name(preferred, self._taken)
        self._taken.add(name)
        return make(name)

    def shared(self, *preferred: str, make: Callable[[str], Any] = Symbol) -> Any:
        """A name that several parts use. It is a random variable unless `make` says otherwise."""
        return self.run(("name", preferred), lambda: self.name(*preferred, make=make))[0]

    def reserve(self, name: str) -> None:
        self._taken.add(name)

    def family(self, *preferred: str) -> Any:
        """A new sequence. A parameter μ_1 takes the whole family μ_n."""
        stems = {name.partition("_")[0] for name in self._taken if "_" in name}
        name = next((name for name in preferred if name not in stems), None) or self.name(*preferred).name
        self._taken.add(f"{name}_n")
        return sequence(name)

    def section(self, title: str, *parts: Any) -> None:
        """Open the current part's section. It is printed after the parts that it calls, wherever it calls them."""
        self._frames[-1].section = Section(prose(title, *parts))

    def show(self, block: Block) -> None:
        section = self._frames[-1].section
        assert section is not None, "a part opens its section before it writes"
        section.blocks.append(block)

    def say(self, template: str, *parts: Any) -> None:
        self.show(Paragraph(prose(template, *parts)))

    def chain(self, lhs: Basic, where: Basic | None = None, over: Basic | None = None) -> Chain:
        """Start a numbered equation. It holds in the case `where`, or `over` the whole domain of its left side.

        Only an equation that has no case gives a new name its meaning; the case `true` is not printed.
        """
        chain = Chain(self, lhs, Equation(where=over if where is None else where), general=where is None)
        chain.equation.where = None if where is sp.true else chain.equation.where
        self.show(chain.equation)
        return chain

    def continued(self, name: Basic) -> Chain:
        """Go on with the equation that last stated a name."""
        return Chain(self, name, self.origins[self.scope.key_of(name)], general=True)

    def abbreviate(self, value: Expr, *preferred: str, reason: Reason = "definition", make: Any = positive) -> Symbol:
        """Define a short name, such as ρ, for an expression in the parameters."""
        symbol = self.name(*preferred, make=make)
        self.chain(symbol).define(value, reason)
        self.abbreviations.append(symbol)
        return symbol

    def abbreviation(self, value: Expr, *preferred: str, reason: Reason) -> Symbol:
        """Like `abbreviate`, but parts that do not call each other get the same name for the same value."""
        for name in self.abbreviations:
            if self.scope.definitions[name] == value:
                if self.origins[name] not in (block for section in self._visible() for block in section.blocks):
                    self.show(self.origins[name])
                return name
        return self.abbreviate(value, *preferred, reason=reason)

    def _visible(self) -> list[Section]:
        frame = self._frames[-1]
        return [*frame.support.sections, *filter(None, [frame.section])]

    def bind(self, name: Basic, meaning: Basic, origin: Equation) -> None:
        """Let a name stand for what the equation has defined it as, or shown it to be."""
        self.kernel.sampler.forget(name)
        key = self.scope.bind(name, meaning)
        self.origins.pop(key, None)  # Entries stay in the order of their equations.
        self.origins[key] = origin
        origin.defines = True
        if not self._frames[-1].concrete:
            self.stand_in(name, meaning)

    def stand_in(self, name: Basic, example: Basic) -> None:
        """Give a name the meaning with which steps about any distribution are tested."""
        self._generic.sampler.forget(name)
        self._generic.scope.bind(name, example)

    def general_form(self, name: Basic) -> Basic:
        """What a name was last shown to be for any distribution."""
        return self._generic.scope.opened(name, {self._generic.scope.key_of(name)})

    @contextmanager
    def concretely(self) -> Iterator[None]:
        """Write steps that hold only for the model's own distributions."""
        frame = self._frames[-1]
        before, frame.concrete = frame.concrete, True
        try:
            yield
        finally:
            frame.concrete = before

    def by(self, *expressions: Basic) -> Prose:
        """The reason "by (3) and (5)": where the names in the expressions were last stated."""
        keys = set().union(*(self.scope.keys_in(plain(expr)) for expr in expressions))
        order = {key: at for at, key in enumerate(self.origins)}
        return prose(
            "by {}", listed(list(dict.fromkeys(self.origins[key] for key in sorted(keys, key=order.__getitem__))))
        )

    def check(self, lhs: Basic, rhs: Basic, where: Basic | None = None, relation: Relation = "=") -> Status:
        """The kernel's mark for a claim. A claim that it cannot confirm raises."""
        generic = self._generic if self.has_distributions and not self._frames[-1].concrete else None
        verdict = self.kernel.judge(lhs, rhs, self.facts if where is None else (*self.facts, where), relation, generic)
        if verdict.outcome == "proved" or verdict.outcome == "tested":
            return verdict.outcome
        claim = f"{plain(lhs)} {relation} {plain(rhs)}"
        if verdict.outcome == "undecided":
            raise StepUnconfirmed(f"symq could not confirm the step {claim}, so it gives no result.")
        place = ", ".join(f"{symbol} = {value}" for symbol, value in verdict.point.items())
        left, right = verdict.values
        raise StepRejected(f"The step {claim} is false: at {place or 'every point'} the sides are {left} and {right}.")


def derived(
    part: Callable[Concatenate[Work[Model], Arguments], Found],
) -> Callable[Concatenate[Work[Model], Arguments], Found]:
    """Mark a function as a part of a derivation: it runs once, and its callers inherit its section and conditions."""

    @wraps(part)
    def once(work: Work[Model], /, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Found:
        return work.run((part, args, tuple(kwargs.items())), lambda: part(work, *args, **kwargs))[0]

    return once
