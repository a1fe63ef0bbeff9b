"""symq derive."""

from dataclasses import replace

import click

from symq.cli.options import model_argument, model_options, pairs, quantities_argument, set_option
from symq.cli.output import Output, output_options


@click.command()
@model_argument
@quantities_argument
@set_option
@click.option(
    "--figure",
    "kinds",
    multiple=True,
    type=click.Choice(["load", "law", "blocking", "transient", "variability"]),
    help="Add a plot to the report.",
)
@output_options
@model_options
def derive(
    model: str,
    quantities: tuple[str, ...],
    settings: tuple[str, ...],
    kinds: tuple[str, ...],
    output: Output,
    **options: str | None,
) -> None:
    """Derive quantities of MODEL step by step.

    With no QUANTITY, the model's usual measures. Values from --set add a worked example.
    """
    output.check(inputs=[model])
    from symq.api.questions import Questions

    questions, given = Questions(model, options), pairs(settings)
    report = questions.report(quantities, questions.values(given))
    if kinds:
        from symq.api.figures import figures, plots_section

        plots = [plot for kind in kinds for plot in figures(questions, kind, dict(given))]
        report = replace(report, sections=(*report.sections, plots_section(plots)))
    output.write(report)
