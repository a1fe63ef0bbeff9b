"""Plots, simulations and exercises."""

import json
import math
import sys
from pathlib import Path

import pytest

from symq.api.figures import figures
from symq.api.questions import Questions


def curves(name, kind, options=None, **values):
    return [
        dict(curve.points) for plot in figures(Questions(name, options or {}), kind, values) for curve in plot.curves
    ]


def test_plots_show_the_textbook_values():
    number, time = curves("M/M/c", "load", mu=2)
    assert (number[0.8], time[0.8]) == pytest.approx((1.6 / 0.36, 0.5 / 0.36))
    assert curves("M/G/1", "load", {"service": "uniform(0,4)"})[0][0.6] == pytest.approx(0.6 + 0.36 * (4 / 3) / 0.8)
    assert curves("M/M/1", "law", lam=1, mu=2)[0] == pytest.approx({n: 0.5 ** (n + 1) for n in range(9)})
    assert curves("M/M/1/K", "blocking")[0][2] == pytest.approx(1 / 7)
    assert [wait[0.8] for wait in curves("M/G/1", "variability")] == pytest.approx([2, 4, 10])
    assert curves("M/M/inf", "transient", lam=3)[0][2] == pytest.approx(3 * (1 - math.exp(-2)))


@pytest.mark.parametrize(
    "line",
    [
        "M/M/c --set lambda=0.2 --set mu=0.6 --set c=1",
        "M/M/c --set lambda=0.2 --set mu=0.6 --set c=50",
        "machine-repair --set lambda=1 --set mu=3 --set c=2 --set N=5",
        "erlang-a --set lambda=3 --set mu=1 --set c=2 --set theta=0.5",
        "M/G/1/3 --service gamma(0.5,1) --set lambda=2",
        "M/D/1/PS --set lambda=1 --set mu=2",
        "G/M/1 --arrival uniform(1,3) --set mu=1",
    ],
)
def test_simulations_agree_with_the_formulas(line, run):
    found = json.loads(run(f"simulate {line} --customers 1500 --json").stdout)
    for estimate in (*found["means"].values(), found["law"]["0"], found["law"]["1"]):
        assert abs(estimate["simulated"] - estimate["exact"]) <= 2.2 * estimate["margin"] + 1e-9
        assert estimate["margin"] <= 0.3 * estimate["exact"] + 1e-9


def test_a_simulation_is_seeded(run):
    line = "simulate M/M/1 --set lambda=1 --set mu=2 --customers 100"
    assert run(line).stdout == run(f"{line} -o law.svg").stdout != run(f"{line} --seed 2").stdout
    assert "<svg" in Path("law.svg").read_text(encoding="utf-8")


def test_a_simulation_says_what_it_lacks(run, monkeypatch):
    assert "cannot simulate" in run("simulate tandem --set lambda=1 --set mu_1=2 --set mu_2=2").stderr
    monkeypatch.setitem(sys.modules, "ciw", None)
    assert "pip install ciw" in run("simulate M/M/1 --set lambda=1 --set mu=2").stderr


@pytest.mark.parametrize(
    "line",
    [
        "-n 12 -o s.tex",
        "--seed 2 -o s.md",
        "--seed 3 --notation expectation -o s.tex",
        "M/M/c/K M/M/inf engset M/D/1 discouraged M/M/3 -o s.tex",
    ],
)
def test_solutions_pass_the_check(line, run):
    assert run(f"exercises {line}").exit_code == 0
    (solutions,) = Path().glob("s-solutions.*")
    result = run(f"check {solutions} --strict")
    assert result.exit_code == 0, result.stdout


def test_a_sheet_is_seeded_and_gives_nothing_away(run):
    first, again, other = (run(f"exercises M/M/1 -n 5 --seed {seed}").stdout for seed in (1, 1, 2))
    assert first == again != other and first.count("Problem") == 5 and "L =" not in first


def test_completion(run, monkeypatch):
    assert "_SYMQ_COMPLETE" in run("completion bash").stdout
    for words, wanted in (("symq derive erl", "erlang-a"), ("symq eval M/M/c p_w", "p_wait")):
        for name, value in {
            "_SYMQ_COMPLETE": "bash_complete",
            "COMP_WORDS": words,
            "COMP_CWORD": words.count(" "),
        }.items():
            monkeypatch.setenv(name, str(value))
        assert wanted in run("", prog_name="symq").stdout


def test_the_hook_stops_only_a_slip(run):
    hook = (
        (Path(__file__).parent.parent / ".pre-commit-hooks.yaml")
        .read_text()
        .partition("entry: symq ")[2]
        .split("\n")[0]
    )
    Path("prose.md").write_text("No formula here.")
    Path("slip.md").write_text("# M/M/1\n\n$L = \\rho/(1+\\rho)$")
    assert (run(f"{hook} prose.md").exit_code, run(f"{hook} prose.md slip.md").exit_code) == (0, 1)


@pytest.mark.parametrize(
    "model",
    ["erlang-a", "D/M/1", "G/G/1", "M/G/1/PNP", "M/D/c", "M/G/1 --service uniform(a,b)", "M/M/1 --batch 2"],
)
def test_no_solution_is_called_wrong(model, run):
    assert run(f"exercises {model} -n 1 -o s.tex").exit_code == 0
    assert " 0 wrong" in run("check s-solutions.tex").stdout


def test_a_sheet_names_what_no_numbers_can_mend(run):
    assert "give the distribution" in run("exercises G/M/1").stderr
