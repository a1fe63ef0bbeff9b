"""A birth-death process, solved from its generator."""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp

from symq.core.symbols import n as state_symbol
from symq.models.birth_death import BirthDeath
from symq.reference.chains import Point, explore, number
from symq.reference.phases import END, Passage

STATES = 400  # Where an infinite chain is cut off.


def rate_of(expr: sp.Expr, point: Point) -> Callable[[int], float]:
    exact = sp.S(expr).subs({name: sp.Rational(repr(value)) for name, value in point.items()})
    return lambda state: float(exact.xreplace({state_symbol: sp.Integer(state)}))


class Solved:
    def __init__(self, model: BirthDeath, point: Point, states: int = STATES) -> None:
        top, self.servers = min(number(model.capacity, point), states), number(model.servers, point)
        birth, death = rate_of(model.birth, point), rate_of(model.death, point)
        self.chain = explore(0, lambda at: [(at + 1, birth(at) if at < top else 0), (at - 1, death(at) if at else 0)])
        self.states = np.array(self.chain.states)
        self.births = np.append(self.chain.generator.diagonal(1), 0)
        self.deaths = np.insert(self.chain.generator.diagonal(-1), 0, 0)
        self.attempts, self.abandonment = (
            np.array([*map(rate_of(rate, point), self.chain.states)])
            for rate in (model.attempts, model.abandonment or 0)
        )

    def quantity(self, name: str, n: int = 0, z: float = 0, k: int = 1) -> float:
        law, states = self.chain.stationary(), self.states
        law = np.where(law < 1e-15, 0, law)  # Rounding noise far out would swamp the higher moments.

        def mean(values: Any) -> float:
            return float(np.sum(law * values))

        waiting = np.maximum(states - self.servers, 0)
        offered, admitted = mean(self.attempts), mean(self.births)
        return {
            "p0": law[0],
            "pn": mean(states == n),
            "pgf": mean(float(z) ** states),
            "pn_arrival": mean(self.attempts * (states == n)) / offered,
            "pn_departure": mean(self.deaths * (states == n + 1)) / mean(self.deaths),
            "L": mean(states),
            "Lq": mean(waiting),
            "var_N": mean((states - mean(states)) ** 2),
            "N_moment": mean(states.astype(float) ** k),
            "W": mean(states) / admitted,
            "Wq": mean(waiting) / admitted,
            "p_wait": mean(self.births * (states >= self.servers)) / offered,
            "p_block": 1 - admitted / offered,
            "p_abandon": mean(self.abandonment) / offered,
            "throughput": admitted,
            "utilization": mean(states - waiting) / self.servers,
        }[name]

    def time(self, is_wait: bool) -> Passage:
        """Of an admitted customer, served in order of arrival. The state is the number of others ahead of it."""
        flows, served = self.chain.stationary() * self.births, END if is_wait else "in service"

        def moves(ahead: Any) -> list[tuple[Any, float]]:
            if ahead == "in service":
                return [(END, self.deaths[1])]
            return [(ahead - 1 if ahead > self.servers else served, self.deaths[ahead])]

        start = {state: flows[state] / flows.sum() for state in self.chain.states if state >= self.servers}
        return Passage(start | {served: 1 - sum(start.values())}, moves)
