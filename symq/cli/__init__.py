"""The command line. Commands import SymPy only when they run."""

import gc
import io
import sys
from typing import Any

import click

from symq.cli.build import build
from symq.cli.check import check
from symq.cli.compare import compare
from symq.cli.derive import derive
from symq.cli.evaluate import evaluate
from symq.cli.exercises import exercises
from symq.cli.export import export
from symq.cli.listing import listing
from symq.cli.setup import completion, templates
from symq.cli.simulate import simulate
from symq.cli.solve import solve
from symq.core.errors import message_for


class _Commands(click.Group):
    def invoke(self, context: click.Context) -> Any:
        try:
            return super().invoke(context)
        except (click.ClickException, click.Abort, click.exceptions.Exit, BrokenPipeError):
            raise
        except Exception as error:
            click.echo(f"Error: {message_for(error)}", err=True)
        raise click.exceptions.Exit(2)


@click.group(
    cls=_Commands,
    commands=[
        derive,
        evaluate,
        check,
        export,
        solve,
        compare,
        simulate,
        build,
        exercises,
        listing,
        templates,
        completion,
    ],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="symq")
def commands() -> None:
    """Queueing theory, derived symbolically, with every step checked.

    \b
    symq derive M/M/c -o mmc.pdf
    symq eval M/M/c Wq --set lambda=9 --set mu=5 --set c=2
    symq check notes.tex
    """


def main() -> None:
    # Importing SymPy makes many objects and no garbage; collecting less often saves a fifth of a short run.
    gc.set_threshold(200_000, 20, 20)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    try:
        commands(prog_name="symq")
    finally:
        gc.freeze()  # Spares the interpreter a last sweep over them.
