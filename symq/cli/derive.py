"""symq derive."""

import click

from symq.cli.options import model_options, pairs, set_option
from symq.cli.output import Output, output_options


@click.command()
@click.argument("model")
@click.argument("quantities", nargs=-1, metavar="[QUANTITY]...")
@set_option
@output_options
@model_options
def derive(
    model: str, quantities: tuple[str, ...], settings: tuple[str, ...], output: Output, **options: str | None
) -> None:
    """Derive quantities of MODEL step by step.

    With no QUANTITY, the model's usual measures. Values from --set add a worked example.
    """
    output.check(inputs=[model])
    from symq.api.questions import Questions

    questions = Questions(model, options)
    output.write(questions.report(quantities, questions.values(pairs(settings))))
