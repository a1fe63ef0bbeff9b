import numpy as np
import pytest
import sympy as sp

import symq


def test_a_derivation_has_a_plain_result_conditions_and_marked_steps():
    derivation = symq.model("M/M/c").derive("Lq")
    assert {symbol.name for symbol in derivation.result.free_symbols} == {"lambda", "mu", "c"}
    assert all(type(part).__module__.startswith("sympy") for part in sp.preorder_traversal(derivation.result))
    assert [str(condition) for condition in derivation.conditions] == ["lambda < c*mu"]
    assert {step.status for step in derivation.steps} == {"proved", "tested", "cited", "definition"}
    assert all(step.reason and step.latex for step in derivation.steps)
    assert derivation.latex().startswith(r"\documentclass")


def test_sympy_gives_the_result_the_same_value():
    result = symq.model("M/M/c").derive("Lq").result
    values = {"lambda": 9, "mu": 5, "c": 2}
    assert result.subs({symbol: values[symbol.name] for symbol in result.free_symbols}).doit() == sp.Rational(729, 95)


@pytest.mark.parametrize("servers", [1, 2, 5])
def test_fixed_values_leave_the_result(servers):
    model = symq.model("M/M/c", c=servers)
    assert model.parameters == ["lambda", "mu"]
    assert {symbol.name for symbol in model.derive("L").result.free_symbols} == {"lambda", "mu"}
    assert model.evaluate("L", lam=1, mu=2) == symq.model("M/M/c").evaluate("L", lam=1, mu=2, c=servers)


def test_the_users_letters_are_kept_and_the_usual_ones_still_work():
    model = symq.model("M/M/s/m")
    assert {symbol.name for symbol in model.derive("L").result.free_symbols} == {"lambda", "mu", "s", "m"}
    assert model.evaluate("L", lam=3, mu=2, s=2, m=5) == model.evaluate("L", lam=3, mu=2, c=2, K=5)


def test_n_may_name_the_servers():
    expected = symq.model("M/M/c").evaluate("pn", lam=3, mu=2, c=2, n=3)
    assert symq.model("M/M/n").evaluate("pn", lam=3, mu=2, n=2, j=3) == expected
    assert symq.model("M/M/n").evaluate("pn", lam=3, mu=2, c=2, n=3) == expected


def test_lambdify_broadcasts():
    waits = symq.model("M/M/c").lambdify("p_wait")(lam=np.array([0.5, 0.9]), mu=1.0, c=np.array([[1], [2]]))
    assert waits == pytest.approx(np.array([[0.5, 0.9], [0.1, 0.81 / 2.9]]))


def test_rates_may_be_sympy_expressions():
    rate, state = sp.symbols("lam n")
    assert symq.model("birth-death", birth=rate / (state + 1), death=2).evaluate("L", lam=3) == pytest.approx(1.5)


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: symq.model(3),
        lambda: symq.model("M/M/1", birth="1"),
        lambda: symq.model("M/M/2", c=3),
        lambda: symq.model("M/M/1").derive(None),
        lambda: symq.model("M/M/1").derive("L").render("word"),
        lambda: symq.model("M/M/1").evaluate("L", lam=float("nan"), mu=1),
        lambda: symq.model("M/M/1").evaluate("L", lam=[1, 2], mu=3),
        lambda: symq.model("M/M/1").evaluate("pn", lam=1, mu=3, n=-1),
        lambda: symq.model("M/M/1").evaluate("pgf", lam=1, mu=2, z=3),
        lambda: symq.model("M/M/1").evaluate("N_moment", lam=1, mu=2, k=1000),
        lambda: symq.model("M/M/1").lambdify("L")(lam=np.ones(2), mu=np.ones(3)),
        lambda: symq.model("birth-death").evaluate("L"),
    ],
)
def test_every_mistake_is_a_symq_error(mistake):
    with pytest.raises(symq.SymqError):
        mistake()
