"""Embedded chains, cut off and solved as matrices, with their probabilities by quadrature."""

from collections.abc import Callable

import numpy as np
import sympy as sp
from scipy import integrate, stats

from symq.models.laws import Law, X
from symq.reference.chains import Point, number

STATES = 300


def expectation(law: Law, point: Point, weight: Callable[[float], np.ndarray]) -> np.ndarray:
    """E[weight(time)], for a constant time or one with a density."""
    if law.constant is not None:
        return weight(number(law.constant, point))
    densities = [sp.lambdify(X, piece.density.subs(point), "math") for piece in law.pieces]
    ends = [(number(piece.low, point), number(piece.high, point)) for piece in law.pieces]
    parts = (
        integrate.quad_vec(lambda x, f=density: weight(x) * f(x), *span, epsabs=1e-15, epsrel=1e-12)[0]
        for density, span in zip(densities, ends, strict=True)
    )
    return sum(parts, np.zeros(()))


def poisson_counts(law: Law, point: Point, rate: float, size: int = STATES) -> np.ndarray:
    return expectation(law, point, lambda time: stats.poisson.pmf(np.arange(size), rate * time))


def stationary(matrix: np.ndarray) -> np.ndarray:
    system = matrix.T - np.eye(len(matrix))
    system[-1] = 1
    law = np.linalg.solve(system, np.eye(len(matrix))[-1])
    return np.where(law < 1e-15, 0, law)


def upward_walk(counts: np.ndarray, servers: int = 1) -> np.ndarray:
    """Up to `servers` leave and a count arrives: M/G/1 at departures, or M/D/c once in each service time."""
    size = len(counts)
    matrix = np.zeros((size, size))
    for state, row in enumerate(matrix):
        left = max(state - servers, 0)
        row[left:] = counts[: size - left]
        row[-1] += 1 - row.sum()
    return matrix


def downward_walk(counts: np.ndarray) -> np.ndarray:
    """One arrives and a count leaves: G/M/1 at arrivals."""
    matrix = np.zeros((len(counts), len(counts)))
    for state, row in enumerate(matrix):
        top = min(state + 1, len(counts) - 1)
        row[1 : top + 1] = counts[:top][::-1]
        row[0] = 1 - row.sum()
    return matrix


def escape(matrix: np.ndarray) -> np.ndarray:
    """From each state, the chance of reaching the upper half before stepping into 0."""
    half = len(matrix) // 2
    inner = np.linalg.solve(np.eye(half - 1) - matrix[1:half, 1:half], matrix[1:half, half:].sum(axis=1))
    return np.insert(inner, 0, matrix[0, 1:half] @ inner)


def steps_to_empty(matrix: np.ndarray, steps: int) -> float:
    """The chance of first reaching 0 from 1 in so many steps."""
    return float(np.linalg.matrix_power(matrix[1:, 1:], steps - 1)[0] @ matrix[1:, 0])
