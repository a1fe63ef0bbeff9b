"""A slip planted in a method never reaches the page."""

import pytest

import symq
from symq.core.chain import Chain
from symq.core.display import plain
from symq.core.errors import StepRejected
from symq.methods.birth_death import totals, weights


@pytest.mark.parametrize("name", ["M/M/1", "M/M/c", "M/M/1/K"])
def test_a_wrong_geometric_sum_is_rejected(monkeypatch, name):
    right = totals.geometric_moment
    monkeypatch.setattr(totals, "geometric_moment", lambda weight, n, *rest: right(weight + n, n, *rest))
    with pytest.raises(StepRejected, match="is false"):
        symq.model(name).derive("L")


def test_a_product_with_one_factor_too_many_is_rejected(monkeypatch):
    right = weights.closed_product
    monkeypatch.setattr(weights, "closed_product", lambda ratio, *rest: right(ratio, *rest) * ratio.constant)
    with pytest.raises(StepRejected, match="is false"):
        symq.model("machine-repair").derive("p0")


@pytest.mark.parametrize("spoiled", range(14))
def test_a_slip_in_any_step_of_algebra_is_rejected(monkeypatch, spoiled):
    right, seen = Chain.equals, []

    def equals(self, rhs, reason, relation="="):
        seen.extend([rhs] if relation == "=" else [])
        return right(
            self, plain(rhs) * 1001 / 1000 if relation == "=" and len(seen) == spoiled + 1 else rhs, reason, relation
        )

    monkeypatch.setattr(Chain, "equals", equals)
    with pytest.raises(StepRejected, match="is false"):
        symq.model("M/M/c").derive("L")
