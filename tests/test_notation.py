import re

import pytest

import symq


def text(name, quantity, **style):
    return symq.model(name).derive(quantity).render(**style)


@pytest.mark.parametrize(
    ("name", "quantity", "notation", "shown"),
    [
        ("M/M/1", "L", "expectation", "E[N] = Σ_{n=0}^∞ n p_n"),
        ("M/M/c", "Wq", "expectation", "E[T_q] = E[N_q]/λ_eff"),
        ("machine-repair", "L", "expectation", "E[X] = "),
        ("M/M/inf", "L_t", "expectation", "E[N(t)] = "),
        ("M/G/1", "W", "angle", "⟨T⟩ = ⟨T_q⟩ + ⟨S⟩"),
    ],
)
def test_presets(name, quantity, notation, shown):
    page = text(name, quantity, notation=notation)
    assert shown in page and not re.search(r"π|\b[LW](_q)?\b", page)


def test_a_new_letter_takes_its_subscripts_along():
    page = text("M/M/c", "W", rename={"lambda": "alpha", "c": "m", "pi_n": "q_n", "Lq": r"\bar{Q}"})
    assert "α_eff" in page and "q_0" in page and "Q\u0304" in page and not re.search(r"λ|π|L_q|\bc\b", page)
    assert r"\bar{Q} &=" in symq.model("M/M/1").derive("Lq").render("latex", rename={"L_q": "bar(Q)"})


def test_letters_can_be_swapped_and_nothing_lingers():
    assert "L = ρ/(1 - ρ) = μ/(λ - μ)" in text("M/M/1", "L", rename={"lambda": "mu", "mu": "lambda"})
    assert "L = ρ/(1 - ρ) = λ/(μ - λ)" in text("M/M/1", "L")


@pytest.mark.parametrize(
    ("name", "style", "cause"),
    [
        ("M/M/1", {"rename": {"lambda": "mu"}}, "clash: 'lambda' and 'mu'"),
        ("M/M/1", {"rename": {"n": "j"}}, "clash"),
        ("M/M/1", {"rename": {"rho": "w_1"}}, "clash"),
        ("M/M/inf", {"rename": {"a": "e"}}, "clash"),
        ("balking", {"notation": "expectation"}, "clash"),
        ("M/M/1", {"rename": {"theta": "x"}}, "no symbol theta"),
        ("M/M/1", {"rename": {"mu": r"\input{x}"}}, "not a name"),
        ("M/M/1", {"notation": "angel"}, "Did you mean 'angle'"),
    ],
)
def test_refusals(name, style, cause):
    with pytest.raises(symq.SymqError, match=cause):
        text(name, "L", **style)
