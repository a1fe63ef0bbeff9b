"""symq export."""

from pathlib import Path

import click

from symq.cli.files import check_writable, write_file
from symq.cli.options import model_argument, model_options, pairs, quantities_argument, set_option
from symq.core.errors import SymqError


@click.command()
@model_argument
@quantities_argument
@set_option
@click.option("-o", "--output", type=Path, metavar="FILE.py", help="Write to this file rather than to the terminal.")
@model_options
def export(
    model: str, quantities: tuple[str, ...], settings: tuple[str, ...], output: Path | None, **options: str | None
) -> None:
    """Write quantities of MODEL as a Python module that needs only NumPy and SciPy.

    With no QUANTITY, the model's usual measures. Values from --set are built in.
    """
    if output:
        check_writable(output, [model])
        if output.suffix != ".py":
            raise SymqError(f"The name of the module must end in .py, unlike {output}.")
    from symq.api.exports import module_source
    from symq.api.questions import Questions

    questions = Questions(model, options, pairs(settings))
    source = module_source(questions.with_values(questions.stored), quantities)
    write_file(output, source) if output else click.echo(source, nl=False)
