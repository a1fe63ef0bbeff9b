"""How many events of a Poisson process fall into a random time. Both embedded chains are built on this."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy import Expr

from symq.algebra.forms import tidy
from symq.algebra.power_series import closed_coefficient
from symq.core import symbols
from symq.core.display import factors
from symq.core.document import Equation, prose
from symq.core.expressions import ranged, substitute
from symq.core.implicit import Coefficient
from symq.core.work import Work, derived
from symq.methods.finishing import put_in
from symq.methods.opening import counter
from symq.methods.times import density, integrate, transform
from symq.methods.transforms.load import arrival_rate
from symq.models.laws import Law, X

_CONDITIONING = "the Poisson law, given the time"


@dataclass(frozen=True)
class Counts:
    chance: Any  # a_j.
    pgf: Any
    equation: Equation


@derived
def arrivals_in_a_service(work: Work) -> Counts:
    words = ("Arrivals during one service", "customers arrive during one service")
    return _counts(work, work.model.service, arrival_rate(work), ("a", "A"), *words)


@derived
def services_in_a_gap(work: Work) -> Counts:
    words = ("Services between two arrivals", "services end between two arrivals, if the server stays busy")
    arrival_rate(work)
    return _counts(work, work.model.arrival, work.model.service.exponential_rate, ("b", "B"), *words)


def _counts(work: Work, law: Law, rate: Expr, letters: tuple[str, str], title: str, event: str) -> Counts:
    lst, j = transform(work, law), counter(work)
    t, z = (work.model.argument(usual) for usual in (symbols.t, symbols.z))
    weight = sp.exp(-rate * X) * (rate * X) ** j / sp.factorial(j)
    general = density(work, law)(t) if law.is_general or law.pieces else None
    chance, pgf = work.family(letters[0], "q", "g"), symbols.function(letters[1])
    work.section(title)
    work.say("Let {} be the probability that {} {}. Over a fixed time that count is Poisson, so", chance(j), j, event)
    line, by_transform = work.chain(chance(j)), Coefficient(lst(rate - rate * z), z, j)
    if general is not None:
        averaged = ranged(sp.Integral, substitute(weight, {X: t}) * general, (t, 0, sp.oo))
    work.stand_in(chance(j), by_transform if general is None else averaged)
    with work.concretely():
        if law.is_general:
            line.cite(averaged, _CONDITIONING)
        elif law.pieces:
            integrate(work, line, law, weight, _CONDITIONING)
        elif law.constant is not None:
            line.cite(substitute(weight, {X: law.constant}), _CONDITIONING)
        else:
            line.cite(by_transform, _CONDITIONING)
            closed = closed_coefficient(work.scope.unfold(by_transform.args[0]), z, j)
            if closed is not None and line.attempt(tidy(closed), "binomial series"):
                line.done()
    work.say("Their generating function is the transform of the {} in disguise:", law.role.noun)
    series = work.chain(pgf(z), over=sp.Lt(sp.Abs(z), 1)).define(
        ranged(sp.Sum, factors(chance(j), z**j), (j, 0, sp.oo))
    )
    series.equals(lst(rate - rate * z), prose("summing under {}", line.equation)).done()
    with work.concretely():
        put_in(work, series, room=20)
        return Counts(chance, pgf, series.done())
