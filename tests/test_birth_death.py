"""Every birth-death result against the generator solved by brute force, and against the textbooks."""

import math
import random

import pytest
import sympy as sp

import symq
from symq.methods import birth_death
from symq.reference.birth_death import Solved
from tests.cases import BIRTH_DEATH, declared, each

ARGUMENTS = {
    "pn": [{"n": 0}, {"n": 2}, {"n": 5}, {"n": 9}],
    "pn_arrival": [{"n": 0}, {"n": 3}, {"n": 7}],
    "pn_departure": [{"n": 0}, {"n": 3}, {"n": 7}],
    "pgf": [{"z": 0.6}, {"z": 1}, {"z": 0}, {"z": -0.5}],
    "N_moment": [{"k": 3}],
}
CONDITIONS = ("stability", "null_recurrent", "transient")


def assert_agrees(name, options, values, quantities=None):
    model, (system, point) = symq.model(name, **options), declared(name, options, values)
    reference = Solved(system, point)
    for quantity in quantities or [q for q in birth_death.quantities(system) if q not in CONDITIONS]:
        for arguments in ARGUMENTS.get(quantity, [{}]):
            expected = pytest.approx(reference.quantity(quantity, **arguments), rel=1e-8, abs=1e-12)
            assert model.evaluate(quantity, **values, **arguments) == expected, (quantity, arguments)
    assert model.evaluate("stability", **values) is True


@each(BIRTH_DEATH)
def test_every_quantity_agrees_with_the_generator(name, options, values):
    assert_agrees(name, options, values)


EDGES = {
    "ρ = 1": ("M/M/1/K", {}, {"lam": 2, "mu": 2, "K": 4}),
    "ρ = 1 in decimals": ("M/M/c/K", {}, {"lam": 0.3, "mu": 0.1, "c": 3, "K": 8}),
    "K = c": ("M/M/c/K", {}, {"lam": 3, "mu": 2, "c": 3, "K": 3}),
    "c = 1": ("M/M/c", {}, {"lam": 1, "mu": 2, "c": 1}),
    "one place": ("M/M/1/1", {}, {"lam": 3, "mu": 2}),
    "more repairers than machines": ("machine-repair", {}, {"lam": 3, "mu": 2, "c": 5, "N": 3}),
    "more places than sources": ("M/M/c/K/N", {}, {"lam": 3, "mu": 2, "c": 2, "K": 9, "N": 5}),
    "nobody gives up": ("erlang-a", {}, {"lam": 3, "mu": 2, "c": 2, "theta": 0}),
    "thresholds swapped": ("birth-death", {"birth": "2 if n < b else 1", "death": "min(n, c)"}, {"b": 2, "c": 5}),
    "boundary of convergence": ("birth-death", {"birth": "q^n", "death": "2"}, {"q": 1}),
    "large thresholds": ("birth-death", {"birth": "(100 - n)/10", "death": "min(n, 20)/3"}, {}),
    "one odd state": ("birth-death", {"birth": "5 if n = 2 else 1", "death": "2"}, {}),
    "birth stops": ("birth-death", {"birth": "3 if n < 4 else 0", "death": "n"}, {}),
    "squared room": ("birth-death", {"birth": "(n - N)^2", "death": "3*n"}, {"N": 5}),
}


@each(EDGES)
def test_edges_agree_with_the_generator(name, options, values):
    assert_agrees(name, options, values, ["p0", "pn", "L", "Lq", "W", "p_wait", "p_block", "utilization"])


def random_rates(seed):
    rng = random.Random(seed)
    a, b, m = (rng.randint(1, 5) for _ in range(3))
    birth = rng.choice(
        [
            f"lambda*(n+{a})/(n+{b})",
            f"lambda/(n^2+{a})",
            f"lambda*({a}/6)^n",
            f"lambda if n < {m} else lambda/{a + 1}",
            f"lambda*max({m + 2}-n, 1)",
            f"lambda*({m + 3}-n)",
            f"lambda*(n+{a})/(n+{b})^2",
        ]
    )
    death = rng.choice(
        [
            f"mu*min(n,{b})",
            f"mu*(n+{a})",
            f"mu*n*(n+{b}/2)",
            f"mu*(1+{a}/n)",
            f"mu*max(1,n-{m})",
            f"mu*({a + 6}/6)^n",
            f"mu if n <= {b} else {a}*mu",
        ]
    )
    capacity = {"capacity": rng.randint(2, 9)} if rng.random() < 0.3 else {}
    return {"birth": birth, "death": death, **capacity}, {"lam": rng.randint(2, 9) / 10, "mu": rng.randint(11, 25) / 10}


@pytest.mark.parametrize("seed", range(24))
def test_random_rates_agree_with_the_generator(seed):
    options, values = random_rates(seed)
    assert_agrees("birth-death", options, values, ["p0", "pn", "L", "Lq", "var_N", "throughput", "W", "p_wait"])


lam, mu = sp.symbols("lambda mu", positive=True)


@pytest.mark.parametrize(
    ("name", "quantity", "expected"),
    [
        ("M/M/1", "L", lam / (mu - lam)),
        ("M/M/1", "Wq", lam / (mu * (mu - lam))),
        ("M/M/1", "var_N", lam * mu / (mu - lam) ** 2),
        ("M/M/2", "W", 4 * mu / (4 * mu**2 - lam**2)),
        ("M/M/inf", "p0", sp.exp(-lam / mu)),
        ("discouraged", "throughput", mu * (1 - sp.exp(-lam / mu))),
    ],
)
def test_textbook_results(name, quantity, expected):
    assert sp.cancel(symq.model(name).derive(quantity).result - expected) == 0


@pytest.mark.parametrize(
    ("birth", "death", "function"),
    [("lambda", "mu*n^2", sp.besseli), ("lambda", "mu+theta*n", sp.lowergamma), ("lambda*(n+1)", "mu*(n+3)", sp.hyper)],
)
def test_sums_close_in_special_functions(birth, death, function):
    result = symq.model("birth-death", birth=birth, death=death).derive("p0").result
    assert result.has(function) and not result.has(sp.Sum)


@pytest.mark.parametrize(
    ("birth", "death", "kind"),
    [
        ("1", "2", "stability"),
        ("1", "1", "null_recurrent"),
        ("2", "1", "transient"),
        ("n+1", "n+3", "stability"),
        ("n+1", "n+1", "null_recurrent"),
        ("n+2", "n", "transient"),
        ("2*4^n", "4^n", "transient"),  # The weights are summable, but the process explodes.
    ],
)
def test_classification(birth, death, kind):
    model = symq.model("birth-death", birth=birth, death=death)
    assert [name for name in CONDITIONS if model.evaluate(name)] == [kind]


def test_a_heavy_tail_has_an_infinite_mean():
    model = symq.model("birth-death", birth="n+1", death="n+a")
    assert model.evaluate("p0", a=1.5) == pytest.approx(1 / 3)
    assert model.evaluate("L", a=1.5) == model.evaluate("Lq", a=1.5) == math.inf
    assert model.evaluate("L", a=4) == pytest.approx(1 / 2)


def test_pasta_is_cited_only_for_poisson_arrivals():
    def cites_pasta(name):
        return any(step.reason == "PASTA" for step in symq.model(name).derive("pn_arrival").steps)

    assert cites_pasta("M/M/1/K") and not cites_pasta("engset")


def test_no_arrivals_gives_the_limit():
    assert symq.model("M/M/c").evaluate("W", lam=0, mu=4, c=3) == 0.25


def test_ten_thousand_servers():
    blocked = 1.0
    for servers in range(1, 10_001):
        blocked = 9990 * blocked / (servers + 9990 * blocked)
    expected = blocked / (1 - 0.999 * (1 - blocked))
    assert symq.model("M/M/c").evaluate("p_wait", lam=9990, mu=1, c=10_000) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("load", [0.5, 1, 1 + 1e-9, 1.00001, 2])
def test_a_hundred_thousand_places(load):
    logs = [n * math.log(load) for n in range(100_001)]
    peak = max(logs)
    weights = [math.exp(log - peak) for log in logs]
    expected = math.fsum(n * weight for n, weight in enumerate(weights)) / math.fsum(weights)
    assert symq.model("M/M/1/K").evaluate("L", lam=load, mu=1, K=100_000) == pytest.approx(expected, rel=1e-9)
