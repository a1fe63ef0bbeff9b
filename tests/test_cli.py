import json
import subprocess
import sys
from pathlib import Path

import pytest

from symq.models.catalogue import KENDALL_EXAMPLES, NAMED
from tests.tex import needs_tex

RATES = "--set lambda=2 --set mu=3"


def test_eval_prints_json(run):
    assert json.loads(run(f"eval M/M/1 L W {RATES} --json").stdout) == {"L": 2.0, "W": 1.0}


def test_values_are_exact_and_digits_are_honoured(run):
    assert run("eval M/M/1 L --set lam=0.1 --set mu=1/3 --digits 30").stdout == "L = 0.428571428571428571428571428571\n"


def test_derive_prints_json(run):
    document = json.loads(run("derive M/M/1 L W --format json").stdout)
    assert (document["schema"], document["model"]) == (1, "M/M/1")
    first = document["derivations"][0]
    assert (first["quantity"], first["conditions"]) == ("L", ["lambda < mu"])
    assert first["latex"] == r"L = \frac{\lambda}{\mu - \lambda}"
    assert {"latex", "reason", "status"} <= first["steps"][0].keys()


@pytest.mark.parametrize(("name", "start"), [("r.tex", r"\documentclass"), ("r.json", "{"), ("r.txt", "The M/M/1")])
def test_the_ending_picks_the_format(run, name, start):
    assert run(f"derive M/M/1 L -o {name}").exit_code == 0
    assert Path(name).read_text(encoding="utf-8").startswith(start)
    assert [path.name for path in Path().iterdir()] == [name]


def test_the_worked_example_shows_formula_numbers_and_result(run):
    text = " ".join(run(f"derive M/M/1 L {RATES}").stdout.split("Worked example")[1].split())
    assert "L = λ/(μ - λ)" in text and "= 2/(3 - 2)" in text and "= 2 " in text


@needs_tex
def test_a_pdf_is_written(run):
    assert run("derive M/M/1 L -o r.pdf").exit_code == 0
    assert Path("r.pdf").read_bytes().startswith(b"%PDF")


def test_without_tex_the_source_is_kept_and_nothing_is_overwritten(run, monkeypatch):
    monkeypatch.setenv("PATH", "")
    Path("r.tex").write_text("mine")
    result = run("derive M/M/1 L -o r.pdf")
    assert result.exit_code == 2 and "texlive-latex-base" in result.stderr and "r-1.tex" in result.stderr
    assert Path("r.tex").read_text() == "mine" and Path("r-1.tex").read_text().startswith(r"\documentclass")


def test_a_failure_leaves_earlier_output_whole(run):
    Path("r.tex").write_text("earlier")
    assert run("derive M/M/1 L --set lambda=5 --set mu=1 -o r.tex").exit_code == 2
    assert Path("r.tex").read_text() == "earlier"


@pytest.mark.parametrize("name", [*KENDALL_EXAMPLES, *NAMED])
def test_every_listed_model_describes_itself(run, name):
    assert name in run("list").stdout
    assert "Quantities" in run(f"list {name}").stdout


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("eval M/M/1 L --set lambda=3 --set mu=2", "unstable"),
        ("eval M/M/1 L --set lambda=2 --set mu=2", "λ < μ"),
        ("derive birth-death L --birth 2 --death 1", "unstable"),
        ("eval M/M/1 L --set lambda=-1 --set mu=2", "lambda cannot be negative"),
        ("eval birth-death L --birth 1 --death 3-n", "death rate is negative"),
        ("derive birth-death L --birth lambda-n --death mu", "birth rate is negative"),
        ("derive birth-death L --birth lambda*n --death mu", "0 in state 0"),
        ("eval birth-death L --birth 1/n --death 2", "state"),
        (f"eval balking L --join 2 {RATES}", "joining probability"),
        (f"eval M/M/c L {RATES} --set c=2.5", "whole number"),
        (f"eval M/M/c/K L {RATES} --set c=3 --set K=2", "capacity"),
        ("derive M/M/3/2", "capacity"),
        ("derive erlang-aa", "Did you mean 'erlang-a'"),
        ("derive M/M/1 Lqq", "Did you mean 'Lq'"),
        ("eval M/M/1 L --set lambda=1", "needs mu"),
        ("eval M/M/1 L --set lambda=1 --set muu=2", "Did you mean 'mu'"),
        ("eval M/M/1 L --set lambda", "NAME=VALUE"),
        (f"eval M/M/1 L {RATES} --set lam=1", "already set"),
        ("""derive birth-death --birth '__import__("os").system("touch x")' --death 1""", "never run"),
        ("derive birth-death --birth 9^9^9^9 --death 1", "too large"),
        ("derive birth-death --death 1 --birth " + "(" * 5000 + "1" + ")" * 5000, "nested"),
        (f"eval M/M/c L {RATES} --set c=1000000000", "terms"),
        ("derive M/M/1 -o missing/r.tex", "does not exist"),
        ("derive M/M/1 -o r.doc", "format"),
    ],
    ids=lambda value: value[:60],
)
def test_bad_input_gets_one_message(run, line, cause):
    result = run(line)
    assert result.exit_code == 2
    assert cause in result.stderr and result.stderr.count("\n") == 1
    assert not result.stdout and not list(Path().iterdir())


def test_help_does_not_import_sympy():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "symq", "--help"], capture_output=True, text=True
    )
    assert "derive" in result.stdout and "sympy" not in result.stderr
