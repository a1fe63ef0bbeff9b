"""The kernel passes what is true, refutes what is false, and never guesses."""

import math
from fractions import Fraction

import pytest
import sympy as sp

from symq.core.errors import NotComputable
from symq.core.kernel import Kernel
from symq.core.numeric import value_at
from symq.core.scope import Scope
from symq.core.symbols import K, c, index, n, positive, z

x, j = positive("x"), index("j")
f = sp.factorial


def outcome(lhs, rhs, *conditions):
    return Kernel(Scope()).judge(sp.S(lhs), sp.S(rhs), conditions).outcome


@pytest.mark.parametrize(
    ("lhs", "rhs"),
    [
        (x / (1 - x) - x, x**2 / (1 - x)),
        (x**c / f(c - 1), c * x ** (c - 1) * x / f(c)),
        (sp.Sum(x**n, (n, 0, K)), sp.Sum(x ** (j - 1), (j, 1, K)) + x**K),
        (sp.Min(n, c) + sp.Max(n - c, 0), n),
    ],
)
def test_exact_algebra(lhs, rhs):
    assert outcome(lhs, rhs) == "proved"


def test_a_series_is_tested_inside_its_condition():
    assert outcome(sp.Sum(n * x**n, (n, 0, sp.oo)), x / (1 - x) ** 2, x < 1) == "tested"


@pytest.mark.parametrize(
    ("lhs", "rhs"),
    [
        (f(c), c),  # Right at c = 1 and c = 2.
        (x, x * (1 + sp.Rational(1, 10**25))),
        (sp.exp(x), sp.exp(x) * (1 + sp.Rational(1, 10**25))),
        (sp.Sum(x**n, (n, 0, K)), (1 - x**K) / (1 - x)),
        (sp.Piecewise((K, sp.Eq(x, 1)), ((1 - x ** (K + 1)) / (1 - x), True)), sp.Sum(x**n, (n, 0, K))),
        (sp.Sum(x**n, (n, 0, K)) * x**n, sp.Sum(x ** (2 * n), (n, 0, K))),
    ],
)
def test_slips_are_false(lhs, rhs):
    assert outcome(lhs, rhs) == "false"


def test_a_law_of_positive_numbers_is_not_used_for_others():
    assert outcome(sp.sqrt((z - 1) ** 2), z - 1) == "false"


def test_impossible_conditions_decide_nothing():
    assert outcome(sp.exp(x), x, x < 1, x > 2) == "undecided"


@pytest.mark.parametrize(
    ("expr", "expected"),
    [
        (sp.Sum(sp.Rational(4, 5) ** n, (n, 0, sp.oo)), 5),
        (sp.Sum(1 / (n + 1) ** 2, (n, 0, sp.oo)), math.pi**2 / 6),
        (sp.Sum(900**n / f(n), (n, 0, sp.oo)) * sp.exp(-900), 1),
        ((sp.exp(x) - 1 - x) / x**2, 0.5),
    ],
)
def test_values(expr, expected):
    assert float(value_at(expr, {x: Fraction(1, 10**60)})) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize("term", [1 / (n + 1), sp.Rational(11, 10) ** n])
def test_a_divergent_series_has_no_value(term):
    with pytest.raises(NotComputable):
        value_at(sp.Sum(term, (n, 0, sp.oo)), {})
