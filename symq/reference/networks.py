"""A network as one Markov chain on the numbers at its stations."""

from collections.abc import Iterator

import numpy as np

from symq.models.network import Network
from symq.reference.chains import Point, explore, number

State = tuple[int, ...]


class SolvedNetwork:
    def __init__(self, network: Network, point: Point, most: int = 24) -> None:
        """An open network is cut off at `most` customers."""
        stations = network.stations
        self.rates, self.servers, arrivals = (
            [number(getattr(station, part), point) for station in stations] for part in ("rate", "servers", "arrivals")
        )
        routes = [[(to, number(chance, point)) for to, chance in station.routes] for station in stations]

        def moved(state: State, source: int | None, target: int | None) -> State:
            return tuple(count - (at == source) + (at == target) for at, count in enumerate(state))

        def moves(state: State) -> Iterator[tuple[State, float]]:
            for at, count in enumerate(state):
                yield moved(state, None, at), arrivals[at] * (sum(state) < most)
                speed = self.rates[at] * min(count, self.servers[at])
                yield from ((moved(state, at, to), speed * chance) for to, chance in routes[at])
                if network.population is None:
                    yield moved(state, at, None), speed * (1 - sum(chance for _, chance in routes[at]))

        population = 0 if network.population is None else int(number(network.population, point))
        chain = explore((population, *[0] * (len(stations) - 1)), moves)
        self.states, self.law = np.array(chain.states), chain.stationary()

    def quantity(self, name: str, at: int, n: int = 0) -> float:
        counts = self.states[:, at]
        busy, mean = np.minimum(counts, self.servers[at]) @ self.law, counts @ self.law
        flow = busy * self.rates[at]
        return {
            "L": mean,
            "Lq": mean - busy,
            "throughput": flow,
            "utilization": busy / self.servers[at],
            "W": mean / flow,
            "Wq": (mean - busy) / flow,
            "p0": (counts == 0) @ self.law,
            "pn": (counts == n) @ self.law,
        }[name]
