"""M/G/1 at its departures: the chain, its generating function, and the law of the number in the system."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Expr

from symq.algebra.forms import tidy
from symq.core import symbols
from symq.core.chain import gap
from symq.core.display import BLANK, CDOTS, DDOTS, Between, Cases, Ratio, factors, terms
from symq.core.document import Equation, prose
from symq.core.expressions import ranged, substitute
from symq.core.implicit import Coefficient
from symq.core.work import Work, derived
from symq.methods.finishing import conclude
from symq.methods.inversion import invert_series
from symq.methods.opening import PASTA, counter
from symq.methods.times import moment, transform
from symq.methods.transforms.counts import arrivals_in_a_service
from symq.methods.transforms.load import arrival_rate, load, stability, stable_load
from symq.methods.transforms.roots import least_root

ROOM_FOR_A_TRANSFORM = 40


@dataclass(frozen=True)
class DepartureChain:
    recursion: Equation
    left: Any  # X_m.
    arrived: sp.Symbol


@derived
def departure_chain(work: Work) -> DepartureChain:
    a = arrivals_in_a_service(work).chance
    left, arrived, m = work.family("X", "Y"), symbols.index("A"), counter(work, 1)
    work.section("The chain at departures")
    work.say(
        "The number in the system is no Markov process, as the time already spent in service matters. Just after a "
        "departure no service is under way. So let {} be the number that the departure {} leaves behind, and {} the "
        "number who arrive during the next service. Then",
        left(m), m, arrived,
    )  # fmt: skip
    line = work.chain(left(m + 1)).cite(terms(sp.Max(left(m) - 1, 0), arrived), "the model", "one leaves, some arrive")
    work.say("This is a Markov chain. Its first two rows are equal, since an empty system waits for an arrival:")
    rows = [[*[BLANK] * shift, *(a(j) for j in range(4 - shift)), CDOTS] for shift in (0, 0, 1, 2)]
    matrix = sp.ImmutableMatrix([*rows, [BLANK, BLANK, BLANK, DDOTS, DDOTS]])
    work.chain(sp.Symbol("M")).define(matrix, "transition matrix")
    return DepartureChain(line.equation, left, arrived)


@derived
def plain_generating_function(work: Work) -> Equation:
    """Without batches or vacations."""
    chain, counts, rho = departure_chain(work), arrivals_in_a_service(work), stable_load(work)
    n, z = (work.model.argument(usual) for usual in (symbols.n, symbols.z))
    d, pgf, arrivals = departure_law_name(work), symbols.function("P_0" if work.model.vacation else "P"), counts.pgf(z)
    work.section("The generating function" + " without vacations" * bool(work.model.vacation))
    work.say("Let {} be the stationary law of the chain, with the generating function", d(n))
    work.chain(pgf(z)).define(ranged(sp.Sum, factors(d(n), z**n), (n, 0, sp.oo)))
    work.say("The two terms of {} are independent, so their generating functions multiply:", chain.recursion)
    inside = sp.Lt(sp.Abs(z), 1)
    reduced = ranged(sp.Sum, factors(d(n), z ** sp.Max(n - 1, 0)), (n, 0, sp.oo))
    line = work.chain(pgf(z), where=inside).cite(factors(reduced, arrivals), "stationarity")
    line.equals(factors(terms(d(0), Ratio(terms(pgf(z), -d(0)), z)), arrivals), prose("splitting off {}", sp.Eq(n, 0)))
    work.say("Solving for {},", pgf(z))
    shape = Ratio(factors(1 - z, arrivals), terms(arrivals, -z))
    solved = work.chain(pgf(z), over=inside)
    solved.follows(factors(d(0), shape), prose("by {}", line.equation), gap(line.equation) * z / (z - arrivals)).done()
    work.say(
        "The probabilities sum to one. At {} the fraction is 0/0, and the slope of {} is {}:",
        sp.Eq(z, 1),
        arrivals,
        rho,
    )
    one = work.chain(sp.S.One).cite(sp.Limit(pgf(z), z, 1, "-"), "the law of total probability", "total probability")
    one.equals(d(0) / (1 - rho), "l'Hôpital's rule")
    work.chain(d(0)).follows(1 - rho, prose("by {}", one.equation), -gap(one.equation) * (1 - rho))
    work.say(
        "Departures leave behind what arrivals find, since the number moves in steps of one; and by PASTA arrivals "
        "find the law over time. So this is the Pollaczek–Khinchine equation for the number in the system:"
    )
    lst = work.general_form(arrivals)
    final = work.chain(pgf(z), over=sp.Le(sp.Abs(z), 1))
    final.equals(Ratio(factors(1 - rho, 1 - z, lst), terms(lst, -z)), work.by(pgf(z), d(0), arrivals))
    return conclude(work, final, False, ROOM_FOR_A_TRANSFORM)


def departure_law_name(work: Work) -> Any:
    return work.run("departure law", lambda: work.family("d", "delta", "f"))[0]


@derived
def generating_function(work: Work) -> Equation:
    model, z = work.model, work.model.argument(symbols.z)
    work.require(sp.Le(sp.Abs(z), 1), "The generating function is given only in the unit disc")
    if not model.batch and not model.vacation:
        return plain_generating_function(work)
    rho, rate, pgf = stable_load(work), arrival_rate(work), symbols.function("P")
    if model.batch:
        arrivals = transform(work, model.service)(rate - rate * transform(work, model.batch)(z))
        work.section("The generating function")
        work.say("The customers who arrive during one service have the generating function {}. So", arrivals)
        theorem = "the Pollaczek–Khinchine equation for batches"
        line = work.chain(pgf(z)).cite(Ratio(factors(1 - rho, 1 - z, arrivals), terms(arrivals, -z)), theorem)
    else:
        plain, away = plain_generating_function(work).lhs, transform(work, model.vacation)(rate - rate * z)
        during = Ratio(terms(1, -away), factors(rate, moment(work, model.vacation, 1), 1 - z))
        work.section("The generating function")
        work.say("Vacations add, independently, the customers who have arrived since the present vacation began:")
        line = work.chain(pgf(z)).cite(factors(plain, during), "the Fuhrmann–Cooper decomposition", "Fuhrmann–Cooper")
        line.equals(factors(work.general_form(plain), during), work.by(plain))
    return conclude(work, line, False, ROOM_FOR_A_TRANSFORM)


@derived
def law(work: Work) -> Equation:
    pgf, model = generating_function(work).lhs, work.model
    n, z = (model.argument(usual) for usual in (symbols.n, symbols.z))
    is_plain = not model.batch and not model.vacation
    work.section("The stationary law")
    work.say("The probability of {} customers is a coefficient of the generating function.", n)
    name = symbols.sequence("pi")
    if is_plain and model.service.constant is not None:
        line = _constant_service(work, name, pgf)
    else:
        line = invert_series(work, name(n), pgf, z, n)
    line.equation.where = Between(0, n, sp.oo)
    if is_plain:
        _tail_recursion(work, name)
    return line.equation


def _constant_service(work: Work, name: Any, pgf: Expr) -> Any:
    (z,), n, j, rho = pgf.args, work.model.argument(symbols.n), counter(work), load(work)
    up_to = work.family("F", "H")
    work.say(
        "With a constant service time, {} is a geometric series in {}. It holds the partial sums:",
        pgf / (1 - z),
        z * sp.exp(rho - rho * z),
    )
    partial = ranged(sp.Sum, sp.exp(j * rho) * sp.Pow(-j * rho, n - j, evaluate=False) / sp.factorial(n - j), (j, 0, n))
    with work.concretely():
        sums = work.chain(up_to(n)).define(Coefficient(pgf / (1 - z), z, n), prose("the chance of at most {}", n))
        sums.equals(factors(1 - rho, partial), "geometric and exponential series").done()
        line = work.chain(name(n)).define(Coefficient(pgf, z, n))
        line.equals(terms(up_to(n), -up_to(n - 1)), prose("by {}", sums.equation)).result()
    return line


def _tail_recursion(work: Work, pi: Any) -> None:
    a, n, j = arrivals_in_a_service(work).chance, work.model.argument(symbols.n), counter(work)
    tail = work.family("r", "u")
    work.say("The same numbers come one by one from the chance of more than {} arrivals:", n)
    work.chain(tail(n)).define(terms(1, -ranged(sp.Sum, a(j), (j, 0, n))))
    work.say("The chain steps down across the cut below {} as often as it jumps up across it:", n)
    upward = terms(factors(pi(0), tail(n - 1)), ranged(sp.Sum, factors(pi(j), tail(n - j)), (j, 1, n - 1)))
    work.chain(factors(pi(n), a(0)), where=sp.Ge(n, 1)).equals(upward, "cut equation")


@derived
def empty_with_vacations(work: Work) -> Equation:
    pgf = generating_function(work).lhs
    work.section("The probability of an empty system")
    work.say("This is the constant term of the generating function:")
    value = tidy(substitute(work.general_form(pgf), {pgf.args[0]: 0}), work.facts)
    line = work.chain(work.name("pi_0")).define(pgf.func(0))
    line.equals(value, work.by(pgf))
    return conclude(work, line, False)


@derived
def seen_law(work: Work, by_arrivals: bool) -> Equation:
    stationary, n = law(work), work.model.argument(symbols.n)
    work.section("The law seen by arrivals" if by_arrivals else "The law left by departures")
    if by_arrivals:
        work.say("Poisson arrivals find the system as it is on average over time:")
        line = work.chain(work.family("alpha", "e")(n)).cite(stationary.lhs, PASTA, "PASTA")
    else:
        work.say("Departures leave behind what arrivals find, and that is the law over time:")
        line = work.chain(departure_law_name(work)(n)).cite(stationary.lhs, "level crossing, with PASTA")
    with work.concretely():
        line.equals(stationary.rhs, prose("by {}", stationary)).equation.boxed = True
    return line.equation


@derived
def never_empty(work: Work) -> Equation:
    departure_chain(work)
    stability(work)
    counts, rho, i = arrivals_in_a_service(work), load(work), work.model.argument(symbols.i)
    overloaded, beta = sp.Gt(rho, 1), work.name("beta", "sigma")
    work.section("The chance of never emptying")
    work.say(
        "The chain steps down one state at a time. Let {} be the chance that it ever gets one state lower. After one "
        "service with {} arrivals it has to do that {} times, independently. So {} is the least root of {}.",
        beta, counter(work), counter(work), beta, sp.Eq(beta, counts.pgf(beta), evaluate=False),
    )  # fmt: skip
    least_root(work, beta, counts.pgf, overloaded)
    work.say(
        "The root is below 1 just when the slope {} at 1 exceeds 1. From {} customers {} steps are needed:",
        rho,
        i,
        i,
    )
    line = work.chain(work.name("P_escape"))
    return line.cite(Cases((1 - beta**i, overloaded), (0, overloaded.negated)), "the Markov property").result()
