"""Limits of Markovian queues: heavy traffic, diffusions, many servers, and a large capacity."""

from dataclasses import dataclass

import sympy as sp
from sympy import Expr, Symbol

from symq.algebra.forms import tidy
from symq.core import symbols
from symq.core.display import Factors, Mean, Ratio, Reciprocal, factors, terms
from symq.core.document import Equation, prose
from symq.core.expressions import free_in, ranged, substitute
from symq.core.implicit import DerivativeAt
from symq.core.work import Work, derived
from symq.methods.birth_death.arrivals import waiting_probability
from symq.methods.birth_death.law import empty_probability, generating_function, law
from symq.methods.birth_death.process import process
from symq.methods.quantity import Parts, Quantities, table, taking
from symq.methods.stability import NO_STEADY_STATE
from symq.models.birth_death import BirthDeath

_LIMIT_LAWS = "the laws of limits"


@dataclass(frozen=True)
class _Scaling:
    """The scaled number is (N − centre)·step, on a clock that runs `speed` times faster."""

    step: Symbol
    arrival_rate: Expr
    centre: Expr
    speed: Expr


@derived
def _scaling(work: Work[BirthDeath]) -> _Scaling:
    number, step, mu, lam = process(work).number, work.name("epsilon", "h"), symbols.mu, symbols.lam
    work.section("Heavy traffic")
    if work.model.servers == 1:
        text = "Let the load rise to 1, as {} with a small {}. The number grows like {}, so look at {}."
        work.say(text, sp.Eq(lam, (1 - step) * mu), step, 1 / step, step * number)
        found = _Scaling(step, (1 - step) * mu, sp.S.Zero, 1 / step**2)
    else:
        text = "Let the load grow, as {} with a small {}. The number has the mean {} and the spread {}, so look at {}."
        scaled = factors(step, terms(number, -1 / step**2))
        work.say(text, sp.Eq(lam, mu / step**2), step, 1 / step**2, 1 / step, scaled)
        found = _Scaling(step, mu / step**2, 1 / step**2, sp.S.One)
    return found


@derived
def heavy_traffic(work: Work[BirthDeath]) -> Equation:
    pgf, scaling, s = generating_function(work).lhs, _scaling(work), work.model.argument(symbols.s)
    work.release()
    at_step = {symbols.lam: scaling.arrival_rate, pgf.args[0]: sp.exp(-s * scaling.step)}
    scaled = factors(sp.exp(s * scaling.step * scaling.centre), tidy(substitute(work.scope.unfold(pgf), at_step)))
    work.section("Heavy traffic")
    work.say(
        "The generating function {} gives the transform of the limit {} of the scaled number:",
        generating_function(work),
        Symbol("X"),
    )
    line = work.chain(Mean(sp.exp(-s * Symbol("X")))).cite(
        sp.Limit(scaled, scaling.step, 0), "Lévy's continuity theorem"
    )
    x = sp.Dummy(positive=True)
    limit = sp.limit(substitute(work.scope.unfold(scaled), {s: x}), scaling.step, 0).xreplace({x: s})
    equation = line.equals(limit, prose("expanding in {}", scaling.step)).result()
    work.say(
        "This is the transform of {}.",
        "the exponential law with mean 1" if work.model.servers == 1 else "the standard normal law",
    )
    work.release()
    return equation


@derived
def _diffusion(work: Work[BirthDeath]) -> tuple[Equation, Equation]:
    scaling, x, f = _scaling(work), work.model.argument(symbols.z), symbols.function("f")
    step, point = scaling.step, {symbols.lam: scaling.arrival_rate, symbols.n: scaling.centre + x / scaling.step}
    up, down = (tidy(scaling.speed * substitute(rate, point)) for rate in (work.model.birth, work.model.death))
    work.section("The diffusion limit")
    clock = prose(" Speed time up by {}.", scaling.speed) if scaling.speed != 1 else ""
    work.say(
        "At the level {}, the scaled number moves by {} at a time.{} Its drift and its variance in unit time tend to",
        x,
        step,
        clock,
    )
    found = []
    for name, rate in (("b", factors(step, terms(up, -down))), ("sigma^2", factors(step**2, terms(up, down)))):
        line = work.chain(symbols.function(name)(x)).define(sp.Limit(rate, step, 0))
        found.append(line.equals(sp.expand(work.scope.unfold(rate)).subs(step, 0), "multiplying out").result())
    work.say("Expanding the generator on a smooth function {} shows that nothing else is left:", f(x))
    moves = (factors(rate, terms(f(x + way * step), -f(x))) for rate, way in ((up, 1), (down, -1)))
    limit = (equation.rhs / order * DerivativeAt(f(x), x, x, order) for order, equation in enumerate(found, 1))
    work.chain(sp.Limit(terms(*moves), step, 0)).equals(terms(*limit), "Taylor's formula")
    kind = (
        "Brownian motion, which the empty queue reflects at 0"
        if work.model.servers == 1
        else "the Ornstein–Uhlenbeck process"
    )
    work.say("This is the generator of {}.", kind)
    return found[0], found[1]


def _diffusion_part(work: Work[BirthDeath], position: int) -> Equation:
    return _diffusion(work)[position]


@derived
def halfin_whitt(work: Work[BirthDeath]) -> Equation:
    waits, c, beta = waiting_probability(work).lhs, work.model.servers, work.model.optional["beta"]
    a, rho = sorted(work.abbreviations[:2], key=lambda name: name.name)
    n, count = process(work).n, symbols.sequence("q")
    work.section("The Halfin–Whitt limit")
    work.say("Erlang's delay formula can be written with the Poisson law")
    work.chain(count(n)).define(sp.exp(-a) * a**n / sp.factorial(n))
    work.say("as")
    below = ranged(sp.Sum, count(n), (n, 0, c - 1))
    work.chain(waits).equals(Reciprocal(terms(1, Ratio(factors(1 - rho, below), count(c)))), work.by(waits, count(n)))
    normal, density, u = symbols.function("Phi")(beta), symbols.function("phi")(beta), Symbol("u", real=True)
    work.say(
        "Now let {} grow with {}, for a fixed {}. The Poisson law tends to the normal one, with",
        c,
        sp.Eq(a, terms(c, -beta * sp.sqrt(c)), evaluate=False),
        beta,
    )
    work.chain(density).define(Ratio(sp.exp(-(beta**2) / 2), sp.Pow(Factors(2, sp.pi), sp.S.Half)))
    line = work.chain(normal).define(ranged(sp.Integral, density.func(u), (u, -sp.oo, beta)))
    line.equals((1 + sp.erf(beta / sp.sqrt(2))) / 2, "the error function").done()
    work.say("The sum and its next term behave as")
    work.chain(below).cite(normal, "the central limit theorem", relation="→")
    work.chain(factors(sp.sqrt(c), count(c))).cite(density, "the local limit theorem", relation="→")
    work.say(
        "As {}, the share that waits tends to a number strictly between 0 and 1:",
        sp.Eq(1 - rho, beta / sp.sqrt(c), evaluate=False),
    )
    work.release()
    return (
        work.chain(work.name("P_HW"))
        .cite(Reciprocal(terms(1, Ratio(factors(beta, normal), density))), _LIMIT_LAWS)
        .result()
    )


@derived
def many_servers(work: Work[BirthDeath]) -> Equation:
    stationary, empty, c, n = law(work), empty_probability(work), work.model.servers, process(work).n
    a = min(work.abbreviations[:2], key=lambda name: name.name)
    work.release()
    inverse = work.scope.unfold(1 / empty.lhs, keep=[a]).xreplace({symbols.lam: a * symbols.mu})
    (head,) = inverse.atoms(sp.Sum)
    work.section("Many servers")
    work.say(
        "Let {} grow while {} stays. The last term of {} vanishes, and the sum becomes a whole series:", c, a, empty
    )
    work.chain(sp.Limit(tidy(inverse - head), c, sp.oo)).equals(sp.S.Zero, "the factorial wins")
    series = work.chain(ranged(sp.Sum, head.function, (n, 0, sp.oo))).equals(sp.exp(a), "exponential series")
    work.say(
        "A fixed state is at last below {}, so the first case of {} holds. The limit is the law of M/M/∞:",
        c,
        stationary,
    )
    value = substitute(stationary.rhs.args[0].args[0], {empty.lhs: 1 / series.last})
    line = work.chain(sp.Limit(stationary.lhs, c, sp.oo)).cite(value, _LIMIT_LAWS)
    work.release()
    return line.result()


@derived
def large_capacity(work: Work[BirthDeath]) -> Equation:
    stationary, top, rho = law(work), work.model.capacity, work.abbreviations[0]
    work.require(sp.Lt(rho, 1), NO_STEADY_STATE)
    formula = tidy(work.scope.unfold(stationary.lhs, keep=[rho]), work.facts)
    work.section("A large capacity")
    work.say("For {} the power {} vanishes as the room grows, and the law of M/M/1 is left:", sp.Lt(rho, 1), rho**top)
    line = work.chain(sp.Limit(stationary.lhs, top, sp.oo)).cite(
        sp.Limit(formula, top, sp.oo), _LIMIT_LAWS, work.by(stationary.lhs)
    )
    vanished = formula.xreplace({power: 0 for power in formula.atoms(sp.Pow) if top in free_in(power.exp)})
    return line.equals(tidy(vanished), prose("as {}", sp.Lt(rho, 1))).result()


def quantities(model: BirthDeath) -> Quantities:
    c = model.servers
    parts: Parts = {}
    death = symbols.mu * (1 if c == 1 else sp.Min(symbols.n, c))
    if (model.birth, model.attempts, model.death) != (symbols.lam, symbols.lam, death) or model.twin_rate:
        return {}
    if model.capacity is sp.oo and c in (1, sp.oo):
        diffusion = {name: taking(_diffusion_part, at) for at, name in enumerate(("drift", "diffusion_variance"))}
        parts = {"heavy_traffic": heavy_traffic, **diffusion}
    elif model.capacity is sp.oo and c.is_Symbol and c not in model.fixed and "beta" in model.optional:
        parts = {"halfin_whitt": halfin_whitt, "many_servers": many_servers}
    elif c == 1 and model.capacity.is_Symbol and model.capacity not in model.fixed:
        parts = {"large_capacity": large_capacity}
    return table(parts)
