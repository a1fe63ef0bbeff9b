"""The examples in the manual run, and print what it says."""

import doctest
import re
from pathlib import Path

import pytest

from docs import catalogue
from tests.tex import needs_tex

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE)


def write_files(page):
    """A block that follows the line "`name`:" is a file of that name."""
    text = page.read_text(encoding="utf-8")
    for name, content in re.findall(r"`([\w.-]+)`:\n\n```\w*\n(.*?)^```", text, flags=re.DOTALL | re.MULTILINE):
        Path(name).write_text(content, encoding="utf-8")


@needs_tex
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")], ids=lambda page: page.name)
def test_commands(page, run):
    write_files(page)
    for block in blocks(page, "console"):
        for line, expected in re.findall(r"^\$ symq (.*)\n((?:[^$].*\n)*)", block, flags=re.MULTILINE):
            flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
            output = run(line).output
            assert doctest.OutputChecker().check_output(expected, output, flags), f"{line}\n{output}"


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "pycon")], ids=lambda page: page.name)
def test_python(page, run):
    write_files(page)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, str(page), 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(examples)
    assert outcome.attempted and not outcome.failed


def leads_somewhere(page, link):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    if not anchor:
        return target.exists()
    headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), flags=re.MULTILINE)
    return anchor in (heading.lower().replace(" ", "-") for heading in headings)


@each_page
def test_links(page):
    links = re.findall(r'(?:\]\(|src=")(?!https?:)([^)"]+)', page.read_text(encoding="utf-8"))
    assert [link for link in links if not leads_somewhere(page, link)] == []


def test_the_catalogue_is_current():
    assert catalogue.PAGE.read_text(encoding="utf-8") == catalogue.page(), "run: python -m docs.catalogue"
