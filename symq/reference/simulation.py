"""One station, simulated by ciw."""

import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from sympy import Expr, Symbol

from symq.core.errors import NoAnswer, SymqError
from symq.core.expressions import substitute
from symq.core.numeric import Evaluator
from symq.core.symbols import lam, n
from symq.models.birth_death import BirthDeath
from symq.models.general import GeneralQueue
from symq.models.laws import Law, X
from symq.models.system import System

_WARM_UP = 0.1  # The share of each run that is thrown away.
_SCANNED_STATES = 1000
_MOST_SERVERS = 5000


@dataclass(frozen=True)
class Run:
    law: dict[int, float]  # The share of the time in each state.
    means: dict[str, float]


def _ciw() -> Any:
    try:
        import ciw
    except ImportError:
        raise SymqError("Simulation needs the package ciw, which is not installed: pip install ciw") from None
    return ciw


def _quantiles(law: Law, at: Evaluator) -> tuple[Any, Any]:
    """The distribution function of a density, on a grid that crowds towards the ends of each piece."""
    places, masses = [], []
    spread = np.exp(np.sinh(np.linspace(-3.6, 3.6, 4001)))
    for density, low, high in law.pieces:
        start, value = float(at(low)), at.compile(density, frozenset([X]))
        edges = start + (spread if high is sp.oo else (float(at(high)) - start) * spread / (1 + spread))
        middles = (at.numbers.mp.mpf(x) for x in (edges[1:] + edges[:-1]) / 2)
        places += edges.tolist()
        masses += [0, *np.diff(edges) * [float(value({X: x})) for x in middles]]
    return np.cumsum(masses) / np.sum(masses), places


def _distribution(law: Law, at: Evaluator) -> Any:
    dists = _ciw().dists
    if law.constant is not None:
        return dists.Deterministic(float(at(law.constant)))
    if (rate := law.exponential_rate) is not None:
        return dists.Exponential(float(at(rate)))
    if not law.pieces:
        raise NoAnswer(f"A simulation needs the density of the {law.role.noun}, such as gamma(2,mu) or uniform(a,b).")
    shares, places = (np.array(column) for column in _quantiles(law, at))
    tabulated = dists.Distribution()
    tabulated.sample = lambda t=None, ind=None: float(np.interp(random.random(), shares, places))
    return tabulated


def simulator(model: System, values: Mapping[Symbol, Expr]) -> Callable[[int, float], Run]:
    """A function of the seed and the length of a run."""
    is_plain = isinstance(model, GeneralQueue) and not (model.batch or model.vacation or model.services[1:])
    if (
        not isinstance(model, BirthDeath | GeneralQueue)
        or model.service is None
        or not (is_plain or isinstance(model, BirthDeath))
    ):
        raise NoAnswer(
            f"symq cannot simulate {model.name}. It simulates one station with one class of customers, whose service "
            "times do not depend on the state, without batches or vacations."
        )
    ciw, at, is_shared = _ciw(), Evaluator(values, 20), model.discipline == "PS"
    servers, room = (float(substitute(size, values)) for size in (model.servers, model.capacity))
    if model.discipline == "LCFS-PR" or _MOST_SERVERS < servers < np.inf:
        raise NoAnswer(
            f"symq simulates neither preemption nor more than {_MOST_SERVERS:,} servers, unless there are inf."
        )
    station: dict[str, list[Any]] = {
        "service_distributions": [_distribution(model.service, at)],
        "number_of_servers": [np.inf if is_shared or servers == np.inf else int(servers)],
        **({"ps_thresholds": [int(min(servers, 10**9))]} if is_shared else {}),
    }
    # Arrivals that depend on the state are thinned from a stream at the highest rate.
    birth = at.compile(model.birth if isinstance(model, BirthDeath) else lam, frozenset([n]))
    arrival = getattr(model, "arrival", None)
    rates = [1.0] if arrival else [float(birth({n: state})) for state in range(int(min(room, _SCANNED_STATES)))]
    station["arrival_distributions"] = [_distribution(arrival, at) if arrival else ciw.dists.Exponential(max(rates))]
    joining = [rate / max(rates) for rate in rates] if len(set(rates)) > 1 else [1.0]
    station["baulking_functions"] = [lambda state, **_: 1 - (state < room) * joining[min(state, len(joining) - 1)]]
    if isinstance(model, BirthDeath) and model.abandonment is not None:
        patience = at.compile(model.abandonment, frozenset([n]))({n: int(servers) + 1})
        station["reneging_time_distributions"] = [ciw.dists.Exponential(float(patience)) if patience else None]

    def run(seed: int, length: float) -> Run:
        ciw.seed(seed)
        node = ciw.PSNode if is_shared else ciw.Node
        queue = ciw.Simulation(ciw.create_network(**station), node_class=node, tracker=ciw.trackers.SystemPopulation())
        queue.simulate_until_max_time(length)
        law = _time_shares([*queue.statetracker.history, (length, 0)], _WARM_UP * length)
        # Those who came late and have left already would be the lucky ones.
        records = queue.get_all_records(only=["service", "renege"])
        admitted = [record for record in records if _WARM_UP < record.arrival_date / length < 1 - _WARM_UP]
        if not admitted:
            raise NoAnswer("Nobody was served in a run of the simulation; it needs more customers.")
        means = {
            "L": sum(state * share for state, share in law.items()),
            "W": float(np.mean([record.exit_date - record.arrival_date for record in admitted])),
            "Wq": float(np.mean([record.waiting_time for record in admitted])),
        }
        return Run(law, {name: mean for name, mean in means.items() if name != "Wq" or not is_shared})

    return run


def _time_shares(history: list[Any], start: float) -> dict[int, float]:
    times, states = np.array(history).T
    spans = np.diff(np.maximum(times, start))
    return dict(enumerate((np.bincount(states[:-1].astype(int), spans) / spans.sum()).tolist()))
