"""symq check."""

import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from symq.cli.files import check_writable, write_file
from symq.cli.options import pairs, set_option
from symq.cli.parallel import mapped
from symq.core.errors import SymqError

if TYPE_CHECKING:
    from symq.checking.instructions import Instructions
    from symq.checking.verdicts import Findings

_FORMATS = {".txt": "text", ".log": "text", ".json": "json", ".html": "html", ".htm": "html"}
_IN_FOLDERS = (".tex", ".md", ".markdown", ".rmd", ".qmd", ".txt", ".ipynb")


@click.command()
@click.argument("files", nargs=-1, metavar="[FILE]...", type=click.Path(allow_dash=True))
@click.option(
    "-e", "--formula", "formulas", multiple=True, metavar="FORMULA", help="Check a formula, in LaTeX or plain text."
)
@click.option("--model", metavar="MODEL", help="The model, whatever the text says.")
@click.option("--let", "lets", multiple=True, metavar="NAME=MEANING", help="Say what a name means, such as L_s=L.")
@set_option
@click.option("--assume", multiple=True, metavar="CONDITION", help="Judge only where this holds, such as 'n >= c'.")
@click.option("--preamble", multiple=True, metavar="FILE", type=click.Path(), help="Read macros from this file.")
@click.option("--strict", is_flag=True, help="Exit with 3 unless every claim was judged.")
@click.option("--lenient", is_flag=True, help="Exit with 0 even if no claim could be judged, as a hook should.")
@click.option("--all", "shows_all", is_flag=True, help="Also list the claims that are right, and the definitions.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.option("-o", "--output", type=Path, metavar="FILE", help="Write to a .txt, .json or .html file.")
def check(
    files: tuple[str, ...],
    formulas: tuple[str, ...],
    model: str | None,
    lets: tuple[str, ...],
    settings: tuple[str, ...],
    assume: tuple[str, ...],
    preamble: tuple[str, ...],
    strict: bool,
    lenient: bool,
    shows_all: bool,
    as_json: bool,
    output: Path | None,
) -> None:
    """Check the formulas in notes or homework, and point to the lines that are wrong.

    FILE is LaTeX, Markdown, R Markdown, Quarto, text, a notebook, a folder of such, or - for standard input.
    The exit status is 1 if a claim is wrong, and 3 if none could be judged.
    """
    names = [found for name in files for found in _expanded(name)]
    if not names and not formulas:
        if sys.stdin.isatty():
            raise SymqError("There is nothing to check: give a FILE, or a formula with -e.")
        names = ["-"]
    if output:
        check_writable(output, [*names, *preamble, model or ""])
        if output.suffix.lower() not in _FORMATS:
            raise SymqError(f"Cannot tell the format from the name {output}. End it in .txt, .json or .html.")
    from symq.checking import output as shown
    from symq.checking.documents import check_text
    from symq.checking.instructions import Instructions
    from symq.reading.files import decoded

    given = Instructions(model, dict(pairs(lets, "--let", at_last=True)), dict(pairs(settings)), assume, preamble)
    check_text("", "", given)  # A bad option is reported once, not for each file.
    documents = [check_text(formula, "<formula>", given, may_be_formula=True) for formula in formulas]
    if "-" in names:
        text = decoded(sys.stdin.buffer.read(), "standard input")
        documents.append(check_text(text, "<stdin>", given, Path(), may_be_formula="\n" not in text.strip()))
    documents += mapped(partial(_checked, given), [name for name in names if name != "-"], "Checking")
    if len(documents) == 1 and documents[0].error:
        raise SymqError(documents[0].error)
    chosen = "json" if as_json else _FORMATS[output.suffix.lower()] if output else "text"
    text = (
        shown.as_json(documents)
        if chosen == "json"
        else shown.as_html(documents)
        if chosen == "html"
        else shown.as_text(documents, shows_all or not names)
    )
    if output:
        write_file(output, click.unstyle(text) if chosen == "text" else text)
    click.echo(shown.summary(documents) + "\n" if output else text, nl=False, err=bool(output and as_json))
    if len(names) > 1 and not as_json:
        _print_table(documents)
    for failed in (found for found in documents if found.error):
        click.echo(f"Error: {failed.error}", err=True)
    raise click.exceptions.Exit(_status(documents, shown.totals(documents), strict, lenient))


def _expanded(name: str) -> list[str]:
    if name == "-" or not Path(name).is_dir():
        return [name]
    found = sorted(str(path) for path in Path(name).rglob("*") if path.suffix.lower() in _IN_FOLDERS and path.is_file())
    if not found:
        raise SymqError(f"The folder {name} holds no file ending in {', '.join(_IN_FOLDERS)}.")
    return found


def _checked(given: "Instructions", name: str) -> "Findings":
    from symq.checking.documents import check_text
    from symq.checking.verdicts import Findings
    from symq.reading.files import read_text

    try:
        return check_text(read_text(Path(name)), name, given, Path(name).parent)
    except SymqError as error:
        return Findings(name, (), error=str(error))


def _print_table(documents: "list[Findings]") -> None:
    from symq.rendering.text import columns

    rows = [
        [found.name, *(["not read"] + [""] * 6 if found.error else map(str, found.counts.values()))]
        for found in documents
    ]
    click.echo("\n" + columns([["File", *documents[0].counts], *rows]))


def _status(documents: "list[Findings]", counts: dict[str, int], strict: bool, lenient: bool) -> int:
    if any(found.error for found in documents):
        return 2
    if counts["wrong"] or counts["follows"]:
        return 1
    is_incomplete = strict and (counts["undecided"] or counts["unreadable"])
    return 3 if is_incomplete or not (lenient or counts["proved"] or counts["agrees"]) else 0
