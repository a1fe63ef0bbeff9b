"""One method for every birth-death process, whatever its rates."""

import sympy as sp

from symq.core.symbols import n
from symq.methods.birth_death import arrivals, law, means, measures, recurrence
from symq.methods.quantity import Parts, Quantities, table, taking
from symq.models.birth_death import BirthDeath


def quantities(model: BirthDeath) -> Quantities:
    can_wait = model.servers is not sp.oo and model.servers != model.capacity
    can_lose = model.attempts != model.birth or (
        model.capacity is not sp.oo and model.attempts.xreplace({n: model.capacity}) != 0
    )
    parts: Parts = {
        "stability": recurrence.stability,
        "null_recurrent": taking(recurrence.recurrence_class, "null recurrent"),
        "transient": taking(recurrence.recurrence_class, "transient"),
        "p0": law.empty_probability,
        "pn": law.law,
        "pgf": law.generating_function,
        "pn_arrival": arrivals.seen_by_arrivals,
        "pn_departure": arrivals.left_by_departures,
        "p_block": arrivals.blocking_probability,
        "p_wait": arrivals.waiting_probability,
        "L": means.mean_number,
        "Lq": means.mean_queue,
        "var_N": measures.variance,
        "N_moment": measures.moment,
        "throughput": means.throughput,
        "utilization": measures.utilization,
        "W": measures.mean_time,
        "Wq": measures.mean_wait,
    }
    if model.abandonment is not None:
        parts["p_abandon"] = arrivals.abandonment_probability
    usual = ["stability", "p0", "pn", "L", "throughput", "W", "p_abandon"]
    usual += ["p_block"] * can_lose + ["p_wait", "Lq", "Wq"] * can_wait + ["utilization"] * (model.servers is not sp.oo)
    return table(parts, usual)
