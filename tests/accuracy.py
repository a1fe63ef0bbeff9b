"""A seeded grid that holds what breaks other tools, and the largest relative error of a function on it."""

import random
from fractions import Fraction

import numpy as np

import symq
from symq.api.questions import Questions


def erlang_grid(largest, overloaded):
    rng = random.Random(1)
    for c in (size for size in (1, 2, 10, 171, 200, 700, 5000, 10**5, 10**6) if size <= largest):
        spreads = [-0.3, -4.7, -rng.uniform(1, 20)] if c < 10**5 else [-0.3, -4.7]
        loads = [c + spread * c**0.5 for spread in spreads + [0, 3.9, 4.5] * overloaded]
        loads += ([1e-6 * c, c * (1 - 1e-9), 0] + [100 * c] * overloaded) if c < 10**5 else []
        yield from ({"lam": load, "mu": 1, "c": c} for load in loads if load >= 0)


LOADS = (0, 1e-6, 0.5, 1 - 1e-9, 1, 1 + 1e-9, 1.001, 2, 1e6)
ROOMS = [{"lam": load, "mu": 1, "K": room} for load in LOADS for room in (1, 10, 2000)]
SERVERS = [
    {"lam": 0.7 * c * load, "mu": 0.7, "c": c, "K": c + room}
    for load in LOADS
    for c, room in ((3, 0), (3, 10), (200, 1800))
]
MEANS = ["p0", "L", "Lq", "W", "Wq", "p_wait", "p_block", "throughput", "utilization"]
TIMES = [
    {"lam": load, "mu": 1, "i": 3, "n": n, "t": t}
    for load in (0, 0.6, 1, 1.2)
    for n, t in ((2, 0), (9, 1e-3), (2, 2.5), (2, 5000))
]


def stationary_cases(largest):
    single = [{"lam": load, "mu": 1, "n": 5} for load in LOADS[:4]]
    return {
        "Erlang B": ("M/M/c/c", ["p_block"], list(erlang_grid(largest, True))),
        "Erlang C": ("M/M/c", ["p_wait", "L", "Wq"], list(erlang_grid(largest, False))),
        "M/M/1": ("M/M/1", [*MEANS, "pn", "var_N"], single),
        "M/M/1/K": ("M/M/1/K", [*MEANS, "var_N"], ROOMS),
        "M/M/c/K": ("M/M/c/K", MEANS, SERVERS),
        "Erlang A": (
            "erlang-a",
            ["p_wait", "Lq", "W"],
            [{"lam": load, "mu": 1, "c": 300, "theta": 0.5} for load in (3e-4, 290, 900)],
        ),
        "Machine repair": (
            "machine-repair",
            ["p0", "L", "Wq"],
            [{"lam": rate, "mu": 1, "c": 3, "N": 400} for rate in (1e-8, 0.007, 5)],
        ),
    }


TRANSIENT_CASES = {
    "M/M/1 at time t": ("M/M/1", ["pn_t", "L_t"], TIMES),
    "M/M/1 busy period": (
        "M/M/1",
        ["busy_pdf"],
        [{"lam": load, "mu": 1, "t": t} for load in (0, 1e-6, 0.6, 1, 1.2) for t in (0, 0.5, 5000)],
    ),
}


def largest_error(name, quantities, points):
    """Against 50 digits, at the exact values of the doubles. What a double cannot hold may be 0."""
    model, questions, worst = symq.model(name), Questions(name, {}), 0.0
    functions = {quantity: model.lambdify(quantity) for quantity in quantities}
    arrays = {q: f(**{key: np.array([p[key] for p in points]) for key in points[0]}) for q, f in functions.items()}
    for at, point in enumerate(points):
        values = questions.values((key, Fraction(value)) for key, value in point.items())
        for answer, exact in questions.evaluate(quantities, values, 50):
            for found in (arrays[answer.quantity][at], functions[answer.quantity](**point)):
                error = float(abs(found - exact) / max(abs(exact), 1e-290))
                assert error < 1e-9, (answer.quantity, point, found, exact)
                worst = max(worst, error)
    return worst
