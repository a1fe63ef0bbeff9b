"""The stationary law and its generating function."""

import sympy as sp

from symq.algebra.convergence import growth
from symq.algebra.forms import merged, size, tidy
from symq.core import symbols
from symq.core.chain import gap
from symq.core.display import Cases, Reciprocal, factors, plain
from symq.core.document import Equation, prose
from symq.core.expressions import ranged
from symq.core.work import Work, derived
from symq.methods.birth_death.process import process
from symq.methods.birth_death.ranges import Span, as_cases
from symq.methods.birth_death.recurrence import steady_state
from symq.methods.birth_death.totals import total, write_total
from symq.methods.birth_death.weights import weights
from symq.methods.finishing import finish, put_in
from symq.models.birth_death import BirthDeath


@derived
def empty_probability(work: Work[BirthDeath]) -> Equation:
    steady_state(work)
    chain, known = process(work), weights(work)
    n, everywhere = chain.n, (chain.n, 0, chain.top)
    work.section("Normalisation")
    work.say(
        "{} probabilities sum to one, and that fixes {}:",
        "The" if chain.is_finite else "From here on the queue is stable. The",
        known.empty,
    )
    one = work.chain(ranged(sp.Sum, known.pi(n), everywhere)).cite(
        sp.S.One, "the law of total probability", "total probability"
    )
    mass, found = ranged(sp.Sum, known.w(n), everywhere), total(work, sp.S.One)
    line = work.chain(known.empty)
    line.follows(Reciprocal(mass), prose("by {} and {}", known.product_formula, one.equation), gap(one.equation) / mass)
    if not found.written.has(sp.Product) or len(known.pieces) > 1 or known.pieces[0].ratio.constant != 1:
        line.equals(Reciprocal(found.written), work.by(known.w(n)))
    if found.reason:
        line.attempt(Reciprocal(found.summed), found.reason)
    form = tidy(line.last, work.facts)
    if (not form.has(sp.Sum) and size(form) <= size(plain(line.last))) or isinstance(form, Cases):
        line.attempt(form, "simplifying")
    return line.result()


@derived
def law(work: Work[BirthDeath]) -> Equation:
    empty_probability(work)
    chain, known = process(work), weights(work)
    n = chain.n
    work.section("The stationary law")
    work.say("The probability that there are {} customers in the system is now known:", n)
    spans = [Span(piece.low, piece.high, merged(piece.term) * known.empty) for piece in known.disjoint]
    line = work.chain(known.pi(n), over=chain.states())
    line.equals(as_cases(spans, n), work.by(known.pi(n), known.w(n)))
    if len(spans) == 1:
        put_in(work, line)
    line.equation.boxed = True
    return line.equation


@derived
def generating_function(work: Work[BirthDeath]) -> Equation:
    empty_probability(work)
    chain, known, z = process(work), weights(work), work.model.argument(symbols.z)
    n = chain.n
    trend = None if chain.is_finite else growth(known.pieces[-1].ratio.expr, n)
    if not chain.is_finite and (trend is None or trend.direction() != -1):
        is_wider = trend is not None and trend.direction() == 0 and trend.constant != 1
        inside = sp.Lt(sp.Abs(z) * trend.constant, 1) if trend and is_wider else sp.Le(sp.Abs(z), 1)
        work.require(inside, "The generating function does not converge there")
    work.section("The generating function")
    work.say(
        "The generating function holds the whole law: its derivatives at {} are the factorial moments.", sp.Eq(z, 1)
    )
    name = work.name("P", "G", "F", make=symbols.function)
    line = work.chain(name(z)).define(ranged(sp.Sum, factors(known.pi(n), z**n), (n, 0, chain.top)))
    write_total(work, line, total(work, z**n))
    return finish(work, line, in_parameters=False)
