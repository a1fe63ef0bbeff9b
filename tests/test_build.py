"""Specs, and what becomes of them."""

import json
from pathlib import Path

import pytest

from tests.cases import DATA
from tests.tex import assert_fits, needs_tex

AWKWARD = r"R&D 100% a_b #1 \input{x} <b>é</b> $5"
WEEK = f"""
version = 1
title = {json.dumps(AWKWARD)}
author = {json.dumps(AWKWARD)}
formats = ["latex", "beamer", "markdown", "html", "text", "json"]
notation = "expectation"
rename = {{ c = "m" }}
text = 'It costs $5 or $6 when $\\rho_i \\le \\frac{{1}}{{2}}$.'

[[part]]
title = {json.dumps(AWKWARD)}
model = "M/M/c"
quantities = ["Lq", "Wq"]
set = {{ lambda = 1.5, mu = 1, c = 2 }}
omit = ["p0"]
plots = ["law"]

[exercises]
count = 2
"""


def written(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.fixture
def week(run):
    Path("week.toml").write_text(WEEK, encoding="utf-8")
    assert run("build week.toml -o out").exit_code == 0
    return {name: content.decode() for name, content in written("out").items()}


def test_a_spec_gives_a_week_of_material(week, run):
    assert {"week.tex", "week-slides.tex", "week.md", "week-plot-1.svg", "week-solutions.html"} <= week.keys()
    assert AWKWARD in week["week.txt"] and "E[N_q]" in week["week.txt"] and "= 27/14" in week["week.txt"]
    assert "Normalisation" not in week["week.txt"] and "earlier result" not in week["week.txt"]
    assert r"It costs \$5 or \$6 when $\rho_i \le \frac{1}{2}$." in week["week.tex"]
    assert not any("<b>" in week[name] for name in ("week.html", "week.md"))
    assert [own["value"] for own in json.loads(week["week.json"])["derivations"]] == pytest.approx([27 / 14, 9 / 7])
    run("build week.toml -o again")
    assert written("again") == written("out")


@needs_tex
def test_awkward_titles_are_typeset_as_text(week):
    for name in ("week.tex", "week-slides.tex", "week-exercises.tex"):
        assert r"\input" not in week[name]
        assert_fits(week[name])


@needs_tex
def test_a_folder_becomes_a_course_with_the_same_bytes_each_time(run):
    Path("specs").mkdir()
    Path("specs/course.toml").write_text('title = "A & B"\nrename = { theta = "gamma" }\ndetail = "brief"')
    Path("specs/1.toml").write_text('model = "M/M/1"')
    Path("specs/2.toml").write_text((DATA / "open.toml").read_text())
    for folder in ("a", "b"):
        assert run(f"build specs -o {folder} --pdf").exit_code == 0
    assert written("a") == written("b") and {"1.pdf", "2.pdf", "course.pdf"} <= written("a").keys()
    assert Path("a/course.tex").read_text().count(r"\chapter{") == 2


def test_a_failed_spec_leaves_earlier_output_whole(run):
    for name in "ab":
        Path(f"{name}.toml").write_text('model = "M/M/1"\nformats = ["text", "latex"]')
    run("build . -o out")
    before = written("out")
    Path("a.toml").write_text('model = "M/M/2"\nformats = ["text", "latex"]\nrename = { mu = "lambda" }')
    Path("b.toml").write_text('model = "M/M/2"\nformats = ["text", "latex"]')
    result = run("build . -o out")
    assert result.exit_code == 2 and result.stderr.startswith("Error: a.toml: ") and result.stderr.count("\n") == 1
    assert {name for name, content in written("out").items() if content != before[name]} == {"b.tex", "b.txt"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "asks for nothing"),
        ("version = 2", "format version 2"),
        ('model = "M/M/1"\nquantites = []', "Did you mean 'quantities'"),
        ('[[part]]\nmodel = "M/M/1"\n[[part]]\nmodel = "M/M/1"\nquantities = ["Lx"]', "In part 2: Unknown quantity"),
        ('model = "M/M/1"\nformats = ["word"]', "Unknown format"),
        ('model = "M/M/1"\nquantities = [3]', "list of strings"),
        ('model = "M/M/1"\ndetail = "long"', "level of detail"),
        ('model = "M/M/1"\nomit = ["Stabilty"]', "Did you mean 'Stability'"),
        ('model = "M/M/1"\nplots = ["blocking"]', "capacity"),
        ('model = "M/M/1"\nplots = [{ y = ["L"] }]', "needs a range"),
        ('model = "M/M/1"\nset = { lambda = 2, mu = 1 }', "unstable"),
        ('[[part]]\nquantities = ["L"]', "needs a 'model'"),
        ("text = '$\\input{secret}$'", "input is not one of the commands"),
        ("text = '$^^5cinput$'", "'^^' has no place"),
        ("text = '$a}{$'", "braces"),
        ("text = '$a^$'", "not complete"),
    ],
)
def test_a_bad_spec_gets_one_message(text, cause, run):
    Path("s.toml").write_text(text)
    result = run("build s.toml -o out")
    assert result.exit_code == 2 and "s.toml" in result.stderr and cause in result.stderr
    assert not Path("out").exists()


def test_templates_can_be_overridden(run):
    assert run("templates mine").exit_code == 0
    usual = run("derive M/M/1 L --format latex").stdout
    assert run("derive M/M/1 L --format latex --templates mine").stdout == usual
    Path("mine/preamble.tex").write_text("% << document.title >>\n")
    run("templates mine")
    assert "% The M/M/1 queue\n" in run("derive M/M/1 L --format latex --templates mine").stdout


@pytest.mark.parametrize("text", ["\n{% for %}", "\n{{ document.nothing }}", "\n{{ document.__class__.__mro__ }}"])
def test_a_faulty_template_is_named(text, run):
    Path("report.txt").write_text(text)
    result = run("derive M/M/1 L --templates .")
    assert result.exit_code == 2 and "report.txt" in result.stderr and "line 2" in result.stderr


def test_a_title_is_never_garbled(run):
    spec = 'model = "little"\nformats = ["text"]\ntitle = "{}"'
    for title, encoding in (("Café", "cp1252"), ("Cafe\u0301", "utf-8")):
        Path("s.toml").write_text(spec.format(title), encoding=encoding)
        assert run("build s.toml -o out").exit_code == 0 and Path("out/s.txt").read_text("utf-8").startswith("Café\n")
    Path("s.toml").write_text(spec.format("Очереди"), encoding="cp1251")
    assert "line 3; save the file as UTF-8" in run("build s.toml -o out").stderr
