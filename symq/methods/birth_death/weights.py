"""The product formula: each probability as a multiple of the probability of an empty system."""

from dataclasses import dataclass, replace
from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from symq.algebra.convergence import growth
from symq.algebra.forms import merged, size, tidy, with_binomials
from symq.algebra.products import Factored, at, closed_product, factored
from symq.algebra.sums import Series
from symq.core import symbols
from symq.core.chain import gap
from symq.core.display import Between, Ratio, factors
from symq.core.document import Equation, prose
from symq.core.expressions import free_in, ranged, substitute
from symq.core.work import Work, derived
from symq.methods.birth_death.balance import balance
from symq.methods.birth_death.process import Process, in_state, process
from symq.methods.birth_death.ranges import Span, as_cases, split
from symq.methods.opening import counter as counter_of
from symq.models.birth_death import BirthDeath


@dataclass(frozen=True)
class Weights:
    w: Any
    pi: Any
    empty: Symbol  # π_0.
    # Each holds from its low to its high, where the next begins: the two formulas agree in that state.
    pieces: list[Series]
    product_formula: Equation

    @property
    def disjoint(self) -> list[Series]:
        return [*(piece.between(piece.low, piece.high - 1) for piece in self.pieces[:-1]), self.pieces[-1]]


@derived
def weights(work: Work[BirthDeath]) -> Weights:
    equations, chain = balance(work), process(work)
    n, pi, w = chain.n, equations.pi, work.family("w", "g", "h")
    counter = counter_of(work)

    work.section("The product formula")
    work.say("The cut equations give each probability from the one before. So with the weights")
    ratio = Ratio(chain.birth(counter - 1), chain.death(counter))
    defined = work.chain(w(n), over=chain.states()).define(
        ranged(sp.Product, ratio, (counter, 1, n)), prose("so {}", sp.Eq(w(0), 1))
    )
    work.say("every probability is a multiple of {}:", pi(0))
    formula = work.chain(pi(n), over=chain.states())
    step = (sp.S.Zero, chain.birth(n) / chain.death(n + 1), -gap(equations.cut) / chain.death(n + 1))
    formula.by_induction(factors(w(n), pi(0)), prose("by induction from {}", equations.cut), (n, 0), step)
    empty = work.name(f"{pi.name}_0")
    work.bind(pi(n), w(n) * empty, formula.equation)

    model = work.model
    spans = split(work, in_state(work, model.birth, n - 1) / in_state(work, model.death), n, sp.S.One, chain.top)
    ratios = _abbreviated(work, spans, n)
    pieces: list[Series] = []
    term = sp.S.One
    for span, factor in zip(spans, ratios, strict=True):
        term = merged(at(term, n, span.low - 1) * closed_product(factor, span.low - 1, counter))
        pieces.append(Series(with_binomials(term), factor, span.low - 1, span.high))
    found = Weights(w, pi, empty, pieces, formula.equation)
    if len(pieces) > 1 or pieces[0].ratio.constant != 1 or pieces[0].ratio.rest != pieces[0].ratio.moving:
        _work_out(work, chain, found, spans, counter, defined.equation)
    return found


def _work_out(
    work: Work[BirthDeath], chain: Process, found: Weights, spans: list[Span], counter: Symbol, defined: Equation
) -> None:
    n, w = chain.n, found.w
    if len(spans) > 1:
        work.say("The rates change their formula along the way, so the product is worked out range by range.")
    else:
        work.say("The product can now be worked out:")
    for span, piece in zip(spans, found.pieces, strict=True):
        states = Between(piece.low, n, piece.high)
        line = work.chain(w(n), where=states) if len(spans) > 1 else work.chain(w(n), over=states)
        product = ranged(sp.Product, tidy(substitute(piece.ratio.expr, {n: counter})), (counter, span.low, n))
        rates = [name(n) for name in (chain.birth_name, chain.death_name) if name in work.origins]
        line.equals(
            factors(w(piece.low) if piece.low != 0 else sp.S.One, product),
            prose("by {}", defined) if len(spans) == 1 else work.by(w(n), *rates),
        )
        line.equals(piece.term, "multiplying out").done()
    if len(spans) > 1:
        work.say("Together,")
        cases = as_cases([Span(piece.low, piece.high, piece.term) for piece in found.disjoint], n)
        work.chain(w(n), over=chain.states()).equals(cases, "from the lines above").done()


def _abbreviated(work: Work[BirthDeath], spans: list[Span], n: Symbol) -> list[Factored]:
    """The ratio on each span, with short names for its constants: ρ where it is the ratio's limit, else a, b, ..."""
    ratios = [factored(span.value, n).turned(span.low, span.high, work.facts) for span in spans]
    names = _Names(work)
    trend = growth(ratios[-1].moving, n)
    has_limit = trend is not None and trend.direction() == 0 and trend.constant == 1
    limit = ratios[-1].constant if has_limit and (spans[-1].high is sp.oo or ratios[-1].moving == 1) else None
    if limit is not None and all((ratio.constant / limit).is_Rational for ratio in ratios):
        names.of(limit, "rho", "r")  # With two servers, ρ alone gives the shortest formulas.
    for position, (span, ratio) in enumerate(zip(spans, ratios, strict=True)):
        core, bases = (
            ratio.constant.as_independent(*free_in(sp.Tuple(*ratio.exponential)), as_Add=False)
            if ratio.exponential
            else (ratio.constant, 1)
        )
        constant = (
            names.of(core, "rho", "r") if core == limit else names.multiple(core) or names.of(core, "a", "b", "r", "q")
        )
        rising = {}
        for shift, power in ratio.rising.items():
            # Counted from the start of the span, the shift is positive.
            offset = next((o for o in (span.low - 1, span.low) if sp.expand(shift + o).is_positive), None)
            if not shift.is_integer and not shift.is_Rational and offset is not None:
                shift = names.of(sp.expand(shift + offset), "x", "y", "u") - offset
            rising[shift] = power
        ratios[position] = replace(ratio, constant=constant * bases, rising=rising)
    return ratios


class _Names:
    def __init__(self, work: Work[BirthDeath]) -> None:
        self._work = work
        self._named: dict[Expr, Expr] = {}

    def multiple(self, value: Expr) -> Expr | None:
        """The value as a plain multiple of a name, such as a/c."""
        for known, symbol in self._named.items():
            times = value / known
            if all(free.is_integer for free in free_in(times)) and size(times) <= 2:
                return times * symbol
        return None

    def of(self, value: Expr, *preferred: str) -> Expr:
        work = self._work
        if value == 1 or value.is_Symbol or value in self._named:
            return self._named.get(value, value)
        if not self._named:
            work.say("It is convenient to write")
        is_load = work.model.attempts.is_Symbol and value == symbols.lam / symbols.mu
        meaning = "traffic intensity" if preferred[0] == "rho" else "offered load" if is_load else "definition"
        symbol = self._named[value] = work.abbreviation(tidy(value), *preferred, reason=meaning)
        if value.is_number:
            work.assume(sp.Lt(symbol, 1) if value < 1 else sp.Gt(symbol, 1))
        return symbol


def probability(work: Work[BirthDeath], state: Expr) -> Expr:
    """π of the highest state, or of a state in which a piece begins, as a multiple of π_0."""
    found = weights(work)
    piece = next((piece for piece in found.pieces if piece.low == state), found.pieces[-1])
    return at(piece.term, piece.variable, state) * found.empty
