"""Where a report or a picture goes, and in which format."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from functools import reduce, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import click

from symq.cli.files import check_writable, write_file, write_pdf
from symq.cli.options import pairs
from symq.core.errors import SymqError

if TYPE_CHECKING:
    from symq.core.document import Handout, Plot, Report

_FORMATS = ("text", "latex", "fragment", "beamer", "markdown", "html", "json")
_BY_ENDING = {".txt": "text", ".tex": "latex", ".pdf": "latex", ".md": "markdown", ".html": "html", ".json": "json"}
PICTURES = (".png", ".svg", ".pdf")


@dataclass(frozen=True)
class Output:
    path: Path | None
    chosen: str | None
    detail: Any
    notation: str | None
    renames: tuple[str, ...]
    reveals: bool
    templates: Path | None

    @property
    def format(self) -> str:
        ending = self.path.suffix.lower() if self.path else ".txt"
        chosen = self.chosen or ("beamer" if self.reveals and ending in (".tex", ".pdf") else _BY_ENDING.get(ending))
        if chosen is None:
            endings = ", ".join(_BY_ENDING)
            raise SymqError(f"Cannot tell the format from the name {self.path}. End it in {endings}, or give --format.")
        if ending == ".pdf" and chosen not in ("latex", "beamer"):
            raise SymqError(f"A PDF is made from the format latex or beamer, not from {chosen}.")
        if self.reveals and chosen != "beamer":
            raise SymqError(f"--reveal is for slides, which are the format beamer, not {chosen}.")
        return chosen

    def check(self, inputs: Iterable[str] = ()) -> None:
        """Fail before the work is done rather than after."""
        if self.format and self.path:
            check_writable(self.path, [*inputs, *(self.templates.glob("*") if self.templates else ())])

    def write(self, report: "Report") -> None:
        from symq.core.document import Handout

        self.prepared(Handout.of(report, self.detail))()

    def prepared(self, handout: "Handout", is_lenient: bool = False) -> Callable[[], None]:
        """Render now, and write when the result is called."""
        from symq.rendering.formats import Style, rendered
        from symq.rendering.notation import read_notation

        notation, path = read_notation(self.notation, pairs(self.renames, "--rename")), self.path
        page = rendered(
            handout, self.format, Style(notation, self.reveals, self.templates, is_lenient), path.stem if path else None
        )

        def write() -> None:
            if path is None:
                click.echo(page.text, nl=False)
                return
            for name, content in page.files.items():
                write_file(path.with_name(name), content)
            (write_pdf if path.suffix.lower() == ".pdf" else write_file)(path, page.text)

        return write


_OPTIONS = (
    click.option(
        "-o",
        "--output",
        "path",
        type=Path,
        metavar="FILE",
        help="Write to a file. Its ending picks the format; .pdf runs TeX.",
    ),
    click.option(
        "--format", "chosen", type=click.Choice(_FORMATS), help="fragment is LaTeX for \\input; beamer is slides."
    ),
    click.option(
        "--detail",
        type=click.Choice(["sheet", "brief", "normal", "full"]),
        default="normal",
        help="sheet: a table of results. brief: no steps. full: also how each step was checked.",
    ),
    click.option(
        "--notation",
        type=click.Choice(["classic", "expectation", "angle"]),
        help="classic: L, W and pi_n. expectation: E[N], E[T] and p_n. angle: <N>, <T> and p_n.",
    ),
    click.option(
        "--rename", "renames", multiple=True, metavar="OLD=NEW", help="Print a symbol otherwise, such as c=s."
    ),
    click.option("--reveal", "reveals", is_flag=True, help="On slides, show one step at a time."),
    click.option("--templates", type=Path, metavar="FOLDER", help="Prefer the templates in this folder."),
)


def output_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Gives the command one argument, `output`."""

    @wraps(command)
    def with_output(**given: Any) -> Any:
        output = Output(**{option.name: given.pop(option.name) for option in fields(Output)})
        return command(output=output, **given)

    return reduce(lambda inner, option: option(inner), reversed(_OPTIONS), cast(Callable[..., Any], with_output))


plot_option = click.option("--plot", type=Path, metavar="FILE", help="Draw the plot into a .png, .svg or .pdf file.")


def check_picture(path: Path | None) -> None:
    if path:
        if path.suffix.lower() not in PICTURES:
            raise SymqError(
                f"Cannot tell the format of the plot from the name {path}. End it in {', '.join(PICTURES)}."
            )
        check_writable(path)


def write_picture(path: Path, plot: "Plot") -> None:
    from symq.rendering.pictures import picture

    write_file(path, picture(plot, path.suffix.lower()[1:]))
