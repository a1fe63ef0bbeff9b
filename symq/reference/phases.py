"""Queues whose times are of phase type, as Markov chains; and times to absorption."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply, spsolve

from symq.reference.chains import Moves, explore

Move = tuple[Any, float]
END = "end"


@dataclass(frozen=True)
class Phases:
    start: list[float]
    rates: list[list[float]]

    def moves(self, phase: int) -> list[Move]:
        """To other phases, and to None at the end."""
        return [*enumerate(self.rates[phase]), (None, -sum(self.rates[phase]))]

    def entered(self, rate: float = 1) -> list[Move]:
        return [(phase, rate * share) for phase, share in enumerate(self.start)]


def exponential(rate: float) -> Phases:
    return Phases([1], [[-rate]])


class Passage:
    """The time until a chain reaches END, from a law on its states."""

    def __init__(self, start: Mapping[Any, float], moves: Moves) -> None:
        chain = explore(None, lambda state: start.items() if state is None else () if state == END else moves(state))
        inside = [at for at, state in enumerate(chain.states) if state not in (None, END)]
        self.generator = chain.generator[inside][:, inside].tocsc()
        self.start, self.ones = np.array([start.get(chain.states[at], 0) for at in inside]), np.ones(len(inside))

    def moment(self, order: int) -> float:
        vector = self.ones
        for _ in range(order):
            vector = spsolve(-self.generator, vector)
        return float(math.factorial(order) * self.start @ vector)

    def cdf(self, t: float) -> float:
        return float(1 - self.start @ expm_multiply(self.generator * t, self.ones))

    def pdf(self, t: float) -> float:
        return float(-self.start @ expm_multiply(self.generator * t, self.generator @ self.ones))

    def lst(self, s: float) -> float:
        return float(
            1 - s * self.start @ spsolve(s * sparse.identity(len(self.ones), format="csc") - self.generator, self.ones)
        )


@dataclass
class SingleServer:
    """A state is (number, phase of the gap, activity); the activity is (is serving, phase), or None when idle."""

    gap: Phases
    service: Phases
    capacity: int = 250
    batch: Mapping[int, float] = field(default_factory=lambda: {1: 1.0})
    vacation: Phases | None = None

    def _next_activity(self, number: int, rate: float) -> list[Move]:
        law = self.service if number else self.vacation
        return [((number > 0, phase), share) for phase, share in law.entered(rate)] if law else [(None, rate)]

    def _server(self, number: int, activity: Any) -> Iterator[Move]:
        law = self.service if activity and activity[0] else self.vacation
        for phase, rate in law.moves(activity[1]) if law else ():
            if phase is not None:
                yield (number, (activity[0], phase)), rate
            else:
                left = number - activity[0]
                yield from (((left, after), share) for after, share in self._next_activity(left, rate))

    def _moves(self, state: Any) -> Iterator[Move]:
        number, phase, activity = state
        yield from (((left, phase, after), rate) for (left, after), rate in self._server(number, activity))
        for following, rate in self.gap.moves(phase):
            if following is not None:
                yield (number, following, activity), rate
                continue
            for following, share in self.gap.entered(rate):
                for size, chance in self.batch.items():
                    starts = self._next_activity(size, chance) if activity is None else [(activity, chance)]
                    yield from (((min(number + size, self.capacity), following, a), share * p) for a, p in starts)

    @cached_property
    def law(self) -> dict[Any, float]:
        chain = explore((0, 0, self._next_activity(0, 1)[0][0]), self._moves)
        return {state: p for state, p in zip(chain.states, chain.stationary(), strict=True) if p > 1e-16}

    @cached_property
    def seen(self) -> dict[Any, float]:
        flows = {state: p * self.gap.moves(state[1])[-1][1] for state, p in self.law.items()}
        total = sum(flows.values())
        return {state: flow / total for state, flow in flows.items()}

    def numbers(self, by_arrivals: bool = False) -> np.ndarray:
        law = self.seen if by_arrivals else self.law
        return np.bincount([state[0] for state in law], list(law.values()), self.capacity + 1)

    def time(self, is_wait: bool) -> Passage:
        """Of a customer served in order of arrival. The state counts it and those ahead of it."""
        mean = sum(size * chance for size, chance in self.batch.items())

        def reached(number: int, activity: Any) -> Any:
            return END if number == 0 or (is_wait and number == 1 and activity[0]) else (number, activity)

        start: dict[Any, float] = {}
        for (number, _, activity), p in self.seen.items():
            for place in range(1, max(self.batch) + 1):
                share = p * sum(chance for size, chance in self.batch.items() if size >= place) / mean
                for begun, weight in self._next_activity(1, share) if activity is None else [(activity, share)]:
                    state = reached(number + place, begun)
                    start[state] = start.get(state, 0) + weight
        return Passage(start, lambda state: [(reached(*after), rate) for after, rate in self._server(*state)])

    def _until_empty(self, start: Mapping[Any, float]) -> Passage:
        return Passage(start, lambda state: [(to if to[0] else END, rate) for to, rate in self._moves(state)])

    def busy_period(self) -> Passage:
        return self._until_empty({(1, 0, activity): share for activity, share in self._next_activity(1, 1)})

    def last_come_wait(self) -> Passage:
        """The service under way, and all that arrives until it is cleared."""
        start: dict[Any, float] = {}
        for (number, phase, activity), p in self.law.items():
            state = (1, phase, activity) if number else END
            start[state] = start.get(state, 0) + p
        return self._until_empty(start)
