"""The models that the tests go through, each with values inside its conditions."""

from pathlib import Path

import pytest

from symq.models.catalogue import Options, declare
from symq.models.settings import read_settings

DATA = Path(__file__).parent / "data"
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
SERVICES = {
    "D": ("M/D/1", {}, RATES),
    "E_2": ("M/E_2/1", {}, RATES),
    "E_k": ("M/E_k/1", {}, {**RATES, "k": 4}),
    "H_2": ("M/H_2/1", {}, {"lam": 0.8, "p": 0.3, "mu_1": 0.9, "mu_2": 3}),
    "gamma": ("M/G/1", {"service": "gamma(a,b)"}, {"lam": 0.8, "a": 2.5, "b": 3}),
    "uniform": ("M/G/1", {"service": "uniform(a,b)"}, {"lam": 0.8, "a": 0.2, "b": 1.3}),
    "uniform from 0": ("M/G/1", {"service": "uniform(a,b)"}, {"lam": 0.8, "a": 0, "b": 1.3}),
    "triangle": ("M/G/1", {"service": "t if t < 1 else 2-t if t < 2 else 0"}, {"lam": 0.6}),
    "shifted": ("M/G/1", {"service": "density(b*exp(-b*(t-d)), d, inf)"}, {"lam": 0.6, "b": 2, "d": 0.5}),
}
GAPS = {
    "D/M/1": ("D/M/1", {}, RATES),
    "E_2/M/1": ("E_2/M/1", {}, RATES),
    "E_3/M/1": ("E_3/M/1", {}, RATES),
    "H_2/M/1": ("H_2/M/1", {}, {"p": 0.3, "lambda_1": 0.5, "lambda_2": 3, "mu": 2}),
    "uniform gaps": ("G/M/1", {"arrival": "uniform(a,b)"}, {"a": 0.5, "b": 2, "mu": 1.2}),
    "gamma gaps": ("G/M/1", {"arrival": "gamma(1.5,lambda)"}, RATES),
}
TRANSIENTS = {key: BIRTH_DEATH[key] for key in ("M/M/1", "M/M/inf", "M/M/1/K", "M/M/c", "M/M/c/K", "machine-repair")}
TRANSIENTS |= {
    "unstable": ("M/M/1", {}, {"lam": 3, "mu": 1}),
    "critical": ("M/M/1", {}, {"lam": 1, "mu": 1}),
    "no arrivals": ("M/M/1", {}, {"lam": 0, "mu": 1}),
    "level and finite": ("M/M/1/K", {}, {"lam": 1, "mu": 1, "K": 4}),
    "one place": ("M/M/1/1", {}, RATES),
    "two lines": ("M/M/2/2", {}, RATES),
    "linear-growth": ("linear-growth", {}, {"lam": 0.5, "mu": 1.2, "alpha": 0.9}),
    "linear": ("linear-birth-death", {}, {"lam": 0.9, "mu": 0.5}),
    "critical linear": ("linear-birth-death", {}, {"lam": 0.7, "mu": 0.7}),
    "poisson": ("poisson", {}, {"lam": 1.3}),
    "yule": ("yule", {}, {"lam": 0.8}),
    "pure birth": ("pure-birth", {"birth": "lambda*sqrt(n+1)"}, {"lam": 0.8}),
    "pure death": ("pure-death", {}, {"mu": 0.8}),
    "square death": ("pure-death", {"death": "mu*n^2"}, {"mu": 0.8}),
    "logistic": ("birth-death", {"birth": "n*(8-n)/4", "death": "n"}, {}),
}


def each(cases):
    return pytest.mark.parametrize(("name", "options", "values"), cases.values(), ids=cases)


def declared(name, options, values):
    """The model and the point, as the reference takes them."""
    system = declare(name, Options(**options))
    return system, {symbol: float(value) for symbol, value in read_settings(system, values.items()).items()}
