"""Moments of any order, by comparing coefficients in the equation of a transform."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import sympy as sp
from sympy import Expr, Symbol
from sympy.core.function import AppliedUndef
from sympy.functions.combinatorial.numbers import stirling

from symq.algebra.forms import merged, size
from symq.algebra.power_series import coefficients
from symq.core import symbols
from symq.core.display import Mean, Ratio, Variance, factors, plain, terms
from symq.core.document import Equation, prose
from symq.core.errors import NoAnswer
from symq.core.expressions import free_in, names_in, substitute
from symq.core.implicit import DerivativeAt
from symq.core.work import Work, derived
from symq.methods.finishing import conclude, is_infinite
from symq.methods.opening import number_in_system
from symq.methods.times import MOMENTS, moment, transform
from symq.methods.transforms import busy, departures, waits
from symq.methods.transforms.load import customer_rate, load, mean_service, stable_load
from symq.models.laws import BATCH

_LONGEST_RECURSION = 70
_DEEPEST_CANCELLATION = 2


@dataclass(frozen=True)
class Subject:
    """A random variable with a transform. A count has a generating function."""

    noun: str
    variable: Callable[[Work], Symbol]
    transform: Callable[[Work], Equation]
    is_count: bool = False


NUMBER = Subject("number in the system", number_in_system, departures.generating_function, is_count=True)
WAIT = Subject("wait", lambda work: waits.time_of(work, True), waits.wait_transform)
SOJOURN = Subject("time in the system", lambda work: waits.time_of(work, False), waits.sojourn_transform)
PERIOD = Subject("busy period", busy.length, busy.transform_of)


def power_mean(variable: Symbol, order: Expr | int) -> Mean:
    return Mean(sp.Pow(variable, order, evaluate=order == 1))


def as_derivative(lst: Expr, order: Expr | int, is_count: bool = False) -> Expr:
    """A raw moment, from a transform or from a generating function."""
    (x,) = lst.args
    if not is_count:
        return (-1) ** order * DerivativeAt(lst, x, 0, order)
    if not sp.S(order).is_Integer:
        return DerivativeAt(lst.func(sp.exp(x)), x, 0, order)
    return terms(*(stirling(order, j) * DerivativeAt(lst, x, 1, j) for j in range(order, -1, -1)))


def _identity(work: Work, subject: Subject) -> Expr:
    """A polynomial in transforms that is zero."""
    lst = subject.transform(work).lhs
    if subject is PERIOD:
        return lst - busy.functional_equation(work).rhs
    if subject is SOJOURN and work.model.discipline != "LCFS-PR":
        return lst - waits.wait_transform(work).lhs * transform(work, work.model.service)(*lst.args)
    top, bottom = work.general_form(lst).as_numer_denom()
    return lst * bottom - top


def _series(moments: list[Expr], is_count: bool) -> tuple[int, list[Expr]]:
    orders = range(len(moments))
    if not is_count:
        return 0, [(-1) ** j * moments[j] / sp.factorial(j) for j in orders]
    falling = (sp.Add(*(stirling(j, m, kind=1, signed=True) * moments[m] for m in range(j + 1))) for j in orders)
    return 1, [value / sp.factorial(j) for j, value in enumerate(falling)]


def _moment_name(work: Work, subject: Subject, order: int) -> Expr:
    return raw_moment(work, subject, sp.Integer(order)).lhs


def _recursion(work: Work, subject: Subject, order: int) -> tuple[Expr, Expr, int]:
    """The moment as (top, bottom) in lower moments, and the power whose coefficient says so."""
    identity, lst, length = _identity(work, subject), subject.transform(work).lhs, order + _DEEPEST_CANCELLATION + 1
    used = {part.func for part in identity.atoms(AppliedUndef)}
    sources: dict[Any, tuple[bool, Callable[[int], Expr]]] = {}
    for other in (subject, WAIT, PERIOD):
        name = {WAIT: waits.WAIT, PERIOD: busy.PERIOD}.get(other, lst.func)
        sources[name] = other.is_count, partial(_moment_name, work, other)
    for law in filter(None, (getattr(work.model, role, None) for role in ("service", "batch", "vacation"))):
        sources[transform(work, law)] = law.role == BATCH, partial(moment, work, law)
    # Placeholders keep moments that cancel from being derived, or being asked of the user.
    marks = {name: [sp.S.One, *(sp.Dummy() for _ in range(1, length))] for name in sources if name in used}
    expansions = {name: _series(row, sources[name][0]) for name, row in marks.items()}
    found, wanted = (
        coefficients(identity, lst.args[0], int(subject.is_count), expansions, length),
        marks[lst.func][order],
    )
    power = next(at for at, coefficient in enumerate(found) if wanted in free_in(coefficient))
    present = free_in(found[power]) - {wanted}
    names = {mark: sources[name][1](j) for name, row in marks.items() for j, mark in enumerate(row) if mark in present}
    top, bottom = -found[power].coeff(wanted, 0), found[power].coeff(wanted, 1)
    return top.xreplace(names), bottom.xreplace(names), power


def _in_load(work: Work, expr: Expr) -> Expr:
    return substitute(expr, {moment(work, work.model.service, 1): load(work) / customer_rate(work)})


def _expanded(work: Work, expr: Expr) -> Expr:
    """In the moments of the given laws alone, with one term for each product of them."""
    rho, rate, mean = load(work), customer_rate(work), moment(work, work.model.service, 1)
    expr = _in_load(
        work, substitute(expr, {name: work.general_form(name) for name in names_in(expr) if isinstance(name, Mean)})
    )
    u = sp.Dummy(positive=True)  # 1/(1 − ρ)
    groups = defaultdict(list)
    for term in sp.Add.make_args(sp.expand(expr.xreplace({1 - rho: 1 / u}).xreplace({rho: 1 - 1 / u}))):
        rest, share = term.as_independent(u, as_Add=False)
        number, rest = rest.as_coeff_Mul()
        groups[rest].append(number * share)
    parts = []
    for rest, shares in groups.items():
        term = rest * sp.factor(sp.Add(*shares).xreplace({u: 1 / (1 - rho)}))
        while (
            term != 0 and sp.denom(term).has(*free_in(rate)) and size(shorter := term * rate * mean / rho) <= size(term)
        ):
            term = shorter
        parts.append(merged(term))
    return sp.Add(*parts)


@derived
def raw_moment(work: Work, subject: Subject, order: Expr) -> Equation:
    lst, name = subject.transform(work).lhs, power_mean(subject.variable(work), order)
    stable_load(work)
    if subject is PERIOD and order == 1:
        return busy.mean(work)
    if order.is_Integer and order:
        top, bottom, power = _recursion(work, subject, int(order))
    work.section(f"Moments of the {subject.noun}")
    if not order.is_Integer or not order:
        work.say("Every moment is a derivative of the transform. Give {} a value for its closed form.", order)
        return work.chain(name).cite(as_derivative(lst, order, subject.is_count), MOMENTS, "moments").result()
    if order == (2 if subject is PERIOD else 1):
        source = busy.functional_equation(work) if subject is PERIOD else subject.transform(work)
        is_product = subject is SOJOURN and work.model.discipline != "LCFS-PR"
        work.say(
            "Expand each transform in {} as a power series about {}; its coefficients are moments. With the fractions "
            "cleared, each power gives one new moment from the lower ones.",
            prose("{}", sp.Eq(lst, lst - _identity(work, subject), evaluate=False)) if is_product else source,
            sp.Eq(lst.args[0], int(subject.is_count)),
        )
    line = work.chain(name).cite(as_derivative(lst, order, subject.is_count), MOMENTS, "moments")
    number, pivot = sp.factor(_in_load(work, bottom)).as_coeff_Mul()
    sign, pivot = (-1, merged(-pivot)) if pivot.subs(load(work), 0).is_negative else (1, merged(pivot))
    number *= sign
    scale, top = sp.expand(top / number).as_content_primitive()
    recursion = Ratio(scale.p * top, factors(scale.q, pivot)) if scale.q * pivot != 1 else scale.p * top
    reason = prose("coefficient of {}", sp.Pow(lst.args[0] - int(subject.is_count), power, evaluate=power == 1))
    if size(top) <= _LONGEST_RECURSION or subject is SOJOURN:
        line.equals(recursion, reason)
        reason = prose("putting in the lower moments" if order > 1 else "simplifying")
    if subject is not SOJOURN and (expanded := _expanded(work, scale * top / pivot)) != plain(line.last):
        line.equals(expanded, reason)
    return conclude(work, line)


@derived
def random_order_moment(work: Work, is_wait: bool, order: Expr) -> Equation:
    """Under random order the mean is that of every order, and the second moment is Takács's."""
    if order not in (1, 2):
        raise NoAnswer("Under random order symq knows the moments k = 1 and k = 2 of the times; set k to one of them.")
    rho, rate = stable_load(work), customer_rate(work)
    service = [sp.S.One, *(moment(work, work.model.service, j) for j in range(1, order + 2))]
    lower = [random_order_moment(work, True, sp.Integer(j)).lhs for j in range(1, order + (not is_wait))]
    line_of = power_mean(waits.time_of(work, is_wait), order)
    work.section(f"Moments of the {(WAIT if is_wait else SOJOURN).noun}")
    if not is_wait:
        work.say("The time in the system {} is the wait and then an independent service:", waits.time_of(work, False))
        parts = (sp.binomial(order, j) * wait * service[order - j] for j, wait in enumerate([sp.S.One, *lower]))
        return conclude(work, work.chain(line_of).cite(terms(*parts), "independence"))
    if order == 1:
        work.say(
            "The mean of the wait {} is the same under every order that ignores the service times:",
            waits.time_of(work, True),
        )
        return conclude(
            work, work.chain(line_of).cite(rate * service[2] / (2 * (1 - rho)), "the Pollaczek–Khinchine mean formula")
        )
    work.say("Random order spreads the waits. The bracket is the second moment in order of arrival:")
    first_come = terms(2 * lower[0] ** 2, rate * service[3] / (3 * (1 - rho)))
    return conclude(
        work, work.chain(line_of).cite(factors(2 / (2 - rho), first_come), "Takács's formula for random order")
    )


@derived
def variance(work: Work, noun: str, moment_of: Callable[[Work, Expr], Equation]) -> Equation:
    mean, square = (moment_of(work, sp.Integer(order)).lhs for order in (1, 2))
    if is_infinite(work, mean):
        raise NoAnswer(f"The mean {noun} is infinite, so its variance is not defined.")
    work.section(f"The variance of the {noun}")
    work.say("The variance measures how far the {} strays from its mean:", noun)
    return conclude(work, work.chain(Variance(*mean.args)).define(terms(square, -(mean**2))), False, room=40)


@derived
def conditional_sojourn(work: Work, mean_time: Callable[[Work], Equation]) -> Equation:
    time, t = mean_time(work).lhs, work.model.argument(symbols.t)
    work.section("The time in the system for a given service")
    work.say("In a symmetric queue every customer is slowed by the same factor, whatever service {} it needs:", t)
    name = Mean(waits.time_of(work, False), sp.Eq(Symbol("S"), t, evaluate=False))
    return conclude(
        work,
        work.chain(name).cite(
            factors(Ratio(time, mean_service(work)), t), "Kelly's theorem on symmetric queues", "symmetry"
        ),
    )
