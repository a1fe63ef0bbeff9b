"""The states and rates of the process."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Expr, Symbol
from sympy.core.function import AppliedUndef

from symq.algebra.convergence import growth
from symq.algebra.products import factored
from symq.core import symbols
from symq.core.display import Between
from symq.core.document import prose
from symq.core.errors import EmptySystem, NoAnswer, SymqError
from symq.core.expressions import free_in, substitute
from symq.core.facts import at_most, decide
from symq.core.work import Work, derived
from symq.methods.birth_death.diagram import rate_diagram
from symq.methods.birth_death.ranges import Span, as_cases, ordered, split
from symq.methods.opening import number_in_system, story
from symq.methods.times import exponential_twin
from symq.models.birth_death import BirthDeath


@dataclass(frozen=True)
class Process:
    n: Symbol
    top: Expr  # The highest state.
    number: Symbol  # The random number in the system.
    births: list[Span]  # From 0 to top − 1.
    deaths: list[Span]  # From 1 to top.
    birth_name: Any
    death_name: Any

    @property
    def is_finite(self) -> bool:
        return self.top is not sp.oo

    def birth(self, state: Expr) -> Expr:
        """The formula if there is only one, and else the name λ_n."""
        return substitute(self.births[0].value, {self.n: state}) if len(self.births) == 1 else self.birth_name(state)

    def death(self, state: Expr) -> Expr:
        return substitute(self.deaths[0].value, {self.n: state}) if len(self.deaths) == 1 else self.death_name(state)

    def states(self, low: Expr | int = 0, below_top: int = 0) -> Between:
        return Between(low, self.n, self.top - below_top)


def in_state(work: Work[BirthDeath], rate: Expr, state: Expr | None = None) -> Expr:
    """One of the model's rates, in the given state or in the report's letter for a state."""
    return substitute(rate, {symbols.n: work.model.argument(symbols.n) if state is None else state})


@derived
def process(work: Work[BirthDeath]) -> Process:
    model, n = work.model, work.model.argument(symbols.n)
    if model.twin_rate:
        exponential_twin(work)
    story(work)
    _stand_in_for_sequences(work)
    is_absorbing = in_state(work, model.birth, sp.S.Zero) == 0
    top = model.capacity if model.birth == 0 else _highest_state(work, n, sp.Integer(int(is_absorbing)))
    births = split(work, in_state(work, model.birth), n, sp.S.Zero, top - 1)
    deaths = split(work, in_state(work, model.death), n, sp.S.One, top)
    for kind, spans in (("birth", births), ("death", deaths)):
        for span in spans:
            low = span.low + int(is_absorbing and span.low == 0)
            if span.value != 0:
                _keep_positive(work, kind, span._replace(low=low), n)
    names = [_name_of(work, *rate) for rate in ((births, "lambda", "b", "u"), (deaths, "mu", "d", "v"))]
    number = number_in_system(work)
    found = Process(n, top, number, births, deaths, *names)

    work.section("The exponential twin" if model.twin_rate else "The model")
    work.say(
        "The number {} in the system is a birth–death process{}. "
        "From state {} it moves up at rate {} and down at rate {}{}",
        number,
        prose(" on the states 0 to {}", top) if found.is_finite else "",
        n,
        found.birth_name(n),
        found.death_name(n),
        "." if all(isinstance(spans[0].value, AppliedUndef) for spans in (births, deaths)) else ", where",
    )
    for name, spans, states, reason in (
        (found.birth_name, births, found.states(0, 1), "birth rates"),
        (found.death_name, deaths, found.states(1), "death rates"),
    ):
        if name(n) != spans[0].value:
            work.chain(name(n), over=states if len(spans) == 1 else None).define(as_cases(spans, n), reason)
    work.say("The rate diagram shows these moves.")
    work.show(rate_diagram(work, births, deaths, n))
    return found


def _name_of(work: Work[BirthDeath], spans: list[Span], *preferred: str) -> Any:
    value = spans[0].value
    if len(spans) == 1 and isinstance(value, AppliedUndef) and value.args[0].is_Symbol:
        return value.func
    return work.family(*preferred)


def _stand_in_for_sequences(work: Work[BirthDeath]) -> None:
    """Steps about general rates are tested on examples that have a steady state."""
    x = sp.Dummy(integer=True)
    falling = [(x + 2) / (x**2 + 3), (x + 1) / (2 * x**2 + 5), 3 / (x**2 + x + 4)]
    rising = [(x**2 + 1) / (x + 2), x + sp.Rational(3, 7), 2 + x**2]
    for rate, examples in ((work.model.death, rising), (work.model.birth, falling)):
        for member in rate.atoms(AppliedUndef):
            work.reserve(f"{member.name}_n")
            work.scope.stand_ins.setdefault(member.func, tuple(sp.Lambda(x, example) for example in examples))


def _highest_state(work: Work[BirthDeath], n: Symbol, start: Expr) -> Expr:
    """The capacity, or the first state from `start` on in which the birth rate is zero."""
    top = work.model.capacity
    for span in split(work, in_state(work, work.model.birth), n, start, top - 1):
        parts = factored(span.value, n)
        roots = [root for root, power in parts.falling.items() if power.is_positive]
        roots += [-shift for shift, power in parts.rising.items() if power.is_positive and not shift.is_positive]
        stops = [span.low] if span.value == 0 else []
        for root in sorted((root for root in roots if root.is_integer), key=sp.default_sort_key):
            if not at_most(root, span.low - 1, work.facts) and not ordered(work, span.high + 1, root):
                stops += [] if ordered(work, root, span.low - 1) else [root]
        if stops:
            top = stops[0]
            for stop in stops[1:]:
                top = top if ordered(work, top, stop) else stop
            break
    return top


def require_irreducible(work: Work[BirthDeath]) -> None:
    chain = process(work)
    if chain.top == 0 or substitute(chain.births[0].value, {chain.n: 0}) == 0:
        raise EmptySystem("The birth rate is 0 in state 0, so a system that is once empty stays empty for ever.")
    for span in (span for span in chain.deaths if span.value == 0):
        raise NoAnswer(f"The death rate is 0 in state {span.low}, so the process never returns below that state.")


def _keep_positive(work: Work[BirthDeath], kind: str, span: Span, n: Symbol) -> None:
    """Refuse a rate that cannot be positive on its span, and make it a condition where that depends on the values."""
    parts = factored(span.value, n).turned(span.low, span.high, work.facts)
    trend = growth(span.value, n) if span.high is sp.oo else None
    if span.high is sp.oo and (parts.falling or (trend and trend.constant.is_negative)):
        raise SymqError(f"The {kind} rate is negative for large n. Write it as max(..., 0), or give a capacity.")
    ends = [span.low + shift for shift in parts.rising] + [root - span.high for root in parts.falling]
    constants = sp.Mul.make_args(parts.constant) if parts.rest.is_positive or parts.rest.has(AppliedUndef) else ()
    for value in (sp.Mul(*(part for part in constants if not part.is_positive)), *ends):
        holds = decide(condition := _above_zero(value), work.facts)
        if holds is False:
            raise SymqError(
                f"The {kind} rate must be positive, but it is {'0' if value == 0 else 'negative'} in some state."
            )
        if holds is None and n not in free_in(value):
            work.assume(condition)


def _above_zero(value: Expr) -> sp.Basic:
    taken = sp.Add(*(term for term in sp.Add.make_args(value) if term.could_extract_minus_sign()))
    return sp.Lt(-taken, value - taken)
