from contextlib import suppress
from fractions import Fraction

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from symq import SymqError
from symq.core.symbols import lam, mu, n, positive, sequence
from symq.reading.expressions import read_expression
from symq.reading.kendall import read_kendall
from symq.reading.values import read_value

c = positive("c")
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=300)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("lambda/(n+1)", lam / (n + 1)),
        (r"\frac{\lambda}{n+1}", lam / (n + 1)),
        ("λ/cμ", lam / (c * mu)),
        ("min(n,c)*mu", sp.Min(n, c) * mu),
        (r"\min\{n,c\}\mu", sp.Min(n, c) * mu),
        ("mu n²", mu * n**2),
        ("-n^2", -(n**2)),
        ("2^3^2", 512),
        ("2c!", 2 * sp.factorial(c)),
        (r"\frac12\mu", mu / 2),
        ("0.1*lam", lam / 10),
        ("e^(-n)", sp.exp(-n)),
        ("lambda*p_n", lam * sequence("p")(n)),
        ("mu if n<3 else 2*mu", sp.Piecewise((mu, n < 3), (2 * mu, True))),
        (
            r"\begin{cases} n\mu, & n < c, \\ c\mu & \text{otherwise}\end{cases}",
            sp.Piecewise((n * mu, n < c), (c * mu, True)),
        ),
    ],
)
def test_rates(text, expected):
    assert read_expression(text, "the rate") == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("(n+1", "never closed"),
        ("n+", "must follow"),
        ("1/2 mu", "ambiguous"),
        ("0,5", "point"),
        ("1/0", "division by zero"),
        ("sqrt(-1)", "not a real number"),
        ("mu if n<3", "else"),
        ("open(n)", "not a function"),
        ("lambda x: x", "never run"),
        ("100000!", "too large"),
        ("n+" * 2000 + "1", "too long"),
    ],
    ids=lambda value: value[:20],
)
def test_a_refusal_names_the_cause(text, cause):
    with pytest.raises(SymqError, match=cause):
        read_expression(text, "the rate")


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("m/m/1", "M/M/1"),
        ("M/M/∞", "M/M/inf"),
        ("M/M/c/inf/inf/FIFO", "M/M/c"),
        ("(M/M/c):(FCFS/K/∞)", "M/M/c/K"),
        ("M/G/1-PS", "M/G/1/PS"),
        ("GI/M/1", "G/M/1"),
        ("$M/E_{3}/1$", "M/E_3/1"),
        ("M/Ek/1", "M/E_k/1"),
        ("M/M/4/40/400/LIFO", "M/M/4/40/400/LCFS"),
    ],
)
def test_kendall_notation(text, name):
    assert read_kendall(text).name == name


@pytest.mark.parametrize("text", ["M/M", "M/X/1", "M/M/0", "M/M/2.5", "M/M/1/FCFS/PS", "M/M/1/2/3/4/5"])
def test_bad_kendall_notation(text):
    with pytest.raises(SymqError):
        read_kendall(text)


@pytest.mark.parametrize("given_value", ["0.1", "1/10", "1e-1", 0.1, Fraction(1, 10), sp.Float(0.1)])
def test_values_are_exact(given_value):
    assert read_value(given_value, "the value") == sp.Rational(1, 10)


PIECES = [
    *"nc1209()[]{}+-*/^!,|_<=. ",
    "mu",
    r"\frac",
    r"\lambda",
    " if ",
    " else ",
    "min",
    "exp",
    "log",
    "sqrt",
    "inf",
]


@seeded
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join) | st.text(max_size=12))
def test_any_text_is_read_or_refused(text):
    with suppress(SymqError):
        assert isinstance(read_expression(text, "the rate"), sp.Expr)
    with suppress(SymqError):
        assert read_kendall(f"M/M/{text}").name.startswith("M/M/")
