"""symq derive."""

from pathlib import Path
from typing import Any

import click

from symq.cli.files import check_writable, write_file, write_pdf
from symq.cli.options import model_options, pairs, set_option
from symq.core.errors import SymqError

_FORMATS = ("text", "latex", "fragment", "json")
_BY_ENDING = {".txt": "text", ".tex": "latex", ".pdf": "latex", ".json": "json"}


@click.command()
@click.argument("model")
@click.argument("quantities", nargs=-1, metavar="[QUANTITY]...")
@set_option
@click.option(
    "-o", "--output", type=Path, metavar="FILE", help="Write to a file. Its ending picks the format; .pdf runs TeX."
)
@click.option("--format", "chosen", type=click.Choice(_FORMATS), help="fragment is LaTeX for \\input.")
@click.option(
    "--detail",
    type=click.Choice(["brief", "normal", "full"]),
    default="normal",
    help="brief: results only. full: also how each step was checked.",
)
@model_options
def derive(
    model: str,
    quantities: tuple[str, ...],
    settings: tuple[str, ...],
    output: Path | None,
    chosen: str | None,
    detail: Any,
    **options: str | None,
) -> None:
    """Derive quantities of MODEL step by step.

    With no QUANTITY, the model's usual measures. Values from --set add a worked example.
    """
    format = _format_for(output, chosen)
    if output:
        check_writable(output)
    from symq.api.questions import Questions
    from symq.rendering.formats import render

    questions = Questions(model, options)
    text = render(questions.report(quantities, questions.values(pairs(settings))), format, detail)
    if output is None:
        click.echo(text, nl=False)
    elif output.suffix.lower() == ".pdf":
        write_pdf(output, text)
    else:
        write_file(output, text)


def _format_for(output: Path | None, chosen: str | None) -> str:
    ending = output.suffix.lower() if output else ".txt"
    if ending == ".pdf" and chosen not in (None, "latex"):
        raise SymqError(f"A PDF is made from the format latex, not from {chosen}.")
    if chosen is None and ending not in _BY_ENDING:
        raise SymqError(
            f"Cannot tell the format from the name {output}. End it in {', '.join(_BY_ENDING)}, or give --format."
        )
    return chosen or _BY_ENDING[ending]
