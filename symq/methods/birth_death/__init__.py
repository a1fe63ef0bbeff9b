"""One method for every birth-death process, whatever its rates."""

from functools import partial

import sympy as sp

from symq.core.symbols import k, n, z
from symq.methods.birth_death import arrivals, law, means, measures, recurrence
from symq.methods.quantity import Quantities, Quantity
from symq.models.birth_death import BirthDeath


def quantities(model: BirthDeath) -> Quantities:
    can_wait = model.servers is not sp.oo and model.servers != model.capacity
    can_lose = model.attempts != model.birth or (
        model.capacity is not sp.oo and model.attempts.xreplace({n: model.capacity}) != 0
    )
    table = {
        "stability": Quantity("Condition for a steady state", recurrence.stability, usual=True),
        "null_recurrent": Quantity(
            "Condition for null recurrence", partial(recurrence.recurrence_class, kind="null recurrent")
        ),
        "transient": Quantity("Condition for transience", partial(recurrence.recurrence_class, kind="transient")),
        "p0": Quantity("Probability of an empty system", law.empty_probability, usual=True),
        "pn": Quantity("Stationary law", law.law, (n,), usual=True),
        "pgf": Quantity("Generating function", law.generating_function, (z,)),
        "pn_arrival": Quantity("Law seen by arrivals", arrivals.seen_by_arrivals, (n,)),
        "pn_departure": Quantity("Law left by departures", arrivals.left_by_departures, (n,)),
        "p_block": Quantity("Share of arrivals lost", arrivals.blocking_probability, usual=can_lose),
        "p_wait": Quantity("Share of arrivals that wait", arrivals.waiting_probability, usual=can_wait),
        "L": Quantity("Mean number in the system", means.mean_number, usual=True),
        "Lq": Quantity("Mean number waiting", means.mean_queue, usual=can_wait),
        "var_N": Quantity("Variance of the number in the system", measures.variance),
        "N_moment": Quantity("Moment of the number in the system", measures.moment, (k,)),
        "throughput": Quantity("Rate of admitted customers", means.throughput, usual=True),
        "utilization": Quantity("Busy share of one server", measures.utilization, usual=model.servers is not sp.oo),
        "W": Quantity("Mean time in the system", measures.mean_time, usual=True),
        "Wq": Quantity("Mean wait", measures.mean_wait, usual=can_wait),
    }
    if model.abandonment is not None:
        table["p_abandon"] = Quantity("Share of arrivals that give up", arrivals.abandonment_probability, usual=True)
    return table
