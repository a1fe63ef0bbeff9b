"""The birth-death models that the tests go through, each with values inside its conditions."""

import pytest

RATES = {"lam": 1.3, "mu": 1.7}


def _own(birth, death, values=RATES, **options):
    return ("birth-death", {"birth": birth, "death": death, **options}, values)


BIRTH_DEATH = {
    "M/M/1": ("M/M/1", {}, RATES),
    "M/M/2": ("M/M/2", {}, RATES),
    "M/M/c": ("M/M/c", {}, {"lam": 5.5, "mu": 1.7, "c": 4}),
    "M/M/inf": ("M/M/inf", {}, RATES),
    "M/M/1/K": ("M/M/1/K", {}, {"lam": 2.3, "mu": 1.7, "K": 6}),
    "M/M/c/K": ("M/M/c/K", {}, {"lam": 5.5, "mu": 1.7, "c": 3, "K": 7}),
    "M/M/c/c": ("M/M/c/c", {}, {**RATES, "c": 5}),
    "M/M/4/40/400/LIFO": ("M/M/4/40/400/LIFO", {}, {"lam": 0.011, "mu": 1.1}),
    "M/M/c/K/N": ("M/M/c/K/N", {}, {**RATES, "c": 2, "K": 5, "N": 8}),
    "one repairer": ("M/M/1/inf/N", {}, {**RATES, "N": 6}),
    "machine-repair": ("machine-repair", {}, {**RATES, "c": 3, "N": 7}),
    "engset": ("engset", {}, {**RATES, "c": 3, "N": 7}),
    "balking": ("balking", {"join": "q^n"}, {**RATES, "q": 0.8}),
    "discouraged": ("discouraged", {}, RATES),
    "erlang-a": ("erlang-a", {}, {"lam": 6, "mu": 1.7, "c": 3, "theta": 0.6}),
    "linear-growth": ("linear-growth", {}, {**RATES, "alpha": 0.9}),
    "Bessel": _own("lambda", "mu*n^2"),
    "threshold": _own("lambda", "mu if n<3 else 2*mu"),
    "two thresholds": _own("lambda if n < b else lambda/2", "mu*min(n, c)", {**RATES, "b": 5, "c": 2}),
    "hypergeometric": _own("lambda*(n+1)", "mu*(n+3)"),
    "incomplete gamma": _own("lambda", "mu+theta*n", {**RATES, "theta": 0.4}),
    "binomial": _own("(N-n)*lambda", "n*mu", {**RATES, "N": 6}),
    "numbers": _own("3", "5*min(n,2)", {}, capacity=6),
    "root": _own("lambda", "mu*sqrt(n)"),
    "falling to zero": _own("max(lambda-n*theta,0)", "mu", {**RATES, "theta": 0.3}),
}


def each(cases):
    return pytest.mark.parametrize(("name", "options", "values"), cases.values(), ids=cases)
