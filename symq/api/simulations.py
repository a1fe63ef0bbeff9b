"""A simulation with confidence intervals, laid over the exact results."""

import random
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import sympy as sp
from scipy import special

from symq.api.questions import Questions, Settings
from symq.api.sweeps import stated
from symq.core import symbols
from symq.core.document import Block, Curve, Paragraph, Plot, Prose, Report, Section, Table, listed, prose
from symq.core.errors import NoAnswer, SymqError
from symq.methods.solver import Values
from symq.reference.simulation import simulator

MOST_CUSTOMERS = 10**7
_RAREST, _MOST_STATES, _MOST_ROWS = 1e-4, 60, 12


@dataclass(frozen=True)
class Estimate:
    name: sp.Basic
    exact: float | None
    simulated: float
    margin: float  # Half the length of the 95% confidence interval.
    is_approximate: bool = False  # Whether the formula is.


@dataclass(frozen=True)
class Simulation:
    report: Report
    means: dict[str, Estimate]
    law: dict[int, Estimate]
    plot: Plot


def _estimate(name: sp.Basic, exact: float | None, samples: Sequence[float], is_approximate: bool = False) -> Estimate:
    margin = special.stdtrit(len(samples) - 1, 0.975) * np.std(samples, ddof=1) / np.sqrt(len(samples))
    return Estimate(name, exact, float(np.mean(samples)), float(margin), is_approximate)


def simulate(
    questions: Questions, settings: Settings, seed: int = 1, runs: int = 10, customers: int = 5000
) -> Simulation:
    if runs < 2 or customers < 100 or runs * customers > MOST_CUSTOMERS:
        raise SymqError(f"A simulation takes at least 2 runs of 100 customers, and at most {MOST_CUSTOMERS:,} in all.")
    system, values = questions.system, questions.values(settings)
    exact = {
        answer.quantity: (answer, float(value)) for answer, value in questions.evaluate(["L", "W", "Wq"], values, 17)
    }
    if not 0 < exact["L"][1] < np.inf:
        raise NoAnswer("There is nothing to simulate: the mean number in the system is 0 or infinite.")
    run, seeds = simulator(system, values), random.Random(seed)
    # Each run outlasts many stays, so that a large system fills during the warm-up.
    length = exact["W"][1] * max(customers / exact["L"][1], 50)
    if runs * length * exact["L"][1] / exact["W"][1] > MOST_CUSTOMERS:
        raise SymqError(f"This system is too large to simulate: it would take more than {MOST_CUSTOMERS:,} customers.")
    results = [run(seeds.getrandbits(32), length) for _ in range(runs)]
    means = {
        name: _estimate(answer.equation.lhs, value, [result.means[name] for result in results], answer.approximate)
        for name, (answer, value) in exact.items()
        if name in results[0].means
    }
    seen = np.mean(
        [[result.law.get(at, 0) for at in range(max(max(r.law) for r in results) + 1)] for result in results], 0
    )
    states = sorted(int(state) for state in np.argsort(-seen, kind="stable")[:_MOST_STATES] if seen[state] > _RAREST)
    pi = symbols.sequence("pi")
    law = {
        state: _estimate(pi(state), _chance(questions, values, state), [r.law.get(state, 0) for r in results])
        for state in states
    }
    given = [stated(name.name, value) for name, value in values.items() if name in system.parameters.values()]
    opening = prose(
        "{} Take {}. The simulation has {} independent runs of {} units of time, from the seed {}. The first tenth of "
        "each is left out, and the intervals have 95% confidence, so one in twenty misses by chance.",
        system.story, listed(given), runs, sp.Float(length, 15), seed,
    )  # fmt: skip
    plot = _plot(law, pi(system.argument(symbols.n)))
    likeliest = sorted(sorted(law, key=lambda state: -law[state].simulated)[:_MOST_ROWS])
    blocks: list[Block] = [Paragraph(opening), _table([*means.values(), *map(law.__getitem__, likeliest)]), plot]
    return Simulation(Report(system.name, system.title, (Section(prose("Simulation"), blocks),), ()), means, law, plot)


def _chance(questions: Questions, values: Values, state: int) -> float | None:
    with suppress(NoAnswer):
        return float(
            questions.evaluate(["pn"], {**values, questions.system.argument(symbols.n): sp.Integer(state)}, 17)[0][1]
        )
    return None


def _table(estimates: list[Estimate]) -> Table:
    def row(own: Estimate) -> tuple[Prose, ...]:
        exact = "not known" if own.exact is None else prose("{}{}", "≈ " * own.is_approximate, sp.Float(own.exact))
        is_inside = own.exact is not None and abs(own.exact - own.simulated) <= own.margin
        verdict = "" if own.exact is None else "yes" if is_inside else "no" if own.margin else "too rare to be seen"
        rounded = (sp.Float(f"{number:.{digits}g}") for number, digits in ((own.simulated, 4), (own.margin, 2)))
        return tuple(prose("{}", cell) for cell in (own.name, exact, *rounded, verdict))

    header = ("Quantity", "Formula", "Simulated", "Margin", "Within the margin")
    return Table(tuple((title,) for title in header), tuple(map(row, estimates)))


def _plot(law: dict[int, Estimate], name: sp.Basic) -> Plot:
    exact = tuple((float(state), own.exact) for state, own in law.items() if own.exact is not None)
    simulated = tuple((float(state), own.simulated) for state, own in law.items())
    curves = [Curve(("Exact",), exact, "bars")] * bool(exact)
    curves.append(Curve(("Simulated",), simulated, "marks", tuple(own.margin for own in law.values())))
    return Plot(prose("{}", name.args[0]), prose("{}", name), tuple(curves))
