"""Priority classes at one server, by the mean of what an arrival finds."""

import sympy as sp
from sympy import Expr, Symbol

from symq.core.chain import gap
from symq.core.display import Ratio, factors, terms
from symq.core.document import Equation, prose
from symq.core.work import Work, derived
from symq.methods.finishing import conclude
from symq.methods.opening import PASTA
from symq.methods.stability import NO_STEADY_STATE, STEADY, equivalence
from symq.methods.times import moment
from symq.methods.transforms.means import LITTLE


@derived
def class_load(work: Work, rank: int) -> Symbol:
    mean = moment(work, work.model.services[rank - 1], 1)
    for above in range(1, rank):
        class_load(work, above)
    work.section("The loads")
    if rank == 1:
        work.say("Each class brings, in unit time, the work")
    return work.abbreviate(work.model.rates[rank - 1] * mean, f"rho_{rank}", reason="load of the class")


def _free(work: Work, rank: int) -> Expr:
    """The share of time that the classes up to a rank leave free."""
    return 1 - sp.Add(*(class_load(work, above) for above in range(1, rank + 1)))


def _stable(work: Work, rank: int | None = None) -> int:
    """Require a steady state of all the classes that a class can be delayed by, and return the last of them."""
    last = rank if rank and work.model.discipline == "PP" else len(work.model.services)
    work.require(sp.Lt(1 - _free(work, last), 1), NO_STEADY_STATE)
    return last


@derived
def stability(work: Work) -> Equation:
    total = 1 - _free(work, len(work.model.services))
    work.section("Stability")
    work.say("The server works whenever there is work, so priorities do not matter for the queue as a whole:")
    return equivalence(work, STEADY, sp.Lt(total, 1), "Loynes's theorem", "Loynes")


@derived
def residual(work: Work, last: int) -> Symbol:
    model = work.model
    parts = [rate * moment(work, law, 2) / 2 for rate, law in zip(model.rates[:last], model.services, strict=False)]
    _free(work, last)
    is_preemptive = model.discipline == "PP"
    work.section("The services under way")
    whose = prose(" of class {}{}", last, " and above" * (last > 1)) if is_preemptive else ""
    work.say(
        "{}On average the services{} that have begun still need",
        "An arrival is likelier to fall into a long service. " * (last == 1 or not is_preemptive),
        whose,
    )
    line = work.chain(work.name(f"R_{last}" if is_preemptive else "R"))
    return line.cite(terms(*parts), "the inspection paradox", "PASTA, inspection paradox").equation.lhs


@derived
def wait(work: Work, rank: int) -> Equation:
    if work.model.discipline == "PP":
        time, service = sojourn(work, rank).lhs, moment(work, work.model.services[rank - 1], 1)
        work.section("Class {}", rank)
        work.say("Its wait is all the time in which it is not served, interruptions included:")
        return conclude(work, work.chain(work.name(f"W_q{rank}")).define(terms(time, -service)), False, room=0)
    rest, loads = residual(work, _stable(work)), [class_load(work, above) for above in range(1, rank + 1)]
    waits = [*(wait(work, above).lhs for above in range(1, rank)), name := work.name(f"W_q{rank}")]
    work.section("Class {}", rank)
    later = ", and for the higher classes that arrive meanwhile" if rank > 1 else ""
    work.say("It waits for the service under way, for those of its class or higher who are waiting{}:", later)
    ahead = [factors(load, time) for load, time in zip(loads, waits, strict=True)]
    overtaking = factors(1 - _free(work, rank - 1), name) if rank > 1 else 0
    balance = work.chain(name).cite(terms(rest, *ahead, overtaking), PASTA, "PASTA, Little's law")
    free = _free(work, rank)
    line = work.chain(name).follows(
        Ratio(terms(rest, *ahead[:-1]), free), prose("solving {}", balance.equation), gap(balance.equation) / free
    )
    if rank > 1:
        line.equals(Ratio(rest, factors(_free(work, rank - 1), free)), work.by(*waits[:-1]))
    return conclude(work, line, False, room=0)


@derived
def sojourn(work: Work, rank: int) -> Equation:
    service, name = moment(work, work.model.services[rank - 1], 1), work.name(f"W_{rank}")
    if work.model.discipline != "PP":
        time = wait(work, rank).lhs
        work.section("Class {}", rank)
        work.say("The service follows the wait:")
        return conclude(work, work.chain(name).define(terms(time, service), "wait and service"), False, room=0)
    rest, above, free = residual(work, _stable(work, rank)), _free(work, rank - 1), _free(work, rank)
    work.section("Class {}", rank)
    later = ", and for the higher classes that arrive during its stay" if rank > 1 else ""
    work.say(
        "Lower classes are invisible to it. It stays for its own service, for the work of its class "
        "or higher that it finds{}:",
        later,
    )
    balance = work.chain(name).cite(
        terms(service, Ratio(rest, free), factors(1 - above, name) if rank > 1 else 0),
        PASTA,
        "PASTA, Pollaczek–Khinchine",
    )
    if rank == 1:
        return conclude(work, balance, False, room=0)
    solved = terms(Ratio(service, above), Ratio(rest, factors(above, free)))
    return conclude(
        work,
        work.chain(name).follows(solved, prose("solving {}", balance.equation), gap(balance.equation) / above),
        False,
        room=0,
    )


@derived
def number(work: Work, rank: int, is_queue: bool) -> Equation:
    time = (wait if is_queue else sojourn)(work, rank).lhs
    work.section("Class {}", rank)
    work.say("Little's law gives its mean number {}:", "waiting" if is_queue else "in the system")
    line = work.chain(work.name(f"L_{'q' * is_queue}{rank}")).cite(factors(work.model.rates[rank - 1], time), LITTLE)
    return conclude(work, line, False, room=0)


@derived
def overall(work: Work, quantity: str) -> Equation:
    ranks, rate, is_queue = range(1, len(work.model.services) + 1), sp.Add(*work.model.rates), "q" in quantity
    free = _free(work, _stable(work))
    if quantity in ("L", "Lq"):
        value = terms(*(number(work, rank, is_queue).lhs for rank in ranks))
    elif quantity in ("W", "Wq"):
        value = Ratio(overall(work, "Lq" if is_queue else "L").lhs, rate)
    else:
        value = {"p0": free, "utilization": 1 - free, "throughput": rate}[quantity]
    work.section("All classes together")
    line = work.chain(
        work.name(
            {"Lq": "L_q", "Wq": "W_q", "p0": "pi_0", "utilization": "U", "throughput": "lambda_eff"}.get(
                quantity, quantity
            )
        )
    )
    if quantity in ("L", "Lq", "throughput"):
        return conclude(work, line.define(value, "adding the classes"), False, room=0)
    return conclude(work, line.cite(value, LITTLE), False, room=0)
