"""symq compare."""

from pathlib import Path

import click

from symq.cli.options import pairs, set_option
from symq.cli.output import Output, check_picture, output_options, plot_option, write_picture
from symq.core.errors import SymqError


@click.command()
@click.argument("quantity")
@click.argument("models", nargs=-1, metavar="MODEL...")
@set_option
@output_options
@plot_option
def compare(
    quantity: str, models: tuple[str, ...], settings: tuple[str, ...], output: Output, plot: Path | None
) -> None:
    """Compare one quantity across models: formulas, a table and a plot.

    A MODEL may have changes and a label: "M/M/1 with mu=m*mu as One fast server".
    A range, such as --set lambda=0.1:0.9:0.1, gives the rows of the table.
    """
    output.check(inputs=models)
    check_picture(plot)
    from symq.api import comparisons
    from symq.core.document import Plot

    report = comparisons.compare(quantity, models, pairs(settings)).report
    if plot:
        plots = [block for block in report.sections[-1].blocks if isinstance(block, Plot)]
        if not plots:
            raise SymqError("A plot needs a range, such as --set lambda=0.1:0.9:0.1.")
        write_picture(plot, plots[0])
    output.write(report)
