"""The options that several commands share."""

from collections.abc import Callable, Iterable
from typing import Any

import click
from click.shell_completion import CompletionItem

from symq.core.errors import SymqError, quoted

_MODEL_OPTIONS = (
    ("--birth", "EXPR", "Birth rate in the state n, for birth-death."),
    ("--death", "EXPR", "Death rate in the state n, for birth-death."),
    ("--capacity", "K", "The most customers in the system: a number or a letter."),
    ("--servers", "C", "Number of servers of a named model: a number, a letter or inf."),
    ("--join", "EXPR", "Probability that an arrival joins in the state n, for balking."),
    ("--service", "DIST", "The service time for G, such as uniform(a,b), gamma(2,mu), a density in t or a transform."),
    ("--arrival", "DIST", "The gap between arrivals for G."),
    ("--batch", "DIST", "The size of a batch of arrivals: G, a number, geometric(p) or pgf(EXPR)."),
    ("--vacation", "DIST", "The vacations that the server takes while the system is empty; G for any."),
    ("--classes", "N", "The number of priority classes, for PNP and PP."),
    ("--via", "ROUTE", "The route to the mean of M/G/1: residual, squaring or pgf."),
    ("--station", "NAME", "The station of a network to which the quantities refer."),
)

set_option = click.option(
    "--set", "settings", multiple=True, metavar="NAME=VALUE", help="Give a parameter a value, such as lambda=1/3."
)


def _models(context: click.Context, parameter: click.Parameter, typed: str) -> list[CompletionItem]:
    from symq.models.catalogue import KENDALL_EXAMPLES, NAMED

    names = [CompletionItem(name) for name in (*KENDALL_EXAMPLES, *NAMED) if name.startswith(typed)]
    return names or [CompletionItem(typed, type="file")]


def _quantities(context: click.Context, parameter: click.Parameter, typed: str) -> list[str]:
    from symq.api.questions import Questions

    try:
        return [name for name in Questions(context.params["model"], {}).solver.quantities if name.startswith(typed)]
    except SymqError:
        return []


model_argument = click.argument("model", shell_complete=_models)
quantities_argument = click.argument("quantities", nargs=-1, metavar="[QUANTITY]...", shell_complete=_quantities)


def model_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for name, metavar, text in reversed(_MODEL_OPTIONS):
        command = click.option(name, metavar=metavar, help=text)(command)
    return command


def pairs(settings: Iterable[str], option: str = "--set", at_last: bool = False) -> list[tuple[str, str]]:
    """With `at_last` a name may hold an equals sign of its own, as P(N=0) does."""
    split = [setting.rpartition("=") if at_last and "=" in setting else setting.partition("=") for setting in settings]
    for name, sign, _ in split:
        if not sign or not name.strip():
            raise SymqError(f"{option} takes NAME=VALUE, such as lambda=3, not {quoted(name + sign)}.")
    return [(name.strip(), value) for name, _, value in split]
