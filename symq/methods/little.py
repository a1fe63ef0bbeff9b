"""Little's law, by counting one area in two ways."""

import sympy as sp

from symq.core import symbols
from symq.core.chain import gap
from symq.core.display import Ratio, factors
from symq.core.document import Equation, prose
from symq.core.expressions import ranged
from symq.core.work import Work, derived
from symq.methods.opening import story
from symq.methods.quantity import Quantities, Quantity, taking
from symq.models.little import NUMBER, TIME


@derived
def _area(work: Work) -> Equation:
    story(work)
    t, u, j = symbols.t, symbols.positive("u"), symbols.index("j")
    present, stay, arrived = symbols.function("N")(u), symbols.sequence("T")(j), symbols.count("A")
    area, stays = ranged(sp.Integral, present, (u, 0, t)), ranged(sp.Sum, stay, (j, 1, arrived))
    work.section("One area, counted twice")
    work.say(
        "Let the system be empty at the times 0 and {}, with {} arrivals in between. Let {} be the number inside at "
        "time {}, and {} the stay of customer {}. Each customer adds 1 to the number for as long as it stays, so",
        t, arrived, present, u, stay, j,
    )  # fmt: skip
    counted = work.chain(area).cite(stays, "Fubini's theorem", "by time, or by customer").equation
    work.say("Divide by {}, and bring in the number of arrivals:", t)
    averages = work.chain(Ratio(area, t))
    averages.follows(factors(Ratio(arrived, t), Ratio(stays, arrived)), prose("by {}", counted), gap(counted) / t)
    work.say("As {} grows, the three averages tend to the mean number, the arrival rate and the mean stay:", t)
    return (
        work.chain(NUMBER, where=sp.true)
        .cite(factors(symbols.lam, TIME), "the existence of the averages", "in the limit")
        .equation
    )


@derived
def _solved(work: Work, name: sp.Symbol) -> Equation:
    law = _area(work)
    if name == NUMBER:
        law.boxed = True
        return law
    other = TIME if name == symbols.lam else symbols.lam
    work.section("The other forms")
    line = work.chain(name, where=sp.Gt(other, 0, evaluate=False))
    line.follows(Ratio(NUMBER, other), prose("by {}", law), -gap(law) / other).equation.boxed = True
    return line.equation


def quantities() -> Quantities:
    return {
        "L": Quantity("Mean number in the system", taking(_solved, NUMBER), usual=True),
        "W": Quantity("Mean time in the system", taking(_solved, TIME)),
        "throughput": Quantity("Rate of admitted customers", taking(_solved, symbols.lam)),
    }
