"""symq exercises."""

from dataclasses import replace
from pathlib import Path

import click

from symq.cli.options import model_options, pairs, set_option
from symq.cli.output import Output, output_options
from symq.core.errors import SymqError


@click.command()
@click.argument("models", nargs=-1, metavar="[MODEL]...")
@click.option("-n", "--count", type=int, help="The number of problems (one for each model, and at least 4).")
@click.option("--seed", type=int, default=1, show_default=True, help="The same seed gives the same sheet.")
@click.option("--title", default="", help="The title of the sheet.")
@click.option(
    "--solutions", type=Path, metavar="FILE", help="Where the solutions go (NAME-solutions beside the sheet)."
)
@set_option
@output_options
@model_options
def exercises(
    models: tuple[str, ...],
    count: int | None,
    seed: int,
    title: str,
    solutions: Path | None,
    settings: tuple[str, ...],
    output: Output,
    **options: str | None,
) -> None:
    """Write a problem sheet with tidy numbers, and a separate file of worked solutions.

    The problems go through the models in turn. With no MODEL, those of a first course. --set fixes a value for all.
    """
    sheet = output.path
    solutions = solutions or (sheet and sheet.with_stem(f"{sheet.stem}-solutions"))
    if sheet and solutions and sheet.resolve() == solutions.resolve():
        raise SymqError("The sheet and its solutions need two different files.")
    outputs = [output, *[replace(output, path=solutions)] * bool(solutions)]
    for own in outputs:
        own.check(inputs=models)
        if own.format == "json":
            raise SymqError("Exercises are written for people to read, and have no format json.")
    from symq.api import exercises as problems
    from symq.api.questions import Questions

    chosen = [Questions(name, options, pairs(settings)) for name in models or problems.USUAL_MODELS]
    handouts = problems.exercises(chosen, max(len(chosen), 4) if count is None else count, seed, title)
    for write in [own.prepared(handout, is_lenient=True) for own, handout in zip(outputs, handouts, strict=False)]:
        write()
