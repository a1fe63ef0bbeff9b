"""Verdicts on single formulas and small documents."""

import json
from pathlib import Path

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import symq
from symq.core.symbols import positive
from symq.rendering.latex_signs import to_latex
from symq.rendering.text_signs import to_text
from tests.cases import DATA

ROWS = [json.loads(line) for line in (DATA / "claims.jsonl").read_text(encoding="utf-8").splitlines()]
RIGHT = ("proved", "agrees")
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=120)


def verdicts(text, **options):
    return [claim.verdict for claim in symq.check(text, **options).claims]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["about"])
def test_model_labelled_claims(row):
    (claim,) = symq.check(row["latex"], row.get("model"), let=row.get("let"), values=row.get("values")).claims
    assert claim.verdict in row["verdicts"]


@pytest.mark.parametrize(
    ("model", "right", "wrong", "options"),
    [
        ("M/M/1", "L = rho/(1-rho)", "L = rho/(1+rho)", {}),
        ("M/M/1", r"L_s = \frac{r}{1-r}", r"L_s = r", {"let": {"L_s": "L", "r": "lambda/mu"}}),
        ("M/M/1", r"\omega_Q = \rho/(\mu-\lambda)", r"\omega_Q = 1/(\mu-\lambda)", {"let": {r"\omega_Q": "Wq"}}),
        ("M/M/1", r"\sigma^2 = \rho/(1-\rho)^2", r"\sigma^2 = \rho/(1-\rho)", {"let": {r"\sigma^2": "var_N"}}),
        ("M/M/1", r"x_i = (1-\rho)\rho^i", r"x_i = \rho^i", {"let": {"x_i": "pn"}}),
        ("M/M/1", r"\E{\Q} = \rho L", r"\E{\Q} = L", {"let": {r"\E{\Q}": "Lq"}}),
        ("M/M/s", r"P(j \geq s) = L_q (1-\rho)/\rho", r"P(j \geq s) = L_q", {"let": {r"P(j \geq s)": "p_wait"}}),
        ("M/M/1", r"G = \frac{1}{1-\rho}", r"G = 1-\rho", {"let": {"G": "1/p0"}}),
        ("M/M/c", r"\lambda < c\mu", r"\lambda < \mu", {}),
        ("M/M/1", r"\rho < 1", r"\rho \le 1", {}),
        ("M/M/1", r"W \ge 1/\mu", "L < L_q", {}),
        ("M/M/c", r"p_n = \frac{a^n}{n!} p_0", r"p_n = a^n p_0", {"assume": ["n <= c"]}),
        ("M/M/c", r"p_n = \frac{a^n}{c!c^{n-c}} p_0 \text{ for } n \ge c", r"p_n = \frac{a^n}{n!} p_0, n \ge c", {}),
        ("M/M/1", r"P'(1) = \lambda/(\mu-\lambda)", r"P'(1) = \rho", {}),
        ("M/M/1", r"E[N(N-1)] = 2\rho^2/(1-\rho)^2", r"E[N^2] = 2\rho^2/(1-\rho)^2", {}),
        ("M/M/1", r"p_0'(t) = -\lambda p_0(t) + \mu p_1(t)", r"p_0'(t) = -\mu p_0(t) + \lambda p_1(t)", {}),
        ("M/M/inf", r"p_0(t) = e^{-\rho(1-e^{-\mu t})}", r"p_0(t) = e^{-\rho(1+e^{-\mu t})}", {}),
        ("M/M/1", r"W = 0,25", r"W = 0,35", {"values": {"lambda": 1, "mu": 5}}),
        (
            "M/M/1",
            r"W = 0.25 \text{ h} = 15 \text{ min}",
            r"0.25 \text{ h} = 25 \text{ min}",
            {"values": {"lambda": 1, "mu": 5}},
        ),
        ("M/G/1", "W_q = 0.75", "W_q = 0.5", {"values": {"lambda": 1, "ES": 0.5, "ES2": 0.75}}),
        ("M/D/1", r"W_q = \frac{\rho}{2\mu(1-\rho)}", r"W_q = \frac{\rho}{\mu(1-\rho)}", {}),
        ("erlang-a", r"\lambda P_{ab} = \theta L_q", r"\mu P_{ab} = \theta L_q", {}),
        ("tandem", r"W = \frac{1}{\mu_1-\lambda} + \frac{1}{\mu_2-\lambda}", r"W = \frac{2}{\mu_1-\lambda}", {}),
        (None, "(a+b)^2 = a^2+2ab+b^2", "(a+b)^2 = a^2+b^2", {}),
        (None, r"\sum_{k=0}^{k=n-1} x^k = \frac{1-x^n}{1-x}", r"\sum_{k=0}^{n} x^k = \frac{1-x^n}{1-x}", {}),
        (None, r"\int_0^\infty e^{-st} dt = 1/s", r"\int_0^\infty t e^{-st} dt = 1/s", {}),
        (None, r"3\frac{1}{4} = 3.25", r"\frac34 + \frac12 = 1.5", {}),
    ],
)
def test_right_and_wrong(model, right, wrong, options):
    assert symq.check(right, model, **options).verdict in RIGHT
    (claim,) = symq.check(wrong, model, **options).claims
    assert claim.verdict == "wrong" and {"left", "right"} <= claim.counterexample.keys()


@pytest.mark.parametrize(
    ("model", "formula", "advice"),
    [
        ("M/M/1", r"L = \frac{\rho}{1+\rho}", "Change the sign of ρ"),
        ("M/M/1/K", r"W = L/\lambda", "Write λ_eff for λ"),
        ("M/M/c/c", r"1/p_0 = \sum_{k=1}^{c} a^k/k!", "Start the sum at 0"),
        ("poisson", r"P_k(t) = \frac{\lambda t}{k!} e^{-\lambda t}", "to the power k"),
        ("M/M/1", r"L_q = \frac{\lambda^2}{\mu-\lambda}", "Divide by μ"),
    ],
)
def test_the_edit_that_mends_a_line_is_named(model, formula, advice):
    (claim,) = symq.check(formula, model).claims
    assert advice in claim.message and symq.check(claim.correction, model).verdict in RIGHT


HEAD = "# M/M/1\n\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"$L = \rho/(1+\rho)$ so $W = L/\lambda = 1/(\mu+\lambda)$", ["wrong", "follows"]),
        (r"$L = \rho/(1+\rho)$ so $W = 1/(\mu+\lambda)$, $W_q = \rho^2 W$", ["wrong", "follows", "wrong"]),
        (r"$\lambda=2$, $\mu=3$, $L = 2.5$, $W = 2.5/2 = 1.25$", ["definition"] * 2 + ["wrong", "follows"]),
        (
            r"$\lambda=2$, $\mu=3$, $L = 2$. If the server is twice as fast, $L = 0.5$",
            ["definition"] * 2 + ["agrees", "undecided"],
        ),
        (r"Ten come in an hour, so $L = 2$ and $10 p_0 = 15 p_1$", ["undecided"] * 2),
        (r"$\lambda = 30$ per hour, $\mu = 1$ per minute, $W = 2$ minutes", ["definition"] * 2 + ["agrees"]),
        (r"Solve $\lambda z^2 + \mu = (\lambda+\mu) z$ with $T = 1/\mu$", ["undecided", "definition"]),
        (r"$\rho = \mu/\lambda$", ["wrong"]),
        (r"It is stable if and only if $\mu < \lambda$.", ["wrong"]),
        (r"If $\lambda > \mu$ the queue grows.", ["definition"]),
        (r"$L = \frac{\rho}{1-\rho$ and $L = \foo$ and $p_0 = 1-\rho$", ["unreadable", "unreadable", "proved"]),
        ("<!-- symq: ignore -->\n$L = \\rho$ <!-- symq: let Z = Lq -->\n\n$Z = \\rho L$", ["proved"]),
        ("<!-- symq: set lambda=1, mu=2 -->\n$L = 1$\n\n# M/M/2\n\n$L = 1$", ["agrees", "undecided"]),
        ("$$\\def\\x{\\x\\x} L = \\x$$ $$L = " + "(" * 500 + "$$ $$ L = 9^{9^{9^9}} $$", ["unreadable"] * 3),
    ],
)
def test_small_documents(text, expected):
    assert verdicts(HEAD + text) == expected


def test_a_known_quantity_is_never_a_definition():
    assert verdicts(r"$$L = \frac{\rho}{3+\rho}$$" + "\n\nNo model.") == ["undecided"]


def test_exit_statuses(run):
    formulas = {"L=rho/(1-rho)": 0, "L=rho": 1, "x=y": 3}
    assert {text: run(f"check --model M/M/1 -e '{text}'").exit_code for text in formulas} == formulas
    Path("n.md").write_text(HEAD + r"$p_0 = 1-\rho$, $L = \foo$")
    assert [run(f"check n.md {flag}").exit_code for flag in ("", "--strict", "--model nope", "-o n.md")] == [0, 3, 2, 2]
    assert run("check missing.tex").exit_code == 2 and run("check -", input=HEAD + "$L = 1/\\rho$").exit_code == 1


def test_many_files_give_a_table_and_json(run):
    for name, formula in (("a", r"\rho/(1-\rho)"), ("b", r"\rho")):
        Path(f"{name}.md").write_text(f"{HEAD}text\n$$L = {formula}$$")
    assert "b.md:4: wrong" in (text := run("check .").stdout) and "File" in text
    document = json.loads(run("check a.md b.md --json").stdout)
    assert [(claim["file"], claim["line"], claim["verdict"]) for claim in document["claims"]] == [
        ("a.md", 4, "proved"),
        ("b.md", 4, "wrong"),
    ]
    assert {"latex", "message", "counterexample", "links"} <= document["claims"][0].keys() and document["schema"] == 1


def test_the_page_keeps_text_as_text(run):
    Path("n.md").write_text(HEAD + r"<script>alert(1)</script> $L = \rho \text{ <img src=x onerror=alert(1)>}$")
    run("check n.md -o n.html")
    page = Path("n.html").read_text(encoding="utf-8")
    assert "<math" in page and "<script" not in page and "<img" not in page


LETTERS = st.sampled_from([*map(positive, ("lambda", "mu", "x", "y")), sp.Integer(2), sp.Rational(3, 7)])
EXPRESSIONS = st.recursive(
    LETTERS,
    lambda inner: st.one_of(
        st.builds(sp.Add, inner, inner),
        st.builds(sp.Mul, inner, inner),
        st.builds(lambda a, b: a / (1 + b), inner, inner),
        st.builds(lambda a, b: a + sp.exp(-b), inner, LETTERS),
        st.builds(lambda a: sp.sqrt(a) ** 3, inner),
    ),
    max_leaves=6,
)


@seeded
@given(EXPRESSIONS)
def test_printing_then_reading_gives_the_same_expression(expr):
    from symq.reading.notes import chains, lexer, macros, statements

    for text in (to_latex(expr), to_text(expr)):
        (statement,) = statements.statements_of(lexer.tokens_of(macros.lexemes(f"Z = {text}")))
        read = chains.chain_of(statement, set()).sides[1]
        point = {"lambda": 0.7, "mu": 1.9, "x": 0.3, "y": 2.3}
        left, right = (float(side.subs({s: point[s.name] for s in side.free_symbols})) for side in (read, expr))
        assert left == pytest.approx(right), text


PIECES = [
    *"LWpnec0129.,()[]{}+-/^_=<|!&$%' \n#",
    "\\\\",
    "...",
    r"\frac",
    r"\sum",
    r"\rho",
    r"\mu",
    r"\text",
    r"\left",
    r"\int",
    r"\lim",
]
PIECES += [
    r"\begin{cases}",
    r"\end{cases}",
    r"\quad",
    r"\to",
    r"\bar",
    r"\def",
    r"\infty",
    "E[",
    "P(",
    "d",
    r"\sqrt",
    "M/M/c",
    "$$",
]


@settings(seeded, max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=14).map("".join) | st.text(max_size=20))
def test_any_text_gets_verdicts(text):
    for whole in (f"L = {text}", f"{HEAD}${text}$ {text}"):
        assert all(claim.message for claim in symq.check(whole, "M/M/1").claims if claim.verdict not in RIGHT)


@pytest.mark.parametrize(
    ("slip", "head"),
    [
        (r"P(W_q > t) = \rho e^{-\mu(1+\rho)t}", r"\operatorname{P}(W_q > t)"),
        (r"E[T_q] = \rho/(\mu+\lambda)", r"\operatorname{E}[T_q]"),
        (r"E[z^N] = (1-\rho)/(1+\rho z)", r"\operatorname{E}[z^N]"),
    ],
)
def test_a_correction_writes_means_and_probabilities_as_people_do(slip, head):
    correction = symq.check(slip, model="M/M/1").claims[0].correction
    assert correction.startswith(f"{head} = ") and symq.check(correction, model="M/M/1").verdict in ("proved", "agrees")
