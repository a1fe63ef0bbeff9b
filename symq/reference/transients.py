"""The law of a birth-death process at a time, by the matrix exponential; and first passages by linear solves."""

import numpy as np
from scipy.linalg import expm

from symq.models.birth_death import BirthDeath
from symq.reference.birth_death import rate_of
from symq.reference.chains import Point, number


def generator(model: BirthDeath, point: Point, states: int = 250) -> np.ndarray:
    birth, death = rate_of(model.birth, point), rate_of(model.death, point)
    stops = (state for state in range(1, states) if model.birth != 0 and birth(state) <= 0)
    top = int(min(number(model.capacity, point), next(stops, states)))
    matrix = np.diag([birth(at) for at in range(top)], 1) + np.diag([death(at + 1) for at in range(top)], -1)
    return matrix - np.diag(matrix.sum(axis=1))


def law_at(matrix: np.ndarray, start: int, time: float) -> np.ndarray:
    return expm(matrix * time)[start]


def mean_time_within(matrix: np.ndarray, states: range, start: int) -> float:
    return np.linalg.solve(-matrix[np.ix_(states, states)], np.ones(len(states)))[states.index(start)]


def chance_of_zero_before(matrix: np.ndarray, stop: int, start: int) -> float:
    return np.linalg.solve(-matrix[1:stop, 1:stop], matrix[1:stop, 0])[start - 1]
