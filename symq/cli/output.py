"""Where a report or a picture goes, and in which format."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from symq.cli.files import check_writable, write_file, write_pdf
from symq.core.errors import SymqError

if TYPE_CHECKING:
    from symq.core.document import Plot, Report

_FORMATS = ("text", "latex", "fragment", "json")
_BY_ENDING = {".txt": "text", ".tex": "latex", ".pdf": "latex", ".json": "json"}
_PICTURES = (".png", ".svg", ".pdf")


@dataclass(frozen=True)
class Output:
    path: Path | None
    chosen: str | None
    detail: Any

    @property
    def format(self) -> str:
        ending = self.path.suffix.lower() if self.path else ".txt"
        if ending == ".pdf" and self.chosen not in (None, "latex"):
            raise SymqError(f"A PDF is made from the format latex, not from {self.chosen}.")
        if self.chosen is None and ending not in _BY_ENDING:
            endings = ", ".join(_BY_ENDING)
            raise SymqError(f"Cannot tell the format from the name {self.path}. End it in {endings}, or give --format.")
        return self.chosen or _BY_ENDING[ending]

    def check(self, inputs: Iterable[str] = ()) -> None:
        """Fail before the work is done rather than after."""
        if self.format and self.path:
            check_writable(self.path, inputs)

    def write(self, report: "Report") -> None:
        from symq.rendering.formats import render

        text = render(report, self.format, self.detail)
        if self.path is None:
            click.echo(text, nl=False)
        elif self.path.suffix.lower() == ".pdf":
            write_pdf(self.path, text)
        else:
            write_file(self.path, text)


def output_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Gives the command one argument, `output`."""

    @click.option(
        "-o",
        "--output",
        "path",
        type=Path,
        metavar="FILE",
        help="Write to a file. Its ending picks the format; .pdf runs TeX.",
    )
    @click.option("--format", "chosen", type=click.Choice(_FORMATS), help="fragment is LaTeX for \\input.")
    @click.option(
        "--detail",
        type=click.Choice(["brief", "normal", "full"]),
        default="normal",
        help="brief: results only. full: also how each step was checked.",
    )
    @wraps(command)
    def with_output(path: Path | None, chosen: str | None, detail: str, **others: Any) -> Any:
        return command(output=Output(path, chosen, detail), **others)

    return with_output


plot_option = click.option("--plot", type=Path, metavar="FILE", help="Draw the plot into a .png, .svg or .pdf file.")


def check_picture(path: Path | None) -> None:
    if path:
        if path.suffix.lower() not in _PICTURES:
            raise SymqError(
                f"Cannot tell the format of the plot from the name {path}. End it in {', '.join(_PICTURES)}."
            )
        check_writable(path)


def write_picture(path: Path, plot: "Plot") -> None:
    from symq.rendering.pictures import picture

    write_file(path, picture(plot, path.suffix.lower()[1:]))
