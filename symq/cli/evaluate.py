"""symq eval."""

import csv
import io
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from symq.cli.files import check_writable, write_file
from symq.cli.options import model_argument, model_options, pairs, quantities_argument, set_option
from symq.cli.output import check_picture, plot_option, write_picture
from symq.core.errors import SymqError

if TYPE_CHECKING:
    from symq.api.questions import Questions

MAX_DIGITS = 1000
_USUAL_DIGITS = 12
_BY_ENDING = {".txt": "table", ".csv": "csv", ".json": "json", ".png": "plot", ".svg": "plot", ".pdf": "plot"}


@click.command("eval")
@model_argument
@quantities_argument
@set_option
@click.option(
    "--digits",
    type=click.IntRange(1, MAX_DIGITS),
    metavar="N",
    help=f"Significant digits ({_USUAL_DIGITS}; in JSON, those of a double).",
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@click.option("--csv", "as_csv", is_flag=True, help="Print comma-separated values.")
@click.option(
    "-o",
    "--output",
    type=Path,
    metavar="FILE",
    help="Write to a .txt, .csv or .json file, or plot into a .png, .svg or .pdf file.",
)
@plot_option
@model_options
def evaluate(
    model: str,
    quantities: tuple[str, ...],
    settings: tuple[str, ...],
    digits: int | None,
    as_json: bool,
    as_csv: bool,
    output: Path | None,
    plot: Path | None,
    **options: str | None,
) -> None:
    """Print the values of quantities of MODEL.

    With no QUANTITY, the model's usual measures. A range, such as --set lambda=0.1:0.9:0.1, gives a table.
    dL/dlambda is the slope of L in lambda.
    """
    chosen = "json" if as_json else "csv" if as_csv else _BY_ENDING.get(output.suffix.lower()) if output else "table"
    if chosen is None:
        raise SymqError(f"Cannot tell the format from the name {output}. End it in {', '.join(_BY_ENDING)}.")
    if chosen == "plot":
        plot, output, chosen = output, None, "table"
    check_picture(plot)
    if output:
        check_writable(output, [model])
    from symq.api.questions import Questions
    from symq.api.sweeps import is_range

    questions, given = Questions(model, options), pairs(settings)
    if any(is_range(value) for _, value in given) or plot or chosen == "csv":
        text, notes = _sweep(questions, quantities, given, digits, chosen, plot)
    else:
        results = questions.evaluate(quantities, questions.values(given), (digits or 17) + 3)
        text, notes = (
            values_text(results, digits, chosen == "json"),
            [note for answer, _ in results for note in answer.notes],
        )
    write_file(output, text) if output else click.echo(text, nl=False)
    for note in dict.fromkeys(notes):
        click.echo(f"Note: {note}", err=chosen != "table")


def _object(members: dict[str, str]) -> str:
    return "{" + ", ".join(f"{json.dumps(name)}: {value}" for name, value in members.items()) + "}\n"


def values_text(results: list[Any], digits: int | None, as_json: bool = False) -> str:
    from symq.rendering.numbers import json_value, value_text

    if as_json:
        return _object({answer.quantity: json_value(value, digits) for answer, value in results})
    width = max(len(answer.quantity) for answer, _ in results)
    return "".join(
        f"{answer.quantity:{width}} {'≈' if answer.approximate else '='} {value_text(value, digits or _USUAL_DIGITS)}\n"
        for answer, value in results
    )


def _sweep(
    questions: "Questions",
    names: tuple[str, ...],
    given: list[tuple[str, str]],
    digits: int | None,
    chosen: str,
    plot: Path | None,
) -> tuple[str, list[str]]:
    from symq.api import sweeps
    from symq.core.document import prose
    from symq.rendering.numbers import json_value, value_text
    from symq.rendering.text import columns

    grid = sweeps.grid_of(given)
    if plot and not grid.moving:
        raise SymqError("A plot needs a range, such as --set lambda=0.1:0.9:0.1.")
    points = [grid.fixed | point for point in grid.points]
    names = names or tuple(questions.usual(questions.values(points[0].items()), numeric=True))
    found = {name: sweeps.series(questions, name, points, (digits or 17) + 3) for name in names}
    table = {name: [point[name] for point in points] for name in grid.moving} | {
        name: own.values for name, own in found.items()
    }
    notes = [note for own in found.values() for note in own.answer.notes]
    notes += [f"Some points have no value. {own.refusals[0]}" for own in found.values() if own.refusals][:1]
    if plot:
        curves = [(prose("{}", name), own) for name, own in found.items()]
        write_picture(plot, sweeps.plot_of(grid, curves, prose("{}", ", ".join(names)), bars=[*grid.moving][-1] == "n"))
    if chosen == "json":
        return _object(
            {
                name: f"[{', '.join('null' if v is None else json_value(v, digits) for v in row)}]"
                for name, row in table.items()
            }
        ), notes
    blank, shown = "" if chosen == "csv" else "none", digits or (15 if chosen == "csv" else _USUAL_DIGITS)
    header = [name + " (approximate)" * (name in found and found[name].answer.approximate) for name in table]
    rows = [
        header,
        *([blank if v is None else value_text(v, shown) for v in row] for row in zip(*table.values(), strict=True)),
    ]
    csv.writer(buffer := io.StringIO(), lineterminator="\n").writerows(rows)
    return buffer.getvalue() if chosen == "csv" else columns(rows) + "\n", notes
