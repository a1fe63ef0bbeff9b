"""symq simulate."""

import json
from dataclasses import replace
from pathlib import Path

import click

from symq.cli.files import write_file
from symq.cli.options import model_argument, model_options, pairs, set_option
from symq.cli.output import Output, check_picture, output_options, plot_option, write_picture


@click.command()
@model_argument
@set_option
@click.option("--seed", type=int, default=1, show_default=True, help="The same seed gives the same numbers.")
@click.option("--runs", type=int, default=10, show_default=True, help="Independent runs, for the intervals.")
@click.option("--customers", type=int, default=5000, show_default=True, help="About this many in each run.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@output_options
@plot_option
@model_options
def simulate(
    model: str,
    settings: tuple[str, ...],
    seed: int,
    runs: int,
    customers: int,
    as_json: bool,
    output: Output,
    plot: Path | None,
    **options: str | None,
) -> None:
    """Simulate MODEL, and lay the estimates with their confidence intervals over the exact law.

    This needs the package ciw. If -o ends in .png or .svg, it gets the plot.
    """
    if output.path and output.path.suffix.lower() in (".png", ".svg"):
        plot, output = output.path, replace(output, path=None)
    output = replace(output, chosen="json") if as_json else output
    output.check(inputs=[model])
    check_picture(plot)
    from symq.api import simulations
    from symq.api.questions import Questions

    found = simulations.simulate(Questions(model, options), pairs(settings), seed, runs, customers)
    if plot:
        write_picture(plot, found.plot)
    if output.format != "json":
        output.write(found.report)
        return
    means, law = (
        {
            name: {
                "exact": own.exact,
                "approximate": own.is_approximate,
                "simulated": own.simulated,
                "margin": own.margin,
            }
            for name, own in estimates.items()
        }
        for estimates in (found.means, found.law)
    )
    text = json.dumps({"schema": 1, "model": found.report.model, "seed": seed, "means": means, "law": law}, indent=2)
    write_file(output.path, text + "\n") if output.path else click.echo(text)
