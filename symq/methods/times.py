"""A distribution's density, moments and transform.

Derivations use only their names, so that one derivation serves every law. Here the names get their meanings.
"""

from typing import Any

import sympy as sp
from sympy import Expr, Symbol

from symq.algebra.forms import merged, size, tidy, with_binomials
from symq.algebra.integrals import closed_integral, tail_power
from symq.core import symbols
from symq.core.chain import Chain
from symq.core.display import Between, Cases, Mean, Words, terms
from symq.core.document import prose
from symq.core.errors import NotComputable, SymqError
from symq.core.expressions import ranged, substitute
from symq.core.facts import decide
from symq.core.implicit import DerivativeAt
from symq.core.numeric import Evaluator
from symq.core.work import Work, derived
from symq.methods.opening import story
from symq.models.laws import BATCH, Law, Role, X

MOMENTS = "the moment theorem for transforms"


def _example(role: Role) -> list[tuple[Expr, int, Expr]]:
    """The weight, shape and rate of each part of the law on which general steps are tested.

    For a batch the shape is the size.
    """
    odds, first, second = (symbols.positive(f"#{role.letter}{role.label}{mark}") for mark in "wab")
    scale = sp.Rational(1, 2) if role.letter == "A" else 5
    return [(1 / (1 + odds), 1, scale * first), (odds / (1 + odds), 3 if role == BATCH else 2, 2 * scale * second)]


def _open(work: Work, law: Law) -> None:
    work.has_distributions = True
    work.section(f"The {law.role.noun}")


def variable(work: Work, law: Law) -> Symbol:
    return Symbol(law.role.letter + law.role.label)


@derived
def density(work: Work, law: Law) -> Any:
    """The name of the density, for a law that has one or is general."""
    story(work)
    if law.is_general:
        moment(work, law, 1)  # It introduces the variable.
    _open(work, law)
    t, name = work.model.argument(symbols.t), symbols.function(f"f_{law.role.letter}{law.role.label[1:]}")
    parts = (weight * rate**shape * t ** (shape - 1) * sp.exp(-rate * t) for weight, shape, rate in _example(law.role))
    work.stand_in(name(t), sp.Add(*parts))
    if law.is_general:
        text = "Let {} be the density of the {}. All results hold for a law without a density too."
        work.say(text, name(t), law.role.noun)
        return name
    cases = [(substitute(value, {X: t}), Between(low, t, high)) for value, low, high in law.pieces]
    whole = law.pieces[0][1:] == (0, sp.oo)
    work.say("The {} {} has the density", law.role.noun, variable(work, law))
    with work.concretely():
        work.chain(name(t)).define(cases[0][0] if whole else Cases(*cases, (0, True)), "the model")
        if law.is_users:
            mass = integral(work, law, sp.S.One)
            is_finite = _converges(work, law, 0)
            _must_be_one(work, (_closed(work, law, sp.S.One) or mass) if is_finite else sp.oo, law, "integrates to")
    return name


def _must_be_one(work: Work, value: Expr, law: Law, verb: str) -> None:
    if work.kernel.judge(value, sp.S.One, work.facts).outcome in ("proved", "tested"):
        return
    try:
        shown = f"{float(Evaluator(work.values, 20)(value)):.10g}"
    except NotComputable:
        shown = "something else" if value.has(sp.Integral) else sp.sstr(tidy(value))
    given = "density" if law.pieces else "transform"
    raise SymqError(f"The {given} of the {law.role.noun} {verb} {shown}, not 1, so it is no probability law.")


def integral(work: Work, law: Law, weight: Expr) -> Expr:
    """E[weight], for a weight in the variable X, with the density written out."""
    t = work.model.argument(symbols.t)
    return terms(*(ranged(sp.Integral, substitute(weight * f, {X: t}), (t, low, high)) for f, low, high in law.pieces))


def _closed(work: Work, law: Law, weight: Expr) -> Expr | None:
    parts = [closed_integral(weight * value, X, low, high) for value, low, high in law.pieces]
    return None if None in parts else tidy(sp.Add(*map(merged, parts)), work.facts)


def integrate(work: Work, line: Chain, law: Law, weight: Expr, theorem: str | None = None) -> None:
    """Write a new name as the mean of a weight in X, for a law with a density: by definition, or by a theorem."""
    closed, written = _closed(work, law, weight), integral(work, law, weight)
    if theorem:
        line.cite(written, theorem)
    else:
        line.define(written, prose("definition, {}", work.by(density(work, law)(X))))
    if closed is not None:
        line.attempt(with_binomials(closed), "integrating")
    line.done()


def _converges(work: Work, law: Law, order: int) -> bool:
    """Whether a moment is finite. Where that depends on the values, the answer becomes a condition."""
    value, _, high = law.pieces[-1]
    power = tail_power(value, X) if high is sp.oo and law.is_users else None
    if power is None:
        return True
    finite = sp.Gt(sp.expand(-power - 1), order)
    if (known := decide(finite, work.facts)) is not None:
        return known
    holds = substitute(finite, work.values) is not sp.false
    work.assume(finite if holds else finite.negated)
    return holds


@derived
def moment(work: Work, law: Law, order: int) -> Symbol:
    """The name of a raw moment."""
    story(work)
    name, example = law.role.moment(order), _example(law.role)
    parts = (
        w * (shape**order if law.role == BATCH else sp.rf(shape, order) / rate**order) for w, shape, rate in example
    )
    work.has_distributions = True
    work.stand_in(name, sp.Add(*parts))
    if law.is_general:
        if order == 1:
            _open(work, law)
            work.say("Write {} for the {}, and {} for its mean.", variable(work, law), law.role.noun, name)
        return name
    lower = moment(work, law, order - 1) if order > 1 else None
    given = density(work, law) if law.pieces else None if law.transform is None else transform(work, law)
    _open(work, law)
    if order == 1:
        work.say("Its moments are" if given else f"The {law.role.noun} is constant, so its moments are")
    with work.concretely():
        line = work.chain(name)
        if law.constant is not None:
            line.define(law.constant**order, "the model")
        elif work.scope.definitions.get(lower) is sp.oo or (law.pieces and not _converges(work, law, order)):
            line.cite(sp.oo, "the comparison test", "the integral diverges")
        elif law.pieces:
            integrate(work, line, law, X**order)
        else:
            _from_transform(work, line, law, given, order)
    return name


def _from_transform(work: Work, line: Chain, law: Law, name: Any, order: int) -> None:
    assert law.transform is not None
    if law.role == BATCH:
        z = work.model.argument(symbols.z)
        ways = [sp.functions.combinatorial.numbers.stirling(order, j) for j in range(order + 1)]
        line.cite(terms(*(w * DerivativeAt(name(z), z, 1, j) for j, w in enumerate(ways))), MOMENTS, "moments")
        value = _derivative(substitute(law.transform, {X: sp.exp(-X)}), order)
    else:
        s, value = work.model.argument(symbols.s), _derivative(law.transform, order)
        if value is sp.oo:
            line.cite(sp.oo, MOMENTS, "the derivative at 0 is infinite")
            return
        line.cite((-1) ** order * DerivativeAt(name(s), s, 0, order), MOMENTS, "moments")
    line.attempt(tidy(value, work.facts), "differentiating")
    line.done()


def _derivative(expr: Expr, order: int) -> Expr:
    """(−1)^order times the derivative at 0, from the right."""
    derivative = (-1) ** order * expr.diff(X, order)
    value = derivative.subs(X, 0)
    if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        value = sp.limit((-1) ** order * sp.series(expr, X, 0, order + 1).removeO().diff(X, order), X, 0)
    return sp.oo if value.has(sp.oo, sp.zoo) else value


@derived
def transform(work: Work, law: Law) -> Any:
    """The name of the Laplace–Stieltjes transform; for a batch, of the generating function."""
    story(work)
    role, is_batch = law.role, law.role == BATCH
    x = work.model.argument(symbols.z if is_batch else symbols.s)
    name = symbols.function(role.transform + role.label + ("" if is_batch else "^*"))
    parts = (w * (x if is_batch else rate / (rate + x)) ** shape for w, shape, rate in _example(role))
    work.stand_in(name(x), sp.Add(*parts))
    if law.pieces:
        density(work, law)
    elif law.is_general:
        moment(work, law, 1)  # It introduces the variable.
    _open(work, law)
    own = variable(work, law)
    kind, meaning = ("generating function", x**own) if is_batch else ("Laplace–Stieltjes transform", sp.exp(-x * own))
    defined = sp.Eq(name(x), Mean(meaning), evaluate=False)
    if law.is_general:
        work.say("Write {} for the {} of the {}.", defined, kind, role.noun)
        return name
    work.say("The {} {} is", kind, defined)
    with work.concretely():
        line = work.chain(name(x))
        if law.pieces:
            integrate(work, line, law, sp.exp(-x * X))
        elif law.transform is None:
            line.define(sp.exp(-x * law.constant), "a constant time")
        else:
            line.define(substitute(law.transform, {X: x}), "the model")
            at_start = _derivative(substitute(law.transform, {X: sp.exp(-X)} if is_batch else {}), 0)
            _must_be_one(work, at_start, law, f"is, at {x} = {int(is_batch)},")
    return name


@derived
def variability(work: Work, law: Law) -> Symbol:
    """The name of the squared coefficient of variation. The variance has its own on the way."""
    mean, square = moment(work, law, 1), moment(work, law, 2)
    _open(work, law)
    work.say("The variance and the squared coefficient of variation of the {} are", law.role.noun)
    for name, meaning in (
        (law.role.variance, terms(square, -(mean**2))),
        (law.role.variability, law.role.variance / mean**2),
    ):
        line = work.chain(name).define(meaning)
        with work.concretely():
            if not law.is_general and size(value := tidy(work.scope.unfold(meaning), work.facts)) < 30:
                line.attempt(value, work.by(meaning))
                line.done()
    return law.role.variability


@derived
def exponential_twin(work: Work) -> None:
    """Replace the service time by an exponential one of the same mean, where the queue is insensitive to that."""
    law, rate = work.model.service, work.model.twin_rate
    mean = moment(work, law, 1)
    work.section("Insensitivity")
    work.say(
        "Here nobody's service has to wait for the end of another's, and the queue is symmetric in Kelly's sense. "
        "So the stationary law of the number in the system depends on the service time only through its mean:"
    )
    twin = Words("that of the queue with exponential service of the same mean")
    work.chain(Words("the stationary law")).cite(twin, "the insensitivity theorem", "insensitivity")
    if rate in law.parameters.values():
        work.say("That twin has the service rate {}.", rate)
    else:
        work.say("That twin has the service rate")
        work.chain(rate).define(1 / mean)
        work.reserve(rate.name)
