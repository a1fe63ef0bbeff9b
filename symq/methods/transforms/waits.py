"""The laws of the wait and of the time in the system, for one server with Poisson arrivals."""

import sympy as sp
from sympy import Expr

from symq.algebra.forms import tidy
from symq.core import symbols
from symq.core.display import Chance, Ratio, factors, terms
from symq.core.document import Equation, prose
from symq.core.expressions import ranged, substitute
from symq.core.work import Work, derived
from symq.methods.finishing import conclude
from symq.methods.inversion import INVERSION, invert_laplace
from symq.methods.opening import counter
from symq.methods.times import moment, transform
from symq.methods.transforms import busy
from symq.methods.transforms.departures import ROOM_FOR_A_TRANSFORM, generating_function
from symq.methods.transforms.load import arrival_rate, load, stable_load

WAIT, SOJOURN = symbols.function("W_q^*"), symbols.function("W^*")
_TITLE = "Transforms of the times"


def time_of(work: Work, is_wait: bool) -> sp.Symbol:
    """The random wait, or the random time in the system."""
    return work.shared("T_q") if is_wait else work.shared("T", "R")


def introduce(work: Work, is_wait: bool) -> tuple:
    name, s = WAIT if is_wait else SOJOURN, work.model.argument(symbols.s)
    noun = "wait" if is_wait else "time in the system"
    return prose("Let {} be the {}, and {} its Laplace–Stieltjes transform.", time_of(work, is_wait), noun, name(s))


def _follows_the_number(work: Work) -> bool:
    """Whether a departing customer leaves behind exactly those who arrived during its stay."""
    return work.model.discipline == "FCFS" and not getattr(work.model, "batch", None)


@derived
def sojourn_transform(work: Work) -> Equation:
    s, service = work.model.argument(symbols.s), transform(work, work.model.service)
    if work.model.discipline == "LCFS-PR":
        period = busy.transform_of(work).lhs
        stable_load(work)
        work.section(_TITLE)
        work.say("{} A customer leaves when the busy period that it starts is over:", introduce(work, False))
        return conclude(
            work, work.chain(SOJOURN(s)).cite(period, "the model", "preemptive LCFS"), False, ROOM_FOR_A_TRANSFORM
        )
    if not _follows_the_number(work):
        wait = wait_transform(work).lhs
        work.section(_TITLE)
        work.say("{} The service is independent of the wait before it:", introduce(work, False))
        return conclude(work, work.chain(SOJOURN(s)).cite(factors(wait, service(s)), "independence"), False)
    pgf, rate = generating_function(work).lhs, arrival_rate(work)
    work.section(_TITLE)
    work.say(
        "{} A departing customer leaves behind just those who arrived during its stay, so {}. With {},",
        introduce(work, False),
        sp.Eq(pgf, SOJOURN(rate - rate * pgf.args[0]), evaluate=False),
        sp.Eq(pgf.args[0], 1 - s / rate),
    )
    line = work.chain(SOJOURN(s)).cite(
        pgf.func(1 - s / rate), "the distributional form of Little's law", "Little's law in distribution"
    )
    line.equals(_first_come(work, service(s), service(s)), work.by(pgf))
    return conclude(work, line, False, ROOM_FOR_A_TRANSFORM)


def _first_come(work: Work, work_brought: Expr, factor: Expr) -> Expr:
    s, rate, away = work.model.argument(symbols.s), arrival_rate(work), work.model.vacation
    plain = Ratio(factors(1 - load(work), s, factor), terms(s, -rate, rate * work_brought))
    return factors(plain, Ratio(1 - transform(work, away)(s), s * moment(work, away, 1))) if away else plain


@derived
def wait_transform(work: Work) -> Equation:
    model, s = work.model, work.model.argument(symbols.s)
    rho, rate, service = stable_load(work), arrival_rate(work), transform(work, model.service)(s)
    if model.discipline == "LCFS":
        period = busy.transform_of(work).lhs
        work.section(_TITLE)
        work.say(
            "{} An arrival that finds the server busy waits for the rest of that service, and for a busy period for "
            "each customer who arrives meanwhile:",
            introduce(work, True),
        )
        delayed = terms(s, rate, -rate * period)
        rest = Ratio(1 - service.func(s + rate - rate * period), factors(moment(work, model.service, 1), delayed))
        line = work.chain(WAIT(s)).cite(terms(1, -rho, factors(rho, rest)), "the delay busy period")
        line.equals(terms(1, -rho, Ratio(factors(rate, 1 - period), delayed)), work.by(period, rho))
    elif model.batch:
        whole, size = transform(work, model.batch)(service), moment(work, model.batch, 1)
        work.section(_TITLE)
        work.say(
            "{} A batch waits like one long customer, whose service has the transform {}. Then a customer waits for "
            "those ahead of it in its batch:",
            introduce(work, True), whole,
        )  # fmt: skip
        ahead = Ratio(1 - whole, factors(size, 1 - service))
        line = work.chain(WAIT(s)).cite(
            factors(_first_come(work, whole, sp.S.One), ahead), "the Pollaczek–Khinchine equation for batches"
        )
    else:
        sojourn = sojourn_transform(work).lhs
        work.section(_TITLE)
        work.say(
            "{} The service is independent of the wait before it, so its transform divides out:", introduce(work, True)
        )
        line = work.chain(WAIT(s)).cite(Ratio(sojourn, service), "independence")
        line.equals(_first_come(work, service, sp.S.One), work.by(sojourn))
    return conclude(work, line, False, ROOM_FOR_A_TRANSFORM)


def at_most(work: Work, is_wait: bool) -> Chance:
    return Chance(sp.Le(time_of(work, is_wait), work.model.argument(symbols.t), evaluate=False))


def open_law(work: Work, is_wait: bool) -> None:
    work.section("The law of the wait" if is_wait else "The law of the time in the system")


@derived
def distribution(work: Work, is_wait: bool) -> Equation:
    lst = (wait_transform if is_wait else sojourn_transform)(work).lhs
    model, (s,), t = work.model, lst.args, work.model.argument(symbols.t)
    if model.service.constant is not None and _follows_the_number(work) and not model.vacation:
        return _constant_service(work, is_wait)
    busy.require_smooth(work, "the law of a time")
    open_law(work, is_wait)
    work.say("The distribution function has the Laplace transform {}.", lst / s)
    with work.concretely():
        return invert_laplace(work, at_most(work, is_wait), lst / s, s, t).result()


def _constant_service(work: Work, is_wait: bool) -> Equation:
    t, length = work.model.argument(symbols.t), work.model.service.constant
    if not is_wait:
        wait = distribution(work, True)
        open_law(work, False)
        work.say("The service adds its constant length to the wait. For {} the sum is empty:", sp.Lt(t, length))
        return (
            work.chain(at_most(work, False))
            .cite(substitute(wait.rhs, {t: t - length}), "the model", prose("by {}", wait))
            .result()
        )
    lst, rate, rho, j = wait_transform(work).lhs, arrival_rate(work), load(work), counter(work)
    (s,), u = lst.args, symbols.positive("u")
    image = (-rate) ** j / (s - rate) ** (j + 1)
    original = sp.Pow(-rate * u, j, evaluate=False) * sp.exp(rate * u) / sp.factorial(j)
    open_law(work, True)
    work.say("The distribution function has the Laplace transform {}, which is a geometric series:", lst / s)
    with work.concretely():
        far = sp.Gt(s, 2 * rate)
        series = ranged(sp.Sum, factors(sp.exp(-j * length * s), tidy(image)), (j, 0, sp.oo))
        work.chain(lst / s, where=far).equals(factors(1 - rho, series), "geometric series")
        work.say("Each term is a known transform,")
        work.chain(tidy(image), where=far).equals(
            ranged(sp.Integral, factors(sp.exp(-s * u), original), (u, 0, sp.oo)), "gamma integral"
        )
        work.say(
            "delayed by {}. So only finitely many terms have begun by the time {}. This is Erlang's formula:",
            j * length,
            t,
        )
        begun = ranged(sp.Sum, substitute(original, {u: t - j * length}), (j, 0, sp.floor(t / length)))
        return work.chain(at_most(work, True)).cite(factors(1 - rho, begun), INVERSION, "term by term").result()
