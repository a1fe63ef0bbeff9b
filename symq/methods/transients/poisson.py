"""The Poisson process: its law, its gaps, and what merging and splitting make of it."""

import sympy as sp
from sympy import Expr

from symq.algebra.forms import merged
from symq.core import symbols
from symq.core.display import Between, Cases, Chance, Ratio, factors, terms
from symq.core.document import Equation, prose
from symq.core.expressions import ranged, substitute
from symq.core.work import Work, derived
from symq.methods.opening import story
from symq.methods.transients.opening import adopt, letters

_P = symbols.sequence("p")
_SMALL = "the small-interval assumptions"


@derived
def _counts(work: Work) -> Equation:
    story(work)
    rate, (n, t), h, u = work.model.birth, letters(work, "nt"), symbols.positive("h"), symbols.positive("u")
    small = symbols.function("o")(h)
    work.section("The differential equations")
    work.say(
        "Let {} be the probability of {} events up to time {}. In a further short time there is none or one:",
        _P(n, t),
        n,
        t,
    )
    after = terms(factors(1 - rate * h, _P(n, t)), factors(rate * h, _P(n - 1, t)), small)
    step = work.chain(_P(n, t + h), where=sp.Ge(n, 1)).cite(after, _SMALL, "independent intervals").equation
    work.say("Here {} tends to 0 with {}. So the difference quotient has a limit:", small / h, h)
    quotient = sp.Limit(
        Ratio(terms(factors(1 - rate * h, _P(n, t)), factors(rate * h, _P(n - 1, t)), -_P(n, t)), h), h, 0
    )
    slope = work.chain(sp.Derivative(_P(n, t), t), where=sp.Ge(n, 1)).cite(quotient, _SMALL, prose("by {}", step))
    slope.equals(terms(rate * _P(n - 1, t), -rate * _P(n, t)), "cancelling")
    work.say("Nothing flows into the state 0:")
    work.chain(sp.Derivative(_P(0, t), t)).cite(-rate * _P(0, t), _SMALL, "likewise")
    work.say(
        "With {}, this gives {}. The integrating factor {} then leads from each state to the next:",
        sp.Eq(_P(0, 0), 1),
        sp.Eq(_P(0, t), sp.exp(-rate * t)),
        sp.exp(rate * t),
    )
    guess = sp.exp(-rate * t) * sp.Pow(rate * t, n, evaluate=False) / sp.factorial(n)
    before = substitute(guess, {n: n - 1, t: u})
    integral = factors(sp.exp(-rate * t), ranged(sp.Integral, factors(rate, sp.exp(rate * u), before), (u, 0, t)))
    work.chain(integral, where=sp.Ge(n, 1)).equals(guess, "integrating")
    work.say("By induction the count has the Poisson law:")
    law = adopt(
        work, work.chain(_P(n, t), over=Between(0, n, sp.oo)).cite(guess, "the uniqueness of the solution", "induction")
    )
    work.say("As a check, it satisfies the differential equation:")
    work.chain(sp.Derivative(_P(n, t), t), where=sp.Ge(n, 1)).equals(slope.last, "substituting")
    return law


@derived
def law(work: Work) -> Equation:
    counts, (n, t, i) = _counts(work), letters(work, "nti")
    if work.values.get(i, 0) == 0:
        work.assume(sp.Eq(i, 0))
        return counts
    work.section("Another start")
    work.say("A count that starts from {} is the same count, shifted:", i)
    cases = Cases((substitute(counts.rhs, {n: n - i}), sp.Ge(n, i)), (0, sp.Lt(n, i)))
    return work.chain(symbols.sequence("q")(n, t)).define(cases, "shifting").result()


@derived
def mean(work: Work) -> Equation:
    _counts(work)
    n, t, i = letters(work, "nti")
    work.section("The mean count")
    work.say("From a start at {}, the mean grows at the rate of the events:", i)
    line = work.chain(symbols.function("L")(t)).define(terms(i, ranged(sp.Sum, factors(n, _P(n, t)), (n, 0, sp.oo))))
    return line.equals(terms(i, work.model.birth * t), "exponential series").result()


@derived
def gap_law(work: Work) -> Equation:
    _counts(work)
    (t,), first = letters(work, "t"), sp.Symbol("T_1")
    work.section("The gaps between events")
    work.say("The time {} of the first event exceeds {} exactly when the count is still 0:", first, t)
    line = work.chain(Chance(sp.Le(first, t, evaluate=False))).define(terms(1, -_P(0, t)), "the same event")
    equation = line.equals(1 - work.scope.unfold(_P(0, t)), work.by(_P(0, t))).result()
    work.say("The process starts afresh at each event, so all gaps are independent and have this exponential law.")
    return equation


@derived
def arrival_density(work: Work) -> Equation:
    _counts(work)
    (n, t), j = letters(work, "nt"), symbols.index("j")
    work.require(sp.Ge(n, 1), "Events are counted from 1")
    work.section("The time of an event")
    work.say("The event {} has occurred by the time {} unless there have been fewer. Its density is Erlang's:", n, t)
    done = symbols.sequence("F")
    work.chain(done(n, t)).define(terms(1, -ranged(sp.Sum, _P(j, t), (j, 0, n - 1))), "distribution function")
    line = work.chain(symbols.sequence("f")(n, t)).define(sp.Derivative(done(n, t), t))
    line.equals(factors(work.model.birth, _P(n - 1, t)), "the sum telescopes")
    return line.equals(merged(work.scope.unfold(line.last)), work.by(_P(n, t))).result()


def _at_rate(work: Work, rate: Expr, count: Expr) -> Expr:
    """The law found above, for another rate and count."""
    (n, t), own = letters(work, "nt"), work.model.birth
    changes = {sp.Pow(own * t, n, evaluate=False): sp.Pow(rate * t, count, evaluate=False), n: count, own: rate}
    return _counts(work).rhs.xreplace(changes)


@derived
def merging(work: Work) -> Equation:
    (n, t), j, own, other = letters(work, "nt"), symbols.index("j"), work.model.birth, work.model.optional["lambda_2"]
    both = ranged(sp.Sum, factors(_at_rate(work, own, j), _at_rate(work, other, n - j)), (j, 0, n))
    work.section("Merging")
    work.say(
        "Add an independent Poisson stream of rate {}. Of {} events, any number {} may be the first stream's:",
        other,
        n,
        j,
    )
    line = work.chain(symbols.sequence("r")(n, t)).cite(both, "independence")
    equation = line.equals(_at_rate(work, own + other, n), "binomial theorem").result()
    work.say("So the merged stream is Poisson, and the rates add.")
    return equation


@derived
def splitting(work: Work) -> Equation:
    (n,), rate, p, m = letters(work, "n"), work.model.birth, work.model.optional["p"], work.model.optional["m"]
    total = _at_rate(work, rate, n + m)
    work.require(sp.Le(p, 1), "p is a probability")
    work.section("Splitting")
    work.say(
        "Mark each event with probability {}, independently. The chance of {} marked and {} other events is", p, n, m
    )
    name = Chance(
        sp.Tuple(*(sp.Eq(sp.Symbol(part), count, evaluate=False) for part, count in (("N_1", n), ("N_2", m))))
    )
    line = work.chain(name).cite(factors(total, sp.binomial(n + m, n), p**n, (1 - p) ** m), "independence")
    equation = line.equals(
        factors(_at_rate(work, p * rate, n), _at_rate(work, (1 - p) * rate, m)), "regrouping"
    ).result()
    work.say("This is a product of two Poisson laws, so the two streams are Poisson, and independent of each other.")
    return equation
