"""Any rates: the Laplace transform in time is an entry of the resolvent, and that is a continued fraction."""

import sympy as sp
from sympy import Expr

from symq.algebra.convergence import growth
from symq.core import symbols
from symq.core.display import Between, Cases, Ratio, factors, terms
from symq.core.document import Equation, prose
from symq.core.expressions import free_in, ranged, substitute
from symq.core.implicit import ContinuedFraction, InverseLaplace
from symq.core.work import Work, derived
from symq.methods.birth_death.process import in_state, process
from symq.methods.inversion import INVERSION, residues
from symq.methods.opening import counter
from symq.methods.transients.opening import adopt, letters, start

_MOST_STATES_SOLVED = 7
_FIRST_STEP = "first-step analysis"


@derived
def rates(work: Work) -> tuple:
    """The names of the rates up and down, which are 0 where there is no such move."""
    chain, j = process(work), counter(work)
    up, down = work.family("b", "x"), work.family("d", "y")
    work.section("The rates at the ends")
    work.say("To treat the ends like the other states, write the rates up and down as")
    birth, death = (in_state(work, rate, j) for rate in (work.model.birth, work.model.death))
    work.chain(up(j)).define(Cases((birth, sp.Lt(j, chain.top)), (0, True)) if chain.is_finite else birth)
    is_zero_at_zero = substitute(death, {j: 0}) == 0
    work.chain(down(j)).define(death if is_zero_at_zero else Cases((death, sp.Ge(j, 1)), (0, True)))
    return up, down


@derived
def transform(work: Work) -> Equation:
    p, top, (n, s, i), (up, down) = start(work), process(work).top, letters(work, "nsi"), rates(work)
    j, star = counter(work), symbols.sequence(f"{p.name}^*")
    work.require(sp.Gt(s, 0, evaluate=False), "The Laplace transform in time needs a positive argument")
    work.section("The resolvent")
    work.say(
        "A star marks the Laplace transform in time. For the law it is an entry of the resolvent, "
        "the inverse of {} less the generator.",
        s,
    )
    if work.model.death == 0 or work.model.birth == 0:
        rate, low, high = (up, i, n - 1) if work.model.death == 0 else (down, n + 1, i)
        work.say("The process moves one way, so the state {} is reached after independent exponential times:", n)
        reached = factors(
            Ratio(1, terms(s, rate(n))), ranged(sp.Product, Ratio(rate(j), terms(s, rate(j))), (j, low, high))
        )
        ahead = sp.Le(i, n) if work.model.death == 0 else sp.Le(n, i)
        value = Cases((reached, ahead), (0, ahead.negated))
    else:
        above, below = work.family("u", "f"), work.family("v", "g")
        work.say(
            "Let {} be the transform of the time from {} down to {}, times the rate up from there; and {} the same for "
            "the way up. Conditioning on the first step gives continued fractions, which end where the states do:",
            above(n, s), n, n - 1, below(n, s),
        )  # fmt: skip
        leaving = terms(s, up(j), down(j))
        work.chain(above(n, s)).cite(ContinuedFraction((up(j - 1) * down(j), leaving), j, n, top, 1), _FIRST_STEP)
        work.chain(below(n, s)).cite(ContinuedFraction((up(j) * down(j + 1), leaving), j, n, 0, -1), _FIRST_STEP)
        work.say("The process must first get from {} to {}, and may then leave and return any number of times:", i, n)
        ways = (
            ranged(sp.Product, Ratio(below(j, s), down(j + 1)), (j, i, n - 1)),
            ranged(sp.Product, Ratio(above(j, s), up(j - 1)), (j, n + 1, i)),
        )
        if not work.model.is_irreducible:
            ways = (
                ways[0],
                ranged(sp.Product, Ratio(down(j), terms(s, up(j), down(j), -above(j + 1, s))), (j, n + 1, i)),
            )
        value = factors(Ratio(1, terms(s, up(n), down(n), -above(n + 1, s), -below(n - 1, s))), *ways)
    equation = work.chain(star(n, s), over=Between(0, n, top)).cite(value, "the strong Markov property").result()
    if top == 1:
        return equation
    work.say("As a check, this satisfies the transformed forward equations:")
    flow = terms(
        factors(terms(s, up(n), down(n)), star(n, s)),
        -factors(up(n - 1), star(n - 1, s)),
        -factors(down(n + 1), star(n + 1, s)),
    )
    # The start is moved to the right, so that neither side is 0.
    source = Cases((1, sp.Eq(n, i)), (0, sp.Ne(n, i)))
    work.chain(flow.args[0], where=Between(1, n, top - 1)).equals(
        terms(source, *(-part for part in flow.args[1:])), "substituting"
    )
    return equation


def _explicit(work: Work) -> Expr | None:
    """The law state by state, for a few states and a given start, if the eigenvalues have closed forms."""
    (n, s, t, i), fixed = letters(work, "nsti"), work.model.fixed
    top, begin = substitute(process(work).top, fixed), work.values.get(i, sp.S.Zero)
    if not top.is_Integer or top >= _MOST_STATES_SOLVED or begin > top:
        return None
    up, down = ([substitute(work.scope.unfold(rate(state)), fixed) for state in range(top + 1)] for rate in rates(work))
    if len(free_in(sp.Tuple(*up, *down))) > 3 or sp.Tuple(*up, *down).atoms(sp.Function):
        return None
    matrix = sp.Matrix(top + 1, top + 1, lambda a, b: {0: s + up[a] + down[a], 1: -up[a], -1: -down[a]}.get(b - a, 0))
    determinant, roots = sp.factor(matrix.det(method="berkowitz")), dict[sp.Poly, list[sp.Symbol]]()
    if any(sp.degree(factor, s) > 2 for factor, _ in sp.factor_list(determinant)[1]):
        return None
    pinned = [sp.Eq(name, value) for name, value in fixed.items()]
    work.assume(sp.Eq(i, begin), *pinned)
    entries = (matrix.cofactor(state, begin, method="berkowitz") / determinant for state in range(top + 1))
    laws = [residues(work, entry, s, lambda pole: sp.exp(pole * t), roots=roots) for entry in entries]
    return None if None in laws else Cases(*((law, sp.Eq(n, state)) for state, law in enumerate(laws)))


def _distinct_rates(work: Work) -> Expr | None:
    """Pure birth or death at rates that are all different: one exponential for each state on the way."""
    (n, t, i), (up, down), j = letters(work, "nti"), rates(work), counter(work)
    is_birth, m = work.model.death == 0, counter(work, 1)
    own = work.model.birth if is_birth else work.model.death
    step = sp.factor_terms(sp.expand(substitute(own, {symbols.n: symbols.n + 1}) - own))
    if not step.is_positive or process(work).is_finite or (not is_birth and substitute(own, {symbols.n: 0}) != 0):
        return None
    rate, low, high = (up, i, n) if is_birth else (down, n, i)
    others = factors(
        *(ranged(sp.Product, terms(rate(m), -rate(j)), (m, *span)) for span in ((low, j - 1), (j + 1, high)))
    )
    passed = ranged(sp.Product, rate(j), (j, low, high - 1) if is_birth else (j, low + 1, high))
    value = factors(passed, ranged(sp.Sum, Ratio(sp.exp(-rate(j) * t), others), (j, low, high)))
    return Cases((value, sp.Le(low, high)), (0, sp.Gt(low, high)))


@derived
def law(work: Work) -> Equation:
    lst, p, top, (n, s, t) = transform(work).lhs, start(work), process(work).top, letters(work, "nst")
    work.section("The law at time {}", t)
    work.say("The law is the inverse of that transform, whose poles are the eigenvalues of the generator.")
    explicit = _distinct_rates(work) if work.model.death == 0 or work.model.birth == 0 else _explicit(work)
    line = work.chain(p(n, t), over=Between(0, n, top)).cite(InverseLaplace(lst, s, t), INVERSION, "inversion")
    if explicit is None or not line.attempt(explicit, "partial fractions"):
        work.say("They have no short closed form here, so the inverse is computed numerically.")
    return adopt(work, line)


@derived
def mean(work: Work) -> Equation:
    lst, chain, (n, s, t) = transform(work).lhs, process(work), letters(work, "nst")
    top = letters(work, "i")[0] if work.model.birth == 0 else chain.top
    trend = None if chain.is_finite else growth(chain.births[-1].value, n)
    if trend and work.model.death == 0 and (trend.power - 1).is_positive:
        work.require(sp.false, "The births speed up so fast that the process explodes, and the mean is infinite")
    work.section("The mean at time {}", t)
    work.say("The mean number at time {} is the first moment of the law, and so is its transform:", t)
    moment = ranged(sp.Sum, factors(n, lst), (n, 1, top))
    return (
        work.chain(symbols.function("L")(t)).cite(InverseLaplace(moment, s, t), INVERSION, prose("inversion")).result()
    )
