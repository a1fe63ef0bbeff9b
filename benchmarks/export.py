"""Exported functions beside the queueing libraries. Usage: python -m benchmarks.export [speed | accuracy]

The speed table needs the extra "peers".
"""

import sys
import timeit
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import special

import symq
from tests.accuracy import TRANSIENT_CASES, largest_error, stationary_cases

POINTS = 100_000
ROUNDS = 7


def direct(loads: np.ndarray, servers: np.ndarray) -> np.ndarray:
    """The shortest way in SciPy. It checks no condition, and loses digits as c grows."""
    odds = np.exp(servers * np.log(loads) - loads - special.gammaln(servers + 1)) / special.gammaincc(servers, loads)
    return servers * odds / (servers - loads + servers * odds)


def by_groups(erlang_b: Callable, loads: np.ndarray, servers: np.ndarray) -> np.ndarray:
    """A peer's recursion, applied to all the loads of each c at once."""
    found, order = np.empty_like(loads), np.argsort(servers)
    for group in np.split(order, np.flatnonzero(np.diff(servers[order])) + 1):
        found[group] = erlang_b(loads[group], int(servers[group[0]]))
    return servers * found / (servers - loads * (1 - found))


def least_times(calls: dict[str, Callable], number: int = 1, rounds: int = ROUNDS) -> dict[str, float]:
    """Seconds a call. The calls take turns, so that a busy machine slows them alike."""
    times = [[timeit.timeit(call, number=number) / number for call in calls.values()] for _ in range(rounds)]
    return dict(zip(calls, np.min(times, axis=0), strict=True))


def peak_bytes(call: Callable) -> int:
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def speed() -> bool:
    from most_queue.theory.fifo.erlang import erlang_b_formula, erlang_c_formula
    from pyqueueing import MMC
    from pyworkforce.queuing import ErlangC

    peers = {
        "most-queue": erlang_c_formula,
        "pyqueueing": lambda load, c: MMC(load, 1.0, c).prob_wait(),
        "pyworkforce": lambda load, c: ErlangC(load, 1.0, 1.0, 1).waiting_probability(c),
    }
    p_wait, random = symq.model("M/M/c").lambdify("p_wait"), np.random.default_rng(1)
    servers = random.integers(1, 501, POINTS)
    loads = servers * random.uniform(0.05, 0.99, POINTS)
    arrays = {
        "symq": partial(p_wait, lam=loads, mu=1.0, c=servers),
        "direct SciPy": partial(direct, loads, servers),
        "Erlang B recursion on an array for each c": partial(by_groups, erlang_b_formula, loads, servers),
    }
    for call in arrays.values():
        np.testing.assert_allclose(call(), arrays["symq"](), rtol=1e-10, atol=1e-290)
    pairs = [*zip(loads.tolist(), servers.tolist(), strict=True)]
    loops = {f"{name}, point by point": lambda f=peer: [f(*pair) for pair in pairs] for name, peer in peers.items()}
    many = least_times(arrays, rounds=25) | least_times(loops, rounds=1)
    sizes = (200, 20, 20_000, 1_000_000)
    ours = {f"symq, c = {c:,}": partial(p_wait, lam=c - c**0.5, mu=1.0, c=c) for c in sizes}
    theirs = {f"{name}, c = 200": partial(peer, 200 - 200**0.5, 200) for name, peer in peers.items()}
    one = least_times(ours | theirs, number=2000)
    for heading, times, unit in ((f"{POINTS:,} points | ms", many, 1e3), ("One point | µs", one, 1e6)):
        print(f"| {heading} | × symq |\n|---|---|---|")
        for name, time in times.items():
            print(f"| {name} | {time * unit:.1f} | {time / next(iter(times.values())):.2f} |")
        print()
    for count in (POINTS, 10 * POINTS):
        call = partial(p_wait, lam=np.resize(loads, count), mu=1.0, c=np.resize(servers, count))
        print(f"Peak memory for {count:,} points: {peak_bytes(call) / count:.0f} bytes a point")
    own, scipy, recursion, *scalar = many.values()
    is_quick = one["symq, c = 200"] <= min(one[name] for name in theirs)
    return own <= 1.3 * scipy and recursion >= 10 * own and min(scalar) >= 50 * own and is_quick


def accuracy() -> bool:
    print("| Case | Quantities | Points | Largest relative error | Limit |\n|---|---|---|---|---|")
    met = True
    for cases, limit in ((stationary_cases(10**6), 1e-12), (TRANSIENT_CASES, 1e-10)):
        for name, (model, quantities, points) in cases.items():
            error = largest_error(model, quantities, points)
            met &= error <= limit
            print(f"| {name} | {', '.join(quantities)} | {len(points)} | {error:.0e} | {limit:.0e} |", flush=True)
    return met


if __name__ == "__main__":
    outcomes = [table() for table in (speed, accuracy) if "".join(sys.argv[1:]) in table.__name__]
    sys.exit(not all(outcomes))
