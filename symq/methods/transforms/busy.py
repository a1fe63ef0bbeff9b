"""The busy period of one server with Poisson arrivals, and the number served in it."""

import sympy as sp
from sympy import Expr

from symq.algebra.forms import tidy
from symq.algebra.power_series import closed_coefficient
from symq.core import symbols
from symq.core.chain import gap
from symq.core.display import Chance, Mean, Ratio, factors, terms
from symq.core.document import Equation, prose
from symq.core.errors import NoAnswer
from symq.core.expressions import free_in
from symq.core.implicit import Coefficient, FixedPoint
from symq.core.work import Work, derived
from symq.methods.finishing import conclude
from symq.methods.inversion import invert_laplace
from symq.methods.times import moment, transform
from symq.methods.transforms.load import arrival_rate, stable_load
from symq.methods.transforms.roots import closed_root, unknown

PERIOD = symbols.function("G^*")
_BRANCHING = "the branching argument of Kendall and Takács"


def length(work: Work) -> sp.Symbol:
    return work.shared("G", "H")


@derived
def definition(work: Work) -> None:
    arrival_rate(work)
    moment(work, work.model.service, 1)
    work.section("The busy period")
    work.say(
        "A busy period {} lasts from an arrival to an empty system until the system is empty again. The order of "
        "service does not change it. So let each customer who arrives during the first service start a busy period "
        "of its own: these are independent copies of {}.",
        length(work), length(work),
    )  # fmt: skip


@derived
def functional_equation(work: Work) -> Equation:
    s, service, rate = work.model.argument(symbols.s), transform(work, work.model.service), arrival_rate(work)
    definition(work)
    work.section("The busy period")
    work.say(
        "Conditioning on the first service and the arrivals during it, the transform of {} satisfies", length(work)
    )
    return work.chain(PERIOD(s)).cite(service(s + rate - rate * PERIOD(s)), _BRANCHING, "Takács's equation").equation


def _solved(work: Work, name: Expr, equation: Equation) -> Equation:
    x = unknown(work)
    image = equation.rhs.xreplace({name: x})
    found = closed_root(work.scope.unfold(image), x, without_one=False)
    choice = " With the other sign it would exceed 1." if found and "quadratic" in found[1] else ""
    work.say(
        "The right side rises and is convex in {}, and a probability's transform is its least root.{}", name, choice
    )
    line = work.chain(name).cite(FixedPoint(image, x), "Rouché's theorem", prose("the least root of {}", equation))
    with work.concretely():
        if found:
            line.attempt(*found)
        return line.result()


@derived
def transform_of(work: Work) -> Equation:
    equation = functional_equation(work)
    work.section("The busy period")
    return _solved(work, equation.lhs, equation)


@derived
def mean(work: Work) -> Equation:
    definition(work)
    rho, service, name = stable_load(work), moment(work, work.model.service, 1), Mean(length(work))
    work.section("The mean busy period")
    work.say("The first service brings {} arrivals on average, and each brings a busy period:", rho)
    balance = work.chain(name).cite(terms(service, factors(rho, name)), _BRANCHING, "branching")
    line = work.chain(name).follows(
        service / (1 - rho), prose("solving {}", balance.equation), gap(balance.equation) / (1 - rho)
    )
    return conclude(work, line)


def require_smooth(work: Work, what: str) -> None:
    """Numeric inversion needs a function without kinks, and a transform in closed form."""
    s = work.model.argument(symbols.s)
    for law in filter(None, (work.model.service, getattr(work.model, "vacation", None))):
        lst = work.scope.unfold(transform(work, law)(s))
        delays = any(s in free_in(part) and part.args[0].is_polynomial(s) for part in lst.atoms(sp.exp))
        if delays or lst.has(sp.Integral, sp.uppergamma):
            raise NoAnswer(
                f"symq knows no exact result for {what} with this {law.role.noun}. "
                "On offer are its transform (the quantity ending in _lst) and its moments."
            )


@derived
def density(work: Work) -> Equation:
    lst, t = transform_of(work).lhs, work.model.argument(symbols.t)
    require_smooth(work, "the density of the busy period")
    work.section("The density of the busy period")
    work.say("The density is the inverse of the transform. In an overloaded queue it integrates to less than 1.")
    line = invert_laplace(work, symbols.function("g")(t), lst, lst.args[0], t)
    with work.concretely():
        if (pair := _bessel_pair(work.scope.unfold(lst), lst.args[0], t)) is not None:
            line.attempt(pair, "a pair from the table of transforms")
        return line.result()


def _bessel_pair(transform: Expr, s: sp.Symbol, t: sp.Symbol) -> Expr | None:
    """c·(p − √(p² − α²)) with p = s + b is the transform of c·e^(−bt)·α·I_1(αt)/t."""
    front, moving = transform.as_independent(s, as_Add=False)
    roots = [part for part in moving.atoms(sp.Pow) if part.exp == sp.S.Half]
    if len(roots) != 1 or s in free_in(shift := moving + roots[0] - s):
        return None
    alpha = sp.sqrt(sp.factor(sp.expand((s + shift) ** 2 - roots[0].base)))
    return factors(tidy(front * alpha / t), sp.exp(-shift * t), sp.besseli(1, alpha * t))


def served(work: Work) -> sp.Symbol:
    return work.shared("N_G")


@derived
def served_generating_function(work: Work) -> Equation:
    z, service, rate = work.model.argument(symbols.z), transform(work, work.model.service), arrival_rate(work)
    definition(work)
    work.require(sp.Le(sp.Abs(z), 1), "The generating function is given only in the unit disc")
    pgf = symbols.function("F")(z)
    work.section("The number served in a busy period")
    work.say(
        "A busy period serves {} customers: the first, and those of the busy periods that its service starts. So",
        served(work),
    )
    equation = work.chain(pgf).cite(factors(z, service(rate - rate * pgf)), _BRANCHING, "branching").equation
    return _solved(work, pgf, equation)


@derived
def served_law(work: Work) -> Equation:
    (z,), n = served_generating_function(work).lhs.args, work.model.argument(symbols.n)
    arrivals = transform(work, work.model.service)(arrival_rate(work) * (1 - z))
    work.require(sp.Ge(n, 1), "A busy period serves at least one customer")
    work.section("The law of the number served")
    work.say("Lagrange's inversion theorem solves the equation for the coefficients:")
    line = work.chain(Chance(sp.Eq(served(work), n, evaluate=False)))
    line.cite(factors(1 / n, Coefficient(arrivals**n, z, n - 1)), "Lagrange's inversion theorem", "Lagrange")
    with work.concretely():
        front, moving = sp.powsimp(work.scope.unfold(arrivals)).as_independent(z, as_Add=False)
        base, exponent = moving.as_base_exp()
        if (closed := closed_coefficient(base ** (exponent * n), z, n - 1)) is not None:
            line.attempt(tidy(front**n * closed / n), "expanding the power")
        return line.result()


@derived
def served_mean(work: Work) -> Equation:
    period, service = mean(work).lhs, moment(work, work.model.service, 1)
    work.section("The mean number served in a busy period")
    work.say("A busy period is the sum of the services in it:")
    line = work.chain(Mean(served(work))).cite(Ratio(period, service), "Wald's identity")
    return conclude(work, line.equals(1 / (1 - stable_load(work)), work.by(period)))
