"""Methods of generating functions and Laplace transforms: which part gives which quantity of which model."""

from typing import Any

import sympy as sp

from symq.core.symbols import sequence
from symq.methods.birth_death.measures import mean_time
from symq.methods.quantity import Parts, Quantities, Quantity, table, taking
from symq.methods.transforms import (
    arrivals,
    busy,
    departures,
    finite,
    load,
    means,
    memoryless,
    moments,
    priorities,
    several,
    unqueued,
    waits,
)
from symq.models.birth_death import BirthDeath
from symq.models.general import GeneralQueue

_CLASSES: Parts = {
    "stability": load.stability,
    "null_recurrent": taking(load.recurrence_class, "null recurrent"),
    "transient": taking(load.recurrence_class, "transient"),
}
_RATES: Parts = {"throughput": load.throughput, "p_block": load.blocking_probability, "utilization": load.utilization}
_BUSY: Parts = {
    "busy_lst": busy.transform_of,
    "busy_mean": busy.mean,
    "busy_moment": taking(moments.raw_moment, moments.PERIOD),
    "busy_pdf": busy.density,
    "served_pgf": busy.served_generating_function,
    "served_pn": busy.served_law,
    "served_mean": busy.served_mean,
}


def _with_variances(parts: Parts) -> Parts:
    nouns = {"N": moments.NUMBER.noun, "W": moments.SOJOURN.noun, "Wq": moments.WAIT.noun}
    given = {name: noun for name, noun in nouns.items() if f"{name}_moment" in parts}
    return parts | {
        f"var_{name}": taking(moments.variance, noun, parts[f"{name}_moment"]) for name, noun in given.items()
    }


def _both_times(transform: Any, distribution: Any, moment: Any) -> Parts:
    kinds = {"lst": transform, "cdf": distribution, "moment": moment}
    return {
        f"{time}_{kind}": taking(part, time == "Wq") for time in ("W", "Wq") for kind, part in kinds.items() if part
    }


def _memoryless_times() -> Parts:
    lsts: Parts = {"W_lst": memoryless.sojourn_transform, "Wq_lst": memoryless.wait_transform}
    return lsts | _both_times(None, memoryless.distribution, memoryless.raw_moment)


def _single_server_times(discipline: str) -> Parts:
    if discipline == "SIRO":
        return _both_times(None, None, moments.random_order_moment)
    sojourn: Parts = {
        "W_lst": waits.sojourn_transform,
        "W_cdf": taking(waits.distribution, False),
        "W_moment": taking(moments.raw_moment, moments.SOJOURN),
    }
    wait: Parts = {
        "Wq_lst": waits.wait_transform,
        "Wq_cdf": taking(waits.distribution, True),
        "Wq_moment": taking(moments.raw_moment, moments.WAIT),
    }
    return {"FCFS": sojourn | wait, "LCFS": sojourn | wait, "LCFS-PR": sojourn}.get(discipline, {})


def of_birth_death(model: BirthDeath) -> Quantities:
    """The laws of times, which a birth-death process has if its servers have a law."""
    if model.service is None or model.abandonment is not None:
        return {}
    is_open = model.has_poisson_arrivals
    parts: Parts = {}
    if model.servers in (sp.oo, model.capacity):
        parts = _both_times(unqueued.transform_of, unqueued.distribution, unqueued.raw_moment)
    elif model.discipline == "FCFS":
        parts = _memoryless_times()
    elif model.servers == 1 and is_open:
        parts = _single_server_times(model.discipline)
    if model.discipline == "PS" or (model.discipline == "LCFS-PR" and model.servers == 1):
        parts["W_conditional"] = taking(moments.conditional_sojourn, mean_time)
    return table(_with_variances(parts) | (_BUSY if model.servers == 1 and is_open else {}), usual=["W_conditional"])


def _departure_chain(model: GeneralQueue) -> Quantities:
    is_plain = not model.batch and not model.vacation
    parts = _CLASSES | {"p0": departures.empty_with_vacations if model.vacation else load.empty_probability}
    parts |= _RATES | means.ROUTES[model.via] | {"p_wait": load.waiting_probability}
    parts |= {"pgf": departures.generating_function, "pn": departures.law}
    parts["N_moment"] = taking(moments.raw_moment, moments.NUMBER)
    if not model.batch:
        parts |= {"pn_arrival": taking(departures.seen_law, True), "pn_departure": taking(departures.seen_law, False)}
    if is_plain or model.discipline == "FCFS":
        parts |= _single_server_times(model.discipline)
    if is_plain:
        parts |= _BUSY | {"p_never_empty": departures.never_empty}
    usual = ["stability", "p0", "utilization", "L", "Lq", "W", "Wq", "pgf", "W_lst", "Wq_lst", "busy_lst", "busy_mean"]
    return table(_with_variances(parts), usual)


def _finite() -> Quantities:
    parts: Parts = {
        "stability": load.stability,
        "pn_departure": finite.left_by_departures,
        "p0": finite.empty_probability,
        "p_block": finite.blocking_probability,
        "pn": finite.law,
        "pn_arrival": taking(finite.law, sequence("alpha")),
        "pgf": finite.generating_function,
        "L": finite.mean_number,
        "N_moment": finite.number_moment,
    }
    simple = ("Lq", "throughput", "utilization", "p_wait", "W", "Wq")
    parts |= {name: taking(finite.measure, name) for name in simple}
    return table(_with_variances(parts), ["stability", "p0", "p_block", "pn", "L", *simple])


def _priorities(model: GeneralQueue) -> Quantities:
    found = dict(table({"stability": priorities.stability}, ["stability"]))
    for rank in range(1, len(model.services) + 1):
        found |= {
            f"Wq_{rank}": Quantity(f"Mean wait of class {rank}", taking(priorities.wait, rank), usual=True),
            f"W_{rank}": Quantity(
                f"Mean time of class {rank} in the system", taking(priorities.sojourn, rank), usual=True
            ),
            f"Lq_{rank}": Quantity(f"Mean number of class {rank} waiting", taking(priorities.number, rank, True)),
            f"L_{rank}": Quantity(f"Mean number of class {rank} in the system", taking(priorities.number, rank, False)),
        }
    totals = ("p0", "utilization", "throughput", "L", "Lq", "W", "Wq")
    return found | dict(table({name: taking(priorities.overall, name) for name in totals}, ["L", "W"]))


def _arrival_chain(model: GeneralQueue) -> Quantities:
    parts = _CLASSES | {"beta": arrivals.root_equation, "pn_arrival": arrivals.seen_by_arrivals}
    parts |= {"pn_departure": arrivals.left_by_departures, "p_wait": arrivals.waiting_probability}
    parts |= _RATES | {"p0": load.empty_probability, "pn": arrivals.law, "pgf": arrivals.generating_function}
    parts |= means.from_number(arrivals.mean_number) | {"N_moment": arrivals.number_moment}
    parts |= (_memoryless_times() if model.discipline == "FCFS" else {}) | {"p_never_empty": arrivals.never_empty}
    usual = ["stability", "beta", "pn_arrival", "p_wait", "p0", "pn", "L", "Lq", "W", "Wq", "Wq_cdf"]
    return table(_with_variances(parts), usual)


def of_general_queue(model: GeneralQueue) -> Quantities:
    is_single = model.servers == 1
    if model.services[1:]:
        return _priorities(model)
    if is_single and model.arrival is None:
        return _departure_chain(model) if model.capacity is sp.oo else _finite()
    if is_single and model.service.exponential_rate is not None:
        return _arrival_chain(model)
    is_exact = model.arrival is None and model.service.constant is not None
    parts = {"stability": load.stability} | _RATES | ({"p0": load.empty_probability} if is_single else {})
    parts |= means.from_wait(several.constant_service_wait if is_exact else several.approximate_wait)
    parts |= {"Wq_bound": several.wait_bound} if is_single else {}
    return table(parts, ["stability", "utilization", "Wq", "Lq", "W", "L"])
