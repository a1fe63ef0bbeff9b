"""What a method offers: named quantities, each with the part that derives it."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

from sympy import Symbol

from symq.core.document import Equation
from symq.core.symbols import i, k, n, s, t, z

# Takes the work, and the order too if `k` is an argument. The equation ends in the result.
Part = Callable[..., Equation]
Parts = dict[str, Part]


@dataclass(frozen=True)
class Quantity:
    description: str
    derive: Part
    arguments: tuple[Symbol, ...] = ()  # Beside the model's parameters: n, k, z, s, t, i.
    usual: bool = False  # Whether it is given when the user names no quantity.


Quantities = Mapping[str, Quantity]  # In teaching order.

# What each name means in every model that has it, and its arguments.
STANDARD: dict[str, tuple[Any, ...]] = {
    "stability": ("Condition for a steady state",),
    "null_recurrent": ("Condition for null recurrence",),
    "transient": ("Condition for transience",),
    "beta": ("Ratio of the geometric law",),
    "p0": ("Probability of an empty system",),
    "pn": ("Stationary law", n),
    "pgf": ("Generating function", z),
    "pn_arrival": ("Law seen by arrivals", n),
    "pn_departure": ("Law left by departures", n),
    "p_block": ("Share of arrivals lost",),
    "p_wait": ("Share of arrivals that wait",),
    "p_abandon": ("Share of arrivals that give up",),
    "p_never_empty": ("Chance of never emptying", i),
    "L": ("Mean number in the system",),
    "Lq": ("Mean number waiting",),
    "var_N": ("Variance of the number in the system",),
    "N_moment": ("Moment of the number in the system", k),
    "throughput": ("Rate of admitted customers",),
    "utilization": ("Busy share of one server",),
    "W": ("Mean time in the system",),
    "Wq": ("Mean wait",),
    "Wq_bound": ("Upper bound on the mean wait",),
    "W_conditional": ("Mean time in the system for a service of length t", t),
    "W_lst": ("Transform of the time in the system", s),
    "Wq_lst": ("Transform of the wait", s),
    "W_cdf": ("Law of the time in the system", t),
    "Wq_cdf": ("Law of the wait", t),
    "W_moment": ("Moment of the time in the system", k),
    "Wq_moment": ("Moment of the wait", k),
    "var_W": ("Variance of the time in the system",),
    "var_Wq": ("Variance of the wait",),
    "busy_lst": ("Transform of the busy period", s),
    "busy_pdf": ("Density of the busy period", t),
    "busy_mean": ("Mean busy period",),
    "busy_moment": ("Moment of the busy period", k),
    "served_pgf": ("Generating function of the number served in a busy period", z),
    "served_pn": ("Law of the number served in a busy period", n),
    "served_mean": ("Mean number served in a busy period",),
    "pn_t": ("Law at time t", n, t, i),
    "L_t": ("Mean number at time t", t, i),
    "pgf_t": ("Generating function at time t", z, t, i),
    "pn_t_lst": ("Laplace transform in time of the law", n, s, i),
    "long_run": ("Limit of the law for large t", n),
    "passage_up": ("Mean time from state i up to n", n, i),
    "passage_down": ("Mean time from state i down to n", n, i),
    "p_absorb": ("Chance of ever reaching 0", i),
    "p_ruin": ("Chance of reaching 0 before n", n, i),
    "gap_cdf": ("Law of the gap between events", t),
    "arrival_pdf": ("Density of the time of event n", n, t),
    "merged": ("Law of the sum of two streams", n, t),
    "split": ("Joint law of the two parts of a split stream", n, t),
    "heavy_traffic": ("Transform of the scaled number, in the limit", s),
    "drift": ("Drift of the diffusion limit", z),
    "diffusion_variance": ("Variance of the diffusion limit, in unit time", z),
    "halfin_whitt": ("Share of arrivals that wait, in the Halfin–Whitt limit",),
    "many_servers": ("Limit of the law for many servers", n),
    "large_capacity": ("Limit of the law for a large capacity", n),
    "visits": ("Mean number of visits",),
    "G": ("Normalising constant",),
    "mva": ("Throughput by mean value analysis",),
}


def table(parts: Parts, usual: Collection[str] = ()) -> Quantities:
    return {name: Quantity(STANDARD[name][0], part, STANDARD[name][1:], name in usual) for name, part in parts.items()}


def taking(part: Part, *first: object) -> Part:
    """The part, with its first arguments after the work filled in."""
    return lambda work, *rest: part(work, *first, *rest)
