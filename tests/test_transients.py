"""Time-dependent laws against the matrix exponential, and limits against finite systems."""

import math
from functools import partial

import numpy as np
import pytest
import sympy as sp
from scipy import stats

import symq
from symq.core.implicit import InverseLaplace
from symq.reference import transients
from tests.cases import TRANSIENTS, declared, each


def close(expected):
    return pytest.approx(expected, rel=1e-10, abs=1e-13)


@each(TRANSIENTS)
def test_laws_agree_with_the_matrix_exponential(name, options, values):
    model, matrix = symq.model(name, **options), transients.generator(*declared(name, options, values))
    top = len(matrix) - 1
    for start, time in ((min(3, top), 1.2), (0, 0.4), (1, 0)):
        law, states = transients.law_at(matrix, start, time), sorted({0, 1, min(2, top), min(5, top)})
        assert [model.evaluate("pn_t", **values, i=start, t=time, n=n) for n in states] == close(law[states])
        assert model.evaluate("L_t", **values, i=start, t=time) == close(np.arange(top + 1) @ law)
    if "pn_t_lst" in model.quantities:
        resolvent = np.linalg.inv(4 * np.eye(top + 1) - matrix)
        assert [model.evaluate("pn_t_lst", **values, i=1, s=4, n=n) for n in (0, 1)] == close(resolvent[1, :2])


@each({key: TRANSIENTS[key] for key in ("M/M/1", "M/M/inf", "M/M/1/K", "M/M/c", "machine-repair", "linear-growth")})
def test_first_passages_agree_with_a_linear_solve(name, options, values):
    model, matrix = symq.model(name, **options, **values), transients.generator(*declared(name, options, values))
    assert model.evaluate("passage_up", i=1, n=4) == close(transients.mean_time_within(matrix, range(4), 1))
    assert model.evaluate("passage_down", i=4, n=1) == close(
        transients.mean_time_within(matrix, range(2, len(matrix)), 4)
    )
    assert model.evaluate("p_ruin", i=2, n=5) == close(transients.chance_of_zero_before(matrix, 5, 2))
    assert model.evaluate("p_absorb", i=3) == 1


def test_absorption_and_extinction():
    linear = symq.model("linear-birth-death")
    assert linear.evaluate("p_absorb", lam=2, mu=1, i=3) == 0.125
    assert linear.evaluate("passage_down", lam=1, mu=2, i=1, n=0) == close(math.log(2))
    assert symq.model("yule").evaluate("passage_up", lam=1, i=1, n=4) == close(11 / 6)
    matrix = transients.generator(*declared("M/M/2", {}, {"lam": 5, "mu": 1}))
    assert symq.model("M/M/2").evaluate("p_absorb", lam=5, mu=1, i=2) == close(
        transients.chance_of_zero_before(matrix, 200, 2)
    )
    with pytest.raises(symq.SymqError, match="infinite"):
        symq.model("M/M/1").evaluate("passage_down", lam=1, mu=1, i=1, n=0)


def test_the_tail_sum_starts_in_the_right_place():
    assert symq.model("M/M/1").evaluate("pn_t", lam=0.6, mu=1, i=3, n=2, t=2.5) == pytest.approx(
        0.210110257527906, rel=1e-14
    )


@pytest.mark.parametrize("name", ["M/M/1", "M/M/1/7", "M/M/inf", "M/M/3/9", "M/M/3"])
def test_late_times_reach_the_steady_state(name):
    model = symq.model(name, lam=0.6, mu=1)
    assert model.evaluate("pn_t", i=3, n=2, t=5000) == close(model.evaluate("pn", n=2))
    assert model.evaluate("L_t", i=3, t=5000) == close(model.evaluate("L"))


def test_late_times_of_unstable_queues():
    model = symq.model("M/M/1")
    assert model.evaluate("L_t", lam=2, mu=1, t=5000) == close(5001)
    assert model.evaluate("pn_t", lam=1, mu=1, n=0, t=5000) == pytest.approx(1 / math.sqrt(math.pi * 5000), rel=1e-4)
    assert 0 <= model.evaluate("pn_t", lam=2, mu=1, n=0, t=5000) < 1e-300


def test_small_chains_are_solved_exactly():
    result = symq.model("M/M/1/inf/2", lam=1, mu=2).derive("pn_t").result
    assert result.has(sp.exp) and not result.has(InverseLaplace)


def test_the_poisson_process():
    value = symq.model("poisson", lam=1.5).evaluate
    assert value("gap_cdf", t=2) == close(stats.expon.cdf(3))
    assert value("arrival_pdf", n=3, t=2) == close(stats.gamma.pdf(2, 3, scale=1 / 1.5))
    assert value("merged", lambda_2=0.5, n=3, t=2) == close(stats.poisson.pmf(3, 4))
    assert value("split", p=0.2, n=1, m=4, t=2) == close(stats.poisson.pmf(5, 3) * stats.binom.pmf(1, 5, 0.2))


def test_limits_are_approached_by_finite_systems():
    single, infinite, several = (symq.model(name, mu=1) for name in ("M/M/1", "M/M/inf", "M/M/c"))
    near = partial(pytest.approx, rel=5e-3)
    assert single.evaluate("heavy_traffic", s=0.7) == near(single.evaluate("pgf", lam=0.9999, z=math.exp(-0.7e-4)))
    assert infinite.evaluate("heavy_traffic", s=0.7) == near(
        math.exp(70) * infinite.evaluate("pgf", lam=1e4, z=math.exp(-0.007))
    )
    assert [m.evaluate(name, z=0.5) for m in (single, infinite) for name in ("drift", "diffusion_variance")] == [
        -1,
        2,
        -0.5,
        2,
    ]
    assert several.evaluate("halfin_whitt", beta=0.5) == near(several.evaluate("p_wait", c=10_000, lam=9950))
    assert several.evaluate("many_servers", lam=3, n=2) == close(several.evaluate("pn", lam=3, c=60, n=2))
    assert (
        symq.model("M/M/1/K").evaluate("large_capacity", lam=1, mu=2, n=2)
        == single.evaluate("long_run", lam=0.5, n=2)
        == 0.125
    )


POOLING = '"M/M/1 with mu=m*mu as Fast" "M/M/m as Pooled" "M/M/1 with lambda=lambda/m as Separate"'


def test_compare_gives_formulas_a_table_and_a_plot(run, tmp_path):
    text = run(f"compare W {POOLING} --set m=2 --set mu=1 --set lambda=1:2:0.5 --plot w.png").stdout
    assert "1/(m μ - λ)" in text and "1/(μ - λ/m)" in text
    assert [line.split() for line in text.splitlines() if line.startswith(("  1 ", "  2 "))] == [
        ["1", "1", "1.33333", "2"],
        ["2", "none", "none", "none"],
    ]
    assert (tmp_path / "w.png").read_bytes().startswith(b"\x89PNG")
