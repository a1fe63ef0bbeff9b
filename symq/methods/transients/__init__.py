"""Time-dependent laws of birth-death processes. The rates pick the method."""

import sympy as sp

from symq.core.document import Equation
from symq.core.expressions import free_in
from symq.core.symbols import n
from symq.core.work import Work, derived
from symq.methods.quantity import Parts, Quantities, table, taking
from symq.methods.transients import bessel, characteristics, passages, poisson, resolvent, spectrum
from symq.methods.transients.opening import mean_line
from symq.models.birth_death import BirthDeath


def _is_constant(model: BirthDeath) -> bool:
    return model.is_irreducible and n not in free_in(sp.Tuple(model.birth, model.death))


def _law(work: Work[BirthDeath]) -> Equation:
    if characteristics.linear_rates(work.model):
        return characteristics.law(work)
    if _is_constant(work.model):
        return (bessel if work.model.capacity is sp.oo else spectrum).law(work)
    return resolvent.law(work)


@derived
def _mean(work: Work[BirthDeath]) -> Equation:
    if characteristics.linear_rates(work.model):
        return characteristics.mean(work)
    if not _is_constant(work.model):
        return resolvent.mean(work)
    return bessel.mean(work) if work.model.capacity is sp.oo else mean_line(work, spectrum.law(work)).result()


def _transform(work: Work[BirthDeath]) -> Equation:
    return (bessel if _is_constant(work.model) and work.model.capacity is sp.oo else resolvent).transform(work)


def quantities(model: BirthDeath) -> Quantities:
    if model.name == "poisson":
        parts: Parts = {"pn_t": poisson.law, "L_t": poisson.mean, "gap_cdf": poisson.gap_law}
        parts |= {"arrival_pdf": poisson.arrival_density, "merged": poisson.merging, "split": poisson.splitting}
        return table(parts, usual=parts)
    if model.twin_rate:
        return {}  # Insensitivity is a property of the steady state alone.
    parts = {"pgf_t": characteristics.generating_function} if characteristics.linear_rates(model) else {}
    parts |= {"pn_t_lst": _transform, "pn_t": _law, "L_t": _mean}
    if _is_constant(model) and model.capacity is sp.oo:
        parts["long_run"] = bessel.long_run
    if model.is_irreducible or model.death == 0:
        parts["passage_up"] = taking(passages.mean_passage, True)
    if model.death != 0:
        parts |= {"passage_down": taking(passages.mean_passage, False), "p_absorb": passages.absorption}
        parts |= {"p_ruin": passages.ruin} if model.birth != 0 else {}
    return table(parts, [] if model.is_irreducible else ["pgf_t", "pn_t", "L_t", *["p_absorb"] * (model.birth != 0)])
