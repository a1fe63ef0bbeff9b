"""symq solve."""

import json

import click

from symq.cli.evaluate import values_text
from symq.cli.options import model_argument, model_options, pairs, set_option


@click.command()
@model_argument
@click.argument("targets", nargs=-1, required=True, metavar="TARGET...")
@click.option("--for", "unknown", metavar="NAME", help="The parameter to find, if several have no value.")
@set_option
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@model_options
def solve(
    model: str,
    targets: tuple[str, ...],
    unknown: str | None,
    settings: tuple[str, ...],
    as_json: bool,
    **options: str | None,
) -> None:
    """Find the least c or K, or the largest lambda, that meets every TARGET.

    \b
    symq solve M/M/c "Wq_cdf >= 0.8" --set lambda=100 --set mu=1 --set t=1/9
    """
    from symq.api import targets as search
    from symq.api.questions import Questions
    from symq.rendering.numbers import json_value, number_text

    found = search.solve(Questions(model, options), targets, pairs(settings), unknown)
    if as_json:
        own = int(found.value) if found.unknown.is_integer else float(found.value)
        click.echo(
            json.dumps({found.unknown.name: own} | {a.quantity: json.loads(json_value(v)) for a, v in found.results})
        )
    else:
        extreme = "largest" if found.is_largest else "least"
        click.echo(f"{found.unknown} = {number_text(found.value, 12)} is the {extreme} that meets the target. There")
        click.echo(values_text(found.results, None), nl=False)
