"""M/G/1, G/M/1 and the laws of times, against embedded chains, phase-type generators and quadrature."""

import math

import numpy as np
import pytest
import sympy as sp

import symq
from symq.reference import embedded
from symq.reference.birth_death import Solved
from symq.reference.phases import Phases, SingleServer, exponential
from tests.cases import BIRTH_DEATH, GAPS, RATES, SERVICES, declared, each


def close(expected, rel=1e-8):
    return pytest.approx(expected, rel=rel, abs=1e-11)


def evaluator(name, options, values):
    model = symq.model(name, **options)
    order = "r" if "k" in model.parameters else "k"
    return lambda quantity, **at: model.evaluate(
        quantity, **values, **{order if a == "k" else a: v for a, v in at.items()}
    )


def assert_law(value, law, moments=(3,)):
    states = np.arange(len(law), dtype=float)
    mean = states @ law
    assert [value("p0"), value("L"), value("var_N")] == close([law[0], mean, (states - mean) ** 2 @ law])
    assert [value("pn", n=n) for n in (0, 1, 2, 7)] == close(law[[0, 1, 2, 7]])
    assert [value("pgf", z=z) for z in (0, 0.6, 1)] == close([z**states @ law for z in (0, 0.6, 1)])
    assert [value("N_moment", k=k) for k in moments] == close([states**k @ law for k in moments], 1e-6)


def assert_time(value, name, passage, has_law=True):
    assert value(name if name != "busy" else "busy_mean") == close(passage.moment(1))
    assert [value(f"{name}_moment", k=k) for k in (1, 2, 3)] == close([passage.moment(k) for k in (1, 2, 3)], 1e-7)
    assert [value(f"{name}_lst", s=s) for s in (0, 0.7, 9)] == close([1, passage.lst(0.7), passage.lst(9)])
    law = "pdf" if name == "busy" else "cdf"
    times = (0, 0.4, 3) if has_law else ()
    assert [value(f"{name}_{law}", t=t) for t in times] == close([getattr(passage, law)(t) for t in times])


@each(SERVICES)
def test_any_service_agrees_with_the_chain_at_departures(name, options, values):
    value, (system, point), rate = evaluator(name, options, values), declared(name, options, values), values["lam"]
    matrix = embedded.upward_walk(embedded.poisson_counts(system.service, point, rate))
    law = embedded.stationary(matrix)
    assert_law(value, law)
    states = np.arange(len(law), dtype=float)
    assert value("Lq") == close(np.maximum(states - 1, 0) @ law)
    assert value("pn_arrival", n=2) == value("pn_departure", n=2) == close(law[2])
    assert value("W_lst", s=0.5) == close((1 - 0.5 / rate) ** states @ law)
    assert value("W_moment", k=2) == close(states * (states - 1) @ law / rate**2, 1e-7)
    assert [value("served_pn", n=n) for n in (1, 4)] == close([embedded.steps_to_empty(matrix, n) for n in (1, 4)])
    assert value("served_pgf", z=0.3) == close(sum(0.3**n * embedded.steps_to_empty(matrix, n) for n in range(1, 22)))
    period = value("busy_lst", s=0.4)
    assert period == close(
        embedded.expectation(system.service, point, lambda x: math.exp(-x * (0.4 + rate - rate * period)))
    )
    assert period < 1 and value("p_never_empty", i=2) == 0
    overloaded = embedded.upward_walk(embedded.poisson_counts(system.service, point, 3))
    assert evaluator(name, options, values | {"lam": 3})("p_never_empty", i=2) == close(embedded.escape(overloaded)[2])


@each(GAPS)
def test_any_gaps_agree_with_the_chain_at_arrivals(name, options, values):
    value, (system, point) = evaluator(name, options, values), declared(name, options, values)
    law = embedded.stationary(embedded.downward_walk(embedded.poisson_counts(system.arrival, point, values["mu"])))
    assert [value("pn_arrival", n=n) for n in (0, 3)] == close(law[[0, 3]])
    assert value("beta") == value("p_wait") == close(law[1] / law[0])
    assert value("Wq") == close(np.arange(len(law)) @ law / values["mu"])
    slow = embedded.escape(embedded.downward_walk(embedded.poisson_counts(system.arrival, point, 0.4)))
    assert [evaluator(name, options, values | {"mu": 0.4})("p_never_empty", i=i) for i in (0, 3)] == close(slow[[0, 3]])


def erlang(phases, rate):
    return Phases([1] + [0] * (phases - 1), (rate * (np.eye(phases, k=1) - np.eye(phases))).tolist())


COX = Phases([0.6, 0.4, 0], [[-3, 2, 0], [0, -4, 3], [1, 0, -5]])
MIXED = Phases([0.3, 0.7], [[-0.9, 0], [0, -3]])
POISSON, SLOW = exponential(1.3), exponential(0.4)
PHASE_TYPE = {
    "M/E_2/1": ("M/E_2/1", {}, RATES, SingleServer(POISSON, erlang(2, 3.4))),
    "M/E_3/1": ("M/E_3/1", {}, RATES, SingleServer(POISSON, erlang(3, 5.1))),
    "M/E_k/1": ("M/E_k/1", {}, {**RATES, "k": 4}, SingleServer(POISSON, erlang(4, 6.8))),
    "M/H_2/1": (*SERVICES["H_2"], SingleServer(exponential(0.8), MIXED)),
    "phase": ("M/G/1", {"service": f"phase({COX.start}, {COX.rates})"}, {"lam": 0.4}, SingleServer(SLOW, COX)),
    "transform": (
        "M/G/1",
        {"service": "transform(b^2/(b+s)^2)"},
        {"lam": 1.3, "b": 4},
        SingleServer(POISSON, erlang(2, 4)),
    ),
    "E_2/M/1": ("E_2/M/1", {}, RATES, SingleServer(erlang(2, 2.6), exponential(1.7))),
    "H_2/M/1": ("G/M/1", {"arrival": "hyperexp(0.3,0.9,3)"}, {"mu": 3}, SingleServer(MIXED, exponential(3))),
    "vacations": (
        "M/E_2/1",
        {"vacation": "erlang(2,v)"},
        {**RATES, "v": 3},
        SingleServer(POISSON, erlang(2, 3.4), vacation=erlang(2, 3)),
    ),
    "pairs": ("M/E_2/1", {"batch": "2"}, {"lam": 0.4, "mu": 1.7}, SingleServer(SLOW, erlang(2, 3.4), batch={2: 1})),
    "batches": (
        "M/M/1",
        {"batch": "z/2+z^3/2"},
        {"lam": 0.4, "mu": 1.7},
        SingleServer(SLOW, exponential(1.7), batch={1: 0.5, 3: 0.5}),
    ),
}


@pytest.mark.parametrize(("name", "options", "values", "queue"), PHASE_TYPE.values(), ids=PHASE_TYPE)
def test_phase_type_laws_agree_with_the_generator(name, options, values, queue):
    value = evaluator(name, options, values)
    assert_law(value, queue.numbers())
    assert_time(value, "Wq", queue.time(is_wait=True))
    assert_time(value, "W", queue.time(is_wait=False))
    assert value("p_wait") == close(1 - queue.time(is_wait=True).cdf(0))
    if "busy_lst" in symq.model(name, **options).quantities:
        assert_time(value, "busy", queue.busy_period())


def test_busy_period_and_last_come_waits_of_the_markovian_queue():
    queue = SingleServer(POISSON, exponential(1.7), capacity=400)
    assert_time(evaluator("M/M/1", {}, RATES), "busy", queue.busy_period())
    assert_time(evaluator("M/M/1/LCFS", {}, RATES), "Wq", queue.last_come_wait())
    assert_time(evaluator("M/M/1/LCFS-PR", {}, RATES), "W", queue.busy_period())
    assert symq.model("M/M/1").derive("busy_pdf").result.has(sp.besseli)


def test_last_come_waits_with_any_service():
    queue = SingleServer(exponential(0.8), MIXED)
    assert_time(evaluator("M/H_2/1/LCFS", {}, SERVICES["H_2"][2]), "Wq", queue.last_come_wait())


@pytest.mark.parametrize(("rate", "places"), [(1.3, 9), (1.7, 8), (4, 30)])
def test_a_finite_room(rate, places):
    queue = SingleServer(exponential(rate), erlang(2, 3.4), capacity=places)
    value, law = evaluator(f"M/E_2/1/{places}", {}, {"lam": rate, "mu": 1.7}), queue.numbers()
    assert_law(value, law)
    assert [value("p_block"), value("p_wait"), value("pn", n=places)] == close([law[-1], law[1:-1].sum(), law[-1]])
    assert value("Wq") + 1 / 1.7 == close(value("W")) == np.arange(places + 1) @ law / (rate * (1 - law[-1]))


WAITS = {
    key: BIRTH_DEATH[key] for key in ("M/M/1", "M/M/2", "M/M/c", "M/M/1/K", "M/M/c/K", "machine-repair", "discouraged")
}
WAITS |= {
    "equal rates": ("M/M/c", {}, {"lam": 3.4, "mu": 1.7, "c": 3}),
    "c = 1": ("M/M/c", {}, {**RATES, "c": 1}),
    "c = 1, finite": ("M/M/c/K", {}, {**RATES, "c": 1, "K": 4}),
    "K = c": ("M/M/c/K", {}, {**RATES, "c": 3, "K": 3}),
    "own rates": ("birth-death", {"birth": "3/(n+1)", "death": "min(n,3)/2"}, {}),
}


@each(WAITS)
def test_markovian_waits_agree_with_a_tagged_customer(name, options, values):
    value, reference = evaluator(name, options, values), Solved(*declared(name, options, values))
    assert_time(value, "W", reference.time(is_wait=False))
    if values.get("K", 0) != values.get("c"):
        assert_time(value, "Wq", reference.time(is_wait=True))


def test_the_wait_with_a_constant_service_integrates_to_its_transform():
    from scipy.integrate import quad

    value = evaluator("M/D/1", {}, {"lam": 0.6, "mu": 1})
    for time in ("Wq", "W"):
        parts = [
            quad(lambda t, time=time: 3 * math.exp(-3 * t) * value(f"{time}_cdf", t=t), a, a + 1)[0] for a in range(8)
        ]
        assert sum(parts) == close(value(f"{time}_lst", s=3), 1e-7)
    assert value("Wq_cdf", t=200) == close(1)


@pytest.mark.parametrize(("servers", "rate"), [(2, 1.5), (5, 4.5), (12, 3)])
def test_constant_service_at_several_servers(servers, rate):
    from scipy.stats import poisson

    law = embedded.stationary(embedded.upward_walk(poisson.pmf(np.arange(400), rate), servers))
    expected = np.maximum(np.arange(400) - servers, 0) @ law
    assert symq.model("M/D/c").evaluate("Lq", lam=rate, mu=1, c=servers) == close(expected, 1e-6)
    assert symq.model(f"M/D/{servers}").evaluate("W", lam=rate, mu=1) == close(expected / rate + 1)


def test_the_series_shown_for_constant_service_is_the_mean_wait():
    from symq.api.questions import Questions
    from symq.methods.solver import evaluated

    questions = Questions("M/D/c", {})
    values = questions.values({"lam": 1, "mu": 1, "c": 3}.items())
    (solution,) = questions.solve(["Wq"], values)
    steps = [step for section in solution.answer.sections for step in section.steps]
    series = next(step.rhs for step in steps if step.theorem == "Spitzer's identity")
    assert float(evaluated(solution.work.scope.unfold(series), values, 12)) == close(
        symq.model("M/D/3").evaluate("Wq", lam=1, mu=1)
    )


EXACT = ["p0", "pn", "pgf", "L", "Lq", "W", "Wq", "var_N", "p_wait", "W_lst", "Wq_lst", "W_cdf", "Wq_cdf"]


@pytest.mark.parametrize(
    ("name", "options"), [("M/G/1", {"service": "exponential(mu)"}), ("G/M/1", {"arrival": "exponential(lambda)"})]
)
def test_exponential_laws_reduce_exactly(name, options):
    model, markovian = symq.model(name, **options), symq.model("M/M/1")
    for quantity in EXACT:
        gap = model.derive(quantity).result - markovian.derive(quantity).result
        for state in range(3):
            assert sp.simplify(gap.subs({x: state for x in gap.free_symbols if x.name == "n"})) == 0, quantity


@pytest.mark.parametrize("route", ["residual", "squaring", "pgf"])
@pytest.mark.parametrize(
    "given", [{"ES": 0.5, "ES2": 0.75}, {"mu": 2, "VarS": 0.5}, {"ES": 0.5, "cs2": 2}, {"ES2": 0.75, "VarS": 0.5}]
)
def test_every_route_and_any_moments_give_the_same_mean(route, given):
    model = symq.model("M/G/1", via=route)
    assert [model.evaluate(name, lam=1, **given) for name in ("L", "Lq", "W", "Wq")] == [1.25, 0.75, 1.25, 0.75]


def test_general_moments_agree_with_a_concrete_law():
    moments = {f"ES{k if k > 1 else ''}": math.factorial(k + 1) / 3.4**k for k in range(1, 8)}
    queue, value = SingleServer(SLOW, erlang(2, 3.4)), evaluator("M/G/1", {}, {"lam": 0.4, **moments})
    assert value("Wq_moment", k=6) == close(queue.time(is_wait=True).moment(6), 1e-6)
    assert value("busy_moment", k=6) == close(queue.busy_period().moment(6))


@pytest.mark.parametrize("name", ["M/G/inf", "M/G/3/3", "M/G/1/PS", "M/G/3/PS", "M/G/1/LCFS-PR", "M/G/1/5/PS"])
def test_insensitive_queues_have_the_law_of_their_twin(name):
    twin = symq.model(name.replace("G", "M"))
    for quantity, at in (("pn", {"n": 2}), ("L", {}), ("W", {})):
        expected = twin.evaluate(quantity, lam=0.7, mu=1.25, **at)
        assert symq.model(name, service="uniform(a,b)").evaluate(quantity, lam=0.7, a=0.1, b=1.5, **at) == close(
            expected
        )
        assert symq.model(name).evaluate(quantity, lam=0.7, ES=0.8, **at) == close(expected)


def test_without_a_queue_the_time_in_the_system_is_the_service():
    value = evaluator("M/G/inf", {"service": "uniform(1,3)"}, {"lam": 5})
    assert [value("W_cdf", t=t) for t in (0.5, 1.5, 4)] == [0, 0.25, 1]
    assert [value("W_moment", k=2), value("Wq_cdf", t=0), value("var_W")] == close([13 / 3, 1, 1 / 3])


def test_infinite_moments_are_reported():
    value = evaluator("M/G/1", {"service": "density(a/t^(a+1), 1, inf)"}, {"lam": 0.1})
    assert value("L", a=1.5) == value("Wq_moment", a=2.5, k=2) == value("busy_moment", a=2, k=2) == math.inf
    assert [value("Wq", a=3), value("p0", a=1.5)] == close([0.3 / 1.7, 0.7])
    assert symq.model("M/G/1").evaluate("Wq", lam=1, ES=0.5, ES2="inf") == math.inf
    with pytest.raises(symq.SymqError, match="infinite"):
        value("L", a=1)


def test_a_density_without_closed_forms_is_integrated():
    lognormal = symq.model("M/G/1", service="exp(-log(t)^2/2)/(t*sqrt(2*3.14159265358979323846264338327950288))")
    assert lognormal.evaluate("Wq", lam=0.2) == close(0.1 * math.e**2 / (1 - 0.2 * math.sqrt(math.e)))


def test_approximations_are_labelled_in_every_output(run):
    values = "--set lambda=1 --set mu=2 --set ca2=1 --set cs2=1"
    assert "≈ 0.5" in run(f"eval G/G/1 Wq {values}").stdout
    assert "approximation" in run(f"eval G/G/1 L {values} --json").stderr
    assert r"\approx" in run("derive G/G/c W --format latex").stdout
    assert '"approximate": true' in run("derive M/G/c Lq --format json").stdout
    expected = symq.model("M/M/3").evaluate("Wq", lam=5, mu=2)
    assert symq.model("G/G/c").evaluate("Wq", lam=5, mu=2, c=3, ca2=0.5, cs2=2.5) == close(1.5 * expected)
    assert symq.model("E_2/D/1").evaluate("Wq", lam=1, mu=2) == close(0.125)


def test_littles_law():
    law = symq.model("little")
    assert [law.evaluate("L", lam=3, W=2), law.evaluate("W", lam=3, L=6), law.evaluate("throughput", L=6, W=2)] == [
        6,
        2,
        3,
    ]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("derive M/G/1 L --service 2*exp(-t)", "integrates to 2, not 1"),
        ("derive M/G/1 L --service a*exp(-b*t)", "integrates to a/b"),
        ("derive M/G/1 L --service 1/(1+t)", "integrates to inf"),
        ("derive M/G/1 L --service 'density(4*t-1, 0, 1)'", "negative"),
        ("derive M/G/1 L --service 2/(1+s)", "not 1"),
        ("derive M/G/1 L --service 1/(1+s^2)", "wrong sign"),
        ("derive M/G/1 L --service uniform(3,1)", "lower end"),
        ("derive M/G/1 L --service unifrom(1,3)", "Did you mean 'uniform'"),
        ("derive M/G/1 L --service erlang(2.5,1)", "whole number"),
        ("derive M/G/1 L --service hyperexp(2,1,3)", "more than 1"),
        ("derive M/G/1 L --service 'phase([1,0],[[-1,2],[0,-1]])'", "row"),
        ("derive M/D/1 L --service uniform(1,3)", "already fixes"),
        ("eval M/G/1 L --set lambda=1 --set ES=0.5 --set ES2=0.1", "variance would be negative"),
        ("eval M/G/1 L --set lambda=1 --set ES=0.5 --set ES2=1 --set ES3=1", "impossible"),
        ("eval M/G/1 L --set lambda=1 --set ES=0.5 --set mu=3", "contradicts"),
        ("eval M/G/1 L --set lambda=3 --set ES=0.5 --set ES2=1", "unstable"),
        ("eval M/G/1 L --set lambda=1 --set ES=0.5", "needs ES2"),
        ("eval M/G/1 pn --set lambda=1 --set ES=0.5 --set n=2", "give the distribution"),
        ("derive M/G/1 W_moment --set k=13", "limited to 12"),
        ("derive G/G/1 pn", "no exact result for pn of G/G/1. On offer are: stability"),
        ("derive G/G/2/5", "On offer"),
        ("derive M/G/1 L --via sqaring", "Did you mean 'squaring'"),
    ],
)
def test_bad_laws_get_one_message(run, line, cause):
    result = run(line)
    assert result.exit_code == 2 and cause in result.stderr and result.stderr.count("\n") == 1


def test_a_line_that_puts_in_an_approximation_is_one():
    lines = [step.latex for step in symq.model("G/G/1").derive("L").steps if "c_a^2 + c_s^2" in step.latex]
    assert len(lines) == 3 and all(r"\approx" in line for line in lines)
