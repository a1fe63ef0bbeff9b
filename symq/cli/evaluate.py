"""symq eval."""

import json

import click

from symq.cli.options import model_options, pairs, set_option

MAX_DIGITS = 1000
_USUAL_DIGITS = 12


@click.command("eval")
@click.argument("model")
@click.argument("quantities", nargs=-1, metavar="[QUANTITY]...")
@set_option
@click.option(
    "--digits",
    type=click.IntRange(1, MAX_DIGITS),
    metavar="N",
    help=f"Significant digits ({_USUAL_DIGITS}; in JSON, those of a double).",
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@model_options
def evaluate(
    model: str,
    quantities: tuple[str, ...],
    settings: tuple[str, ...],
    digits: int | None,
    as_json: bool,
    **options: str | None,
) -> None:
    """Print the values of quantities of MODEL.

    With no QUANTITY, the model's usual measures.
    """
    from symq.api.questions import Questions
    from symq.rendering.numbers import json_value, value_text

    questions = Questions(model, options)
    results = questions.evaluate(quantities, questions.values(pairs(settings)), (digits or 17) + 3)
    if as_json:
        members = {answer.quantity: json_value(value, digits) for answer, value in results}
        click.echo("{" + ", ".join(f"{json.dumps(name)}: {value}" for name, value in members.items()) + "}")
    else:
        width = max(len(answer.quantity) for answer, _ in results)
        for answer, value in results:
            sign = "≈" if answer.approximate else "="
            click.echo(f"{answer.quantity:{width}} {sign} {value_text(value, digits or _USUAL_DIGITS)}")
    for note in dict.fromkeys(note for answer, _ in results for note in answer.notes):
        click.echo(f"Note: {note}", err=as_json)
