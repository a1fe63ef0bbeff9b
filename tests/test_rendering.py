import os
import subprocess
import sys
from contextlib import suppress

import pytest
import sympy as sp

import symq
from symq.api.questions import Questions
from symq.core.errors import NoAnswer
from symq.core.symbols import K, c, lam, mu, n, positive
from symq.rendering.formats import render
from symq.rendering.latex_signs import escaped, to_latex
from symq.rendering.text_signs import to_text
from tests.cases import BIRTH_DEATH, DATA, GAPS, SERVICES, each
from tests.tex import assert_fits, needs_tex

rho, a = positive("rho"), positive("a")


@pytest.mark.parametrize(
    ("expr", "latex", "text"),
    [
        (rho / (1 - rho), r"\frac{\rho}{1 - \rho}", "ρ/(1 - ρ)"),
        (lam / (mu - lam), r"\frac{\lambda}{\mu - \lambda}", "λ/(μ - λ)"),
        ((1 - rho) * rho**n, r"(1 - \rho) \rho^n", "(1 - ρ) ρ^n"),
        (lam / (c * mu), r"\frac{\lambda}{c \mu}", "λ/(c μ)"),
        (rho ** (K - c + 1), r"\rho^{K-c+1}", "ρ^(K-c+1)"),
        (a**n / sp.factorial(n), r"\frac{a^n}{n!}", "a^n/n!"),
        (2 * 3**n, r"2 \cdot 3^n", "2 · 3^n"),
        (-1 / (n + 1), r"-\frac{1}{n + 1}", "-1/(n + 1)"),
        (positive("rate_in"), r"\mathit{rate}_{\mathrm{in}}", "rate_in"),
    ],
)
def test_textbook_forms(expr, latex, text):
    assert (to_latex(expr), to_text(expr)) == (latex, text)


def report(name, options, values, quantities=None):
    """Of every quantity that the model can answer."""
    questions = Questions(name, options)
    settings, answered = questions.values({"k": 3, **values}.items()), []
    for quantity in quantities or questions.solver.quantities:
        with suppress(NoAnswer):
            answered += [quantity] * len(questions.solve([quantity], settings))
    return questions.report(answered, settings)


GENERAL = {
    "general": ("birth-death", {}, {}),
    "general balking": ("balking", {}, {}),
    "general and finite": ("birth-death", {"capacity": "K", "servers": "c"}, {}),
    "long rates": (
        "birth-death",
        {"birth": "arrival_rate*first/(n+second)", "death": "mu_1 if n<3 else mu_2 if n<9 else mu_3*n"},
        {},
    ),
}


GENERAL |= {
    name: (name, {}, {})
    for name in (
        "M/G/1",
        "G/M/1",
        "M/G/1/LCFS",
        "M/G/1/PP",
        "M/G/1/K",
        "M/D/c",
        "G/G/c",
        "M/G/c/PS",
        "M/G/inf",
        "little",
    )
}
GENERAL |= {
    "squaring": ("M/G/1", {"via": "squaring"}, {"lam": 1, "mu": 2, "VarS": 1}),
    "by the pgf": ("M/E_3/1", {"via": "pgf"}, {"lam": 1, "mu": 2, "n": 2, "t": 1, "z": 0.5, "s": 1}),
    "batches": ("M/G/1", {"batch": "G"}, {}),
    "vacations": ("M/D/1", {"vacation": "exponential(v)"}, {}),
    "poisson": ("poisson", {}, {"lam": 1, "t": 2, "n": 3}),
    "yule": ("yule", {}, {}),
    "pure-birth": ("pure-birth", {}, {}),
    "linear": ("linear-birth-death", {}, {"lam": 1, "mu": 2, "t": 1, "i": 2, "n": 1}),
    "tandem": ("tandem", {}, {"lam": 1, "mu_1": 2, "mu_2": 3}),
    "open": (str(DATA / "open.toml"), {}, {}),
    "closed": (str(DATA / "closed.toml"), {}, {"n": 1}),
    "three classes": ("M/M/1/PNP", {"classes": 3}, {}),
}


@needs_tex
@each(BIRTH_DEATH | GENERAL | SERVICES | GAPS)
def test_every_report_compiles_and_fits(name, options, values):
    assert_fits(render(report(name, options, values), "latex"), is_draft=True)


@needs_tex
def test_fragments_of_every_detail_go_into_one_document():
    parts = [
        render(report(name, {}, {}, ["L", "W"]), "fragment", detail)
        for name, detail in (("M/M/1", "brief"), ("M/M/c", "normal"), ("M/M/c/K", "full"))
    ]
    preamble = r"\documentclass{article}" + parts[0].splitlines()[0].partition("needs")[2]
    assert_fits(preamble + "\n\\begin{document}\n" + "\n".join(parts) + "\\end{document}\n")


@needs_tex
def test_text_stays_text():
    text = escaped(r"R&D 100% #1 a_b $x$ \input{secret} <é> ~^ 中")
    assert "\\input" not in text
    assert_fits(
        r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{lmodern}\begin{document}"
        + text
        + r"\end{document}"
    )


def test_brief_keeps_the_results_and_the_names_in_them():
    brief = symq.model("M/M/c").derive("Lq").render(detail="brief")
    assert all(f"{name} = " in brief for name in ("L_q", "π_0", "ρ", "a"))
    assert "Σ_{n=c}" not in brief


def test_output_does_not_depend_on_the_order_of_sets():
    command = [sys.executable, "-m", "symq", "derive", "birth-death", "p_ruin", "passage_up", "p0"]
    command += ["--birth", "lambda if n < b else lambda/2", "--death", "mu*min(n, c)"]
    runs = [
        subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": seed}, capture_output=True, check=True)
        for seed in "123"
    ]
    assert len({run.stdout for run in runs}) == 1


@pytest.mark.parametrize(
    ("values", "rates"),
    [({"b": 9, "c": 2}, "λ λ λ λ λ λ λ/2 λ/2"), ({"b": 2, "c": 9}, "λ λ λ λ/2 λ/2 λ/2 λ/2 λ/2")],
)
def test_a_diagram_orders_thresholds_as_the_derivation_does(values, rates):
    queue = symq.model("birth-death", birth="lambda if n < b else lambda/2", death="mu*min(n, c)")
    arrows = next(line for line in queue.derive("p0", **values).render().splitlines() if "→" in line)
    assert arrows.replace("→", "").split() == rates.split()
