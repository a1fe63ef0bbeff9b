"""Whole documents: a corpus in many styles, slips planted in it, and symq's own reports."""

import json
import re
from pathlib import Path

import pytest

import symq
from tests.cases import DATA
from tests.planting import planted

NOTES = DATA / "notes"
CORPUS = sorted(path for path in NOTES.iterdir() if path.suffix != ".sty")
each_file = pytest.mark.parametrize("path", CORPUS, ids=lambda path: path.name)


def findings(path):
    return [(claim.line, claim.verdict) for claim in symq.check_file(path).claims]


@each_file
def test_right_notes_are_judged_whole(path):
    assert {verdict for _, verdict in findings(path)} <= {"proved", "agrees", "definition"}


def verdicts_on_planted_slips(path, tmp_path):
    (tmp_path / "macros.sty").write_text((NOTES / "macros.sty").read_text())
    head, *sections = re.split(r"(?=\\section|\\begin\{frame|\n## )", path.read_text(encoding="utf-8"))
    outcomes, file = [], tmp_path / path.name
    for text in [head + section for section in sections] or [head]:
        file.write_text(text, encoding="utf-8")
        for at, claim in enumerate(symq.check_file(file).claims):
            for edited, spoiled in planted(text, claim) if claim.verdict != "definition" and "=" in claim.latex else ():
                file.write_text(spoiled, encoding="utf-8")
                after = [found.verdict for found in symq.check_file(file).claims]
                outcomes.append((after.pop(at), edited))
                assert "wrong" not in after, edited
    return outcomes


def test_planted_slips_are_caught_and_nothing_else_is_blamed(tmp_path):
    outcomes = [outcome for path in CORPUS for outcome in verdicts_on_planted_slips(path, tmp_path)]
    missed = [outcome for outcome in outcomes if outcome[0] != "wrong"]
    print(f"{len(outcomes) - len(missed)} of {len(outcomes)} caught")
    assert all(verdict == "undecided" for verdict, _ in missed) and len(missed) < len(outcomes) / 100, missed


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1253", "cp1252"])
def test_any_encoding_reads_the_same(encoding, tmp_path):
    text = (NOTES / "homework.md").read_text(encoding="utf-8").replace("∞", "inf")
    text = text.replace("λ = 3 and μ = 2", r"$\lambda=3$, $\mu=2$, café") if encoding == "cp1252" else text
    (tmp_path / "h.md").write_text(text, encoding=encoding, newline="\r\n")
    assert findings(tmp_path / "h.md") == findings(NOTES / "homework.md")


def test_a_notebook_reports_the_lines_of_its_file(tmp_path):
    cells = [
        {"cell_type": "code", "source": ["L = 3"]},
        {"cell_type": "markdown", "source": ["# M/M/1 λ\n", "\n", "$L = \\rho$"]},
    ]
    text = json.dumps({"cells": cells, "nbformat": 4}, indent=1)
    (tmp_path / "n.ipynb").write_text(text)
    ((line, verdict),) = findings(tmp_path / "n.ipynb")
    assert verdict == "wrong" and "$L = " in text.splitlines()[line - 1]


def test_loaded_files_are_checked_under_their_own_names(tmp_path):
    (tmp_path / "main.tex").write_text("\\begin{document}\\section{M/M/1}\\input{part}\\input{main}\\end{document}")
    (tmp_path / "part.tex").write_text("\n\\[ L = \\rho \\]")
    (claim,) = symq.check_file(tmp_path / "main.tex").claims
    assert (Path(claim.file).name, claim.line, claim.verdict) == ("part.tex", 2, "wrong")


def test_a_product_with_one_factor_too_many_is_found_in_any_letters():
    text = (
        "Machine repair\n\nThere are m machines.\n\n"
        + r"$$\pi(j) = p\, m(m-1)\cdots(m-j) (a/b)^j, \quad j = 1, \dots, m$$"
    )
    (claim,) = symq.check(text).claims
    assert claim.verdict == "wrong" and "End the product" in claim.message


@pytest.mark.parametrize("model", ["M/M/1", "M/M/c", "M/M/1/K"])
def test_own_reports_pass_strictly(model, run):
    run(f"derive {model} -o r.tex")
    assert run("check r.tex --strict").exit_code == 0


@pytest.mark.parametrize(
    "line",
    [
        "M/M/c/K",
        "M/M/inf",
        "M/M/2 --set lambda=1 --set mu=3",
        "erlang-b",
        "erlang-a",
        "engset",
        "machine-repair",
        "discouraged",
        "balking",
        "linear-growth",
        "birth-death",
        "birth-death --birth lambda --death mu*n^2",
        "M/G/1",
        "M/D/1",
        "G/M/1",
        "E_2/M/1",
        "M/G/1/K p_block",
        "M/G/1/PNP",
        "M/G/1/PS",
        "M/G/1 L --vacation G",
        "M/G/1 L --batch G",
        "M/D/c",
        "G/G/c",
        "poisson",
        "yule",
        "M/M/1 pn_t",
        "tandem",
        "little",
        f"{DATA / 'closed.toml'}",
    ],
)
def test_no_own_report_has_a_wrong_line(line, run):
    run(f"derive {line} -o r.tex")
    assert [
        (claim.latex[:70], claim.message) for claim in symq.check_file("r.tex").claims if claim.verdict == "wrong"
    ] == []


@pytest.mark.parametrize(
    "text",
    [
        r"# M/G/1 with vacations" "\n\n" r"$L = \rho + \lambda (1/\nu + \frac{\lambda E[S^2]}{2(1-\rho)})$, $\nu = 3$",
        r"# M/M/1" "\n\nCustomers come in batches of two.\n\n" r"$L = \frac{3 \lambda}{\mu - 2 \lambda}$",
        r"# M/G/1"
        "\n\n"
        r"$\lambda = 0.2$, $a = 2$, $b = 4$, $\rho = \lambda (a+b)/2 = 0.6$, $\pi_0 = 1 - \rho = 0.4$",
        r"# Erlang A" "\n\n" r"$\lambda = 2$, $\mu = 6$, $\theta = 9$, $b = \lambda/\theta = 2/9$, $\lambda/\mu = 1/3$",
        r"# G/M/1"
        "\n\n"
        r"$\sum_{k=0}^\infty q_k \beta^k = \sum_{k=0}^\infty \beta^k \frac{\lambda a^k}{(\lambda + a)^{k+1}}$",
        r"# Balking" "\n\n" r"$\lambda = 10$, $\mu = 8$, $\pi_0 = 0.30151$",
        r"# M/D/1/K" "\n\n" r"$\lambda = 12$, $\mu = 3$, $K = 4$, $\pi_0 = 1/(1 + 4 \cdot 139344)$",
    ],
)
def test_what_the_model_does_not_cover_is_not_called_wrong(text, tmp_path):
    (path := tmp_path / "notes.md").write_text(text)
    assert [claim.message for claim in symq.check_file(path).claims if claim.verdict == "wrong"] == []


def test_lambert_w_is_no_wait():
    right, slip = (rf"\beta = -\rho W_0(-e^{{{power}/\rho}}/\rho)" for power in (-1, -2))
    assert symq.check(right, model="D/M/1").verdict in ("proved", "agrees")
    assert symq.check(slip, model="D/M/1").verdict == "wrong"


def test_a_comment_names_a_model_file_beside_the_document(tmp_path):
    (tmp_path / "m.toml").write_text('model = "M/G/1"\nservice = "uniform(0,b)"')
    (tmp_path / "n.tex").write_text("% symq: model m.toml\n" r"\[ W_q = \frac{\lambda b^2}{3(2 - \lambda b)} \]")
    assert findings(tmp_path / "n.tex") == [(2, "proved")]


def test_no_break_spaces_are_spaces(tmp_path):
    (tmp_path / "p.txt").write_text((NOTES / "plain.txt").read_text("utf-8").replace(" ", "\u00a0"), "utf-8")
    assert findings(tmp_path / "p.txt") == findings(NOTES / "plain.txt")
