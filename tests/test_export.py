import json
import runpy
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

import symq
from symq.core.errors import NoAnswer
from symq.export import functions
from tests.accuracy import TRANSIENT_CASES, largest_error, stationary_cases
from tests.cases import BIRTH_DEATH, DATA, GAPS, RATES, SERVICES, each

STATIONARY = stationary_cases(5000)


@pytest.mark.parametrize("case", STATIONARY)
def test_stationary_measures_keep_twelve_digits(case):
    assert largest_error(*STATIONARY[case]) <= 1e-12


@pytest.mark.parametrize("case", TRANSIENT_CASES)
def test_transients_keep_ten_digits(case):
    assert largest_error(*TRANSIENT_CASES[case]) <= 1e-10


MODELS = {
    key: BIRTH_DEATH[key]
    for key in ("M/M/1", "M/M/c", "M/M/inf", "M/M/c/K", "engset", "balking", "Bessel", "threshold", "numbers")
}
MODELS |= {key: SERVICES[key] for key in ("D", "gamma", "uniform")} | {key: GAPS[key] for key in ("D/M/1", "E_3/M/1")}
MODELS |= {
    "M/E_3/1": ("M/E_3/1", {}, RATES),
    "M/G/1": ("M/G/1", {}, {"lam": 1, "mu": 2, "VarS": 0.5, "ES3": 3}),
    "M/D/1/K": ("M/D/1/K", {}, {"lam": 3, "mu": 2, "K": 6}),
    "M/D/c": ("M/D/c", {}, {"lam": 2.7, "mu": 1, "c": 3}),
    "G/G/c": ("G/G/c", {}, {"lam": 2, "mu": 1, "c": 3, "ca2": 2, "cs2": 0.5}),
    "M/G/c/c": ("M/G/c/c", {"service": "uniform(0,gamma)"}, {"lam": 2, "gamma": 3, "c": 3}),
    "priorities": ("M/D/1/PP", {}, {"lambda_1": 0.2, "lambda_2": 0.3, "mu_1": 1, "mu_2": 2}),
    "yule": ("yule", {}, {"lam": 0.5}),
    "poisson": ("poisson", {}, {"lam": 0.5, "lambda_2": 1, "p": 0.3, "m": 2}),
    "open": (str(DATA / "open.toml"), {}, {"lam": 0.2, "p": 0.3, "q": 0.2, "mu_1": 2, "mu_2": 0.7, "mu_3": 1}),
    "closed": (str(DATA / "closed.toml"), {}, {}),
}


@each(MODELS)
def test_every_quantity_exports(name, options, values):
    model, compared = symq.model(name, **options), 0
    for quantity in model.quantities:
        states = {"n": 1, "i": 2} if quantity == "passage_down" else {"n": 2, "i": 1}
        point = {**values, **states, "t": 0.7, "z": 0.4, "s": 0.9, "k": 2} | (
            {"beta": 0.5} if quantity == "halfin_whitt" else {}
        )
        expected = None
        with suppress(NoAnswer):
            expected = model.evaluate(quantity, **point)
        if expected is not None:
            assert model.lambdify(quantity)(**point) == pytest.approx(expected, rel=1e-11, abs=1e-40), quantity
            compared += 1
    assert compared


def test_sizes_broadcast():
    rooms, servers = np.array([[3], [50]]), np.array([1, 2, 3])
    found = symq.model("M/M/c/K").lambdify("L")(lam=2.0, mu=1, c=servers, K=rooms)
    assert found[1, 2] == pytest.approx(symq.model("M/M/3/50").evaluate("L", lam=2, mu=1)) and found.shape == (2, 3)


@pytest.mark.parametrize(
    ("name", "point", "cause"),
    [
        ("M/M/c", {"lam": [1, 5, 6], "mu": 1, "c": 3}, r"lam < c\*mu fails at lam=5, mu=1, c=3 \(index 1\)"),
        ("M/M/c", {"lam": 1, "mu": 1, "c": [2, 2.5]}, "whole number"),
        ("M/M/1", {"lam": [0.5, -1], "mu": 1}, "0 <= lam"),
        ("M/M/1", {"lam": [0.5, np.nan], "mu": 1}, "lam=nan"),
        ("M/M/c/K", {"lam": 1, "mu": 1, "c": 3, "K": [4, 2]}, "c <= K"),
        ("M/G/1", {"lam": 1, "ES": 0.5, "ES2": [1, 0.1]}, "ES2"),
    ],
)
def test_outside_the_conditions_there_is_no_number(name, point, cause):
    function = symq.model(name).lambdify("L")
    with pytest.raises(symq.SymqError, match=cause):
        function(**point)
    found = function(**point, invalid="nan")
    assert np.isfinite(found[0]) and np.isnan(found[1:]).all()


def test_an_exported_module_stands_alone(run):
    assert run("export M/M/c -o mmc.py").exit_code == 0
    script = (
        "import sys, mmc; assert not {'sympy', 'symq'} & set(sys.modules); print(mmc.p_wait(lam=1, mu=1, c=2), "
        "mmc.Lq.__doc__)"
    )
    output = subprocess.run(
        [sys.executable, "-W", "error", "-X", "utf8", "-c", script], capture_output=True, check=True
    ).stdout.decode()
    assert output.startswith("0.333333333") and "λ < c μ" in output


def test_names_stay_text_in_exported_code(run):
    title = '"""+__import__("os").abort()+"""\\'
    Path("n.toml").write_text(
        f"title = {json.dumps(title)}\n[[station]]\nname = {json.dumps(title)}\nmu = 'evaluate'\narrivals = 1"
    )
    assert run("export n.toml -o n.py").exit_code == 0
    assert runpy.run_path("n.py")["L"](evaluate_=3) == pytest.approx(0.5)


def test_solve_finds_the_least_size_and_the_largest_rate(run):
    def solved(line):
        return json.loads(run(f"solve {line} --json").stdout)

    level = symq.model("M/M/c").lambdify("Wq_cdf")
    servers = solved("M/M/c 'Wq_cdf >= 80%' --set lambda=100 --set mu=1 --set t=1/9")["c"]
    assert level(lam=100, mu=1, t=1 / 9, c=servers - 1) < 0.8 <= level(lam=100, mu=1, t=1 / 9, c=servers)
    assert solved("M/M/1/K 'p_block <= 0.1' --set lambda=1 --set mu=1")["K"] == 9
    assert solved("M/M/1 'W <= 2' 'L < 5' --set mu=1")["lambda"] == pytest.approx(0.5)
    assert "No K" in run("solve M/M/1/K 'p_block < 0.1' --set lambda=2 --set mu=1").stderr


def test_sweeps(run):
    line = "eval M/M/1 L --set mu=1 --set lambda=0.5:1:0.25"
    assert run(f"{line} --csv").stdout == "lambda,L\n0.5,1\n0.75,3\n1,\n"
    assert json.loads(run(f"{line} --json").stdout) == {"lambda": [0.5, 0.75, 1.0], "L": [1.0, 3.0, None]}
    assert "unstable" in run(f"{line} -o l.svg").stdout and "<svg" in Path("l.svg").read_text(encoding="utf-8")
    assert run("eval M/M/1 L --set mu=1 --set lambda=0:1:0").exit_code == 2


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("M/M/1", {"mu": 2}),
        ("M/M/c", {"mu": 1, "c": 3}),
        ("M/M/1/K", {"mu": 1, "K": 5}),
        ("E_3/M/1", {"mu": 2}),
        ("M/D/1", {"mu": 2}),
    ],
)
def test_sensitivities_agree_with_differences(name, values):
    model = symq.model(name)
    above, below = (model.evaluate("L", lam=1 + step, **values) for step in (1e-5, -1e-5))
    assert model.evaluate("dL/dλ", lam=1, **values) == pytest.approx((above - below) / 2e-5, rel=1e-7)
    assert r"\partial" in model.derive("dL/dlambda").latex()


def test_the_first_offending_point_is_named_whichever_condition_it_breaks():
    with pytest.raises(symq.SymqError, match=r"lam < mu fails at lam=2, mu=1 \(index 0\)"):
        symq.model("M/M/1").lambdify("L")(lam=[2, -1], mu=1)


def test_long_and_empty_arrays():
    function, loads = symq.model("M/M/c").lambdify("Lq"), np.linspace(0, 2.9, 20_001)
    assert function(lam=loads, mu=1, c=3)[-2] == pytest.approx(function(lam=loads[-2], mu=1, c=3), rel=1e-14)
    assert function(lam=[], mu=1, c=3).shape == (0,)


def test_a_long_name_stays_text_and_out_of_what_is_run(run, monkeypatch):
    name, sources = "secret" + "\\N" * 150, []
    Path("n.toml").write_text(f"[[station]]\nname = {json.dumps(name)}\nmu = 3\narrivals = 1")
    assert run("export n.toml -o n.py").exit_code == 0 and runpy.run_path("n.py")["L"]() == pytest.approx(0.5)
    monkeypatch.setattr(
        functions, "compile", lambda source, *rest: sources.append(source) or compile(source, *rest), raising=False
    )
    mean = symq.model("n.toml").lambdify(f"L@{name}")
    assert mean() == pytest.approx(0.5) and "secret" in mean.__doc__
    (source,) = sources
    assert "at secret" not in source and "\\N" not in source


def test_a_network_of_more_stations_than_python_nests_brackets(tmp_path):
    rates = {f"mu_{at}": 2 for at in range(210)}
    (path := tmp_path / "n.toml").write_text(
        "".join(f"[[station]]\nname = '{rate}'\nmu = '{rate}'\narrivals = 1\n" for rate in rates)
    )
    is_stable = symq.model(str(path)).lambdify("stability")
    assert is_stable(**rates | {"mu_100": [2, 0.5]}).tolist() == [True, False]
