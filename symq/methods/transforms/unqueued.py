"""The laws of the times where nobody waits: the time in the system is the service time."""

import sympy as sp
from sympy import Expr

from symq.algebra.forms import tidy
from symq.algebra.integrals import closed_integral
from symq.core import symbols
from symq.core.display import Cases, terms
from symq.core.document import Equation
from symq.core.expressions import ranged, substitute
from symq.core.work import Work, derived
from symq.methods.birth_death.recurrence import steady_state
from symq.methods.finishing import conclude
from symq.methods.inversion import invert_laplace
from symq.methods.times import MOMENTS, moment, transform
from symq.methods.transforms.moments import as_derivative, power_mean
from symq.methods.transforms.waits import SOJOURN, WAIT, at_most, time_of
from symq.models.laws import X

_NO_WAIT = "nobody waits"


@derived
def _opening(work: Work) -> None:
    steady_state(work)
    transform(work, work.model.service)
    work.section("The times")
    work.say(
        "The wait {} is zero, so the time {} in the system is the service time.",
        time_of(work, True),
        time_of(work, False),
    )


@derived
def transform_of(work: Work, is_wait: bool) -> Equation:
    _opening(work)
    s, service = work.model.argument(symbols.s), transform(work, work.model.service)
    work.section("The times")
    return conclude(
        work, work.chain((WAIT if is_wait else SOJOURN)(s)).define(sp.S.One if is_wait else service(s), _NO_WAIT), False
    )


@derived
def raw_moment(work: Work, is_wait: bool, order: Expr) -> Equation:
    _opening(work)
    work.require(sp.Ge(order, 1), "The order of a moment must be at least 1")
    value = sp.S.Zero if is_wait else moment(work, work.model.service, int(order)) if order.is_Integer else None
    work.section("The times")
    line = work.chain(power_mean(time_of(work, is_wait), order))
    if value is None:
        lst = transform(work, work.model.service)(work.model.argument(symbols.s))
        return line.cite(as_derivative(lst, order), MOMENTS, "moments").result()
    return conclude(work, line.define(value, _NO_WAIT))


@derived
def distribution(work: Work, is_wait: bool) -> Equation:
    _opening(work)
    law, (s, t) = work.model.service, (work.model.argument(usual) for usual in (symbols.s, symbols.t))
    work.section("The times")
    name, u = at_most(work, is_wait), symbols.positive("u")
    if is_wait:
        return work.chain(name).define(sp.S.One, _NO_WAIT).result()
    with work.concretely():
        if law.constant is not None:
            return work.chain(name).define(Cases((0, t < law.constant), (1, t >= law.constant)), _NO_WAIT).result()
        if not law.pieces:
            return invert_laplace(work, name, transform(work, law)(s) / s, s, t).result()
        spans = [(substitute(f, {X: u}), low, sp.Min(sp.Max(t, low), high)) for f, low, high in law.pieces]
        line = work.chain(name).define(
            terms(*(ranged(sp.Integral, f, (u, low, high)) for f, low, high in spans)), _NO_WAIT
        )
        closed = [closed_integral(f, u, low, high) for f, low, high in spans]
        if None not in closed:
            line.attempt(tidy(sp.Add(*closed)), "integrating")
        return line.result()
