"""Slides, Markdown, web pages and notebooks."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import nbformat
import pytest
from markdown_it import MarkdownIt
from nbclient import NotebookClient

import symq
from tests.cases import DATA
from tests.tex import assert_fits, needs_tex

LINES = [
    "M/M/c/K --figure blocking --set lambda=3 --set mu=2 --set c=2 --set K=5",
    "M/M/1 pn_t L_t busy_pdf --detail full",
    "M/G/1 Wq_moment busy_moment --set k=4 --notation angle",
    f"'{DATA / 'open.toml'}'",
]
each_line = pytest.mark.parametrize("line", LINES, ids=["finite", "transient", "moments", "network"])
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
MEASURE = """<script>addEventListener("load", () => {
  const all = selector => [...document.querySelectorAll(selector)];
  const top = element => element.getBoundingClientRect().top;
  document.title = JSON.stringify({
    formulas: all("math").length,
    unset: all("code, merror").length + all("mi, mo").filter(e => /[\\\\&]/.test(e.textContent)).length,
    flat: all("mfrac").filter(e => top(e.firstChild) >= top(e.lastChild)).length,
    broken: all("img").filter(e => !e.naturalWidth).length,
    dangling: all("a").filter(e => !document.querySelector(e.hash)).length,
    fetched: performance.getEntriesByType("resource").length,
    wide: document.documentElement.scrollWidth > innerWidth ? 1 : 0,
  });
});</script>"""


@needs_tex
@each_line
def test_frames_never_overflow(line, run):
    assert_fits(run(f"derive {line} --format beamer").stdout)


@needs_tex
def test_slides_reveal_one_step_at_a_time(run):
    plain, revealed = (run(f"derive M/M/1 L --format beamer {flag}").stdout for flag in ("", "--reveal"))
    assert r"\uncover" not in plain and r"\uncover<4->" in revealed
    assert_fits(revealed)


@each_line
def test_formulas_pass_through_markdown_unharmed(line, run):
    """GitHub reads the Markdown before the mathematics."""
    text = run(f"derive {line} --format markdown").stdout
    page = MarkdownIt("commonmark").enable("table").render(text).replace("&amp;", "&")
    formulas = re.findall(r"\$\$[^$]+\$\$|\$[^$\n]+\$", text)
    assert len(formulas) > 20 and [formula for formula in formulas if formula not in page] == []
    assert not re.search(r"\\(?:symq|tag|operatorname|eqref)", text)


def test_own_markdown_passes_the_check(run):
    run("derive M/M/c -o r.md")
    assert run("check r.md --strict").exit_code == 0


@pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="Chromium is not installed")
@each_line
def test_a_page_renders_in_a_browser_with_no_network(line, run, tmp_path):
    page = run(f"derive {line} --format html").stdout
    assert "<script" not in page and "http" not in page
    (tmp_path / "page.html").write_text(page + MEASURE, encoding="utf-8")
    quiet = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
    flags = [*quiet.split(), "--disable-sync", "--window-size=800,600", f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)  # It does not start as root otherwise.
    command = [CHROMIUM, "--headless", *flags, "--dump-dom", (tmp_path / "page.html").as_uri()]
    shown = subprocess.run(command, capture_output=True, check=True, timeout=100).stdout.decode()
    found = json.loads(re.search("<title>(.*?)</title>", shown)[1])
    assert found.pop("formulas") > 20 and found == dict.fromkeys(found, 0)


def test_the_example_notebook_runs_and_displays(tmp_path):
    notebook = nbformat.read(Path(__file__).parent.parent / "examples" / "tour.ipynb", as_version=4)
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    model, derivation, report = (o["data"]["text/html"] for o in outputs if "text/html" in o.get("data", {}))
    assert "p_wait" in model and "<mfrac>" in derivation and "claim wrong" in report


def test_every_format_is_on_offer_in_python():
    derivation = symq.model("M/M/1").derive("L")
    assert derivation.render("markdown").startswith("# The M/M/1 queue")
    assert "L = ρ/(1 - ρ)" in derivation.render(detail="sheet") and "(1)" not in derivation.render(detail="sheet")
