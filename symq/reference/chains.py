"""Markov chains as sparse matrices."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from scipy import sparse
from scipy.sparse.linalg import spsolve

Point = Mapping[sp.Symbol, float]
Moves = Callable[[Any], Iterable[tuple[Hashable, float]]]


def number(expr: sp.Basic, point: Point) -> float:
    """By SymPy's own substitution, not by symq's evaluator."""
    return float(sp.S(expr).subs({name: sp.Rational(repr(float(value))) for name, value in point.items()}))


@dataclass(frozen=True)
class Chain:
    states: list[Any]
    generator: Any

    def stationary(self) -> np.ndarray:
        """Solve πQ = 0, with one equation replaced by Σπ = 1."""
        size = len(self.states)
        system = sparse.vstack([self.generator.T.tocsr()[:-1], np.ones((1, size))], format="csc")
        return np.atleast_1d(spsolve(system, np.eye(1, size, size - 1)[0]))


def explore(start: Hashable, moves: Moves) -> Chain:
    """The chain on all states that can be reached. `moves` gives the targets and rates out of a state."""
    states, places = [start], {start: 0}
    rows, columns, rates = [], [], []
    for row, state in enumerate(states):
        for target, rate in moves(state):
            if rate > 0 and target != state:
                if target not in places:
                    places[target] = len(states)
                    states.append(target)
                rows += [row, row]
                columns += [places[target], row]
                rates += [rate, -rate]
    return Chain(states, sparse.csr_matrix((rates, (rows, columns)), shape=(len(states),) * 2))
