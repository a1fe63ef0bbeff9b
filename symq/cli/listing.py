"""symq list."""

import click

from symq.cli.options import model_options


@click.command("list")
@click.argument("model", required=False)
@model_options
def listing(model: str | None, **options: str | None) -> None:
    """List the models, or the parameters and quantities of MODEL."""
    click.echo(_models() if model is None else _one_model(model, options))


def _models() -> str:
    from symq.models.catalogue import KENDALL_EXAMPLES, NAMED
    from symq.rendering.text import columns

    named = [[name, entry.summary + entry.flags] for name, entry in NAMED.items()]
    return (
        "Kendall notation (arrivals/service/servers/capacity/population/discipline), with numbers or letters:\n"
        f"{columns([list(row) for row in KENDALL_EXAMPLES.items()])}\n\n"
        f"By name:\n{columns(named)}\n\n"
        "'symq list MODEL' shows a model's parameters and quantities."
    )


def _one_model(name: str, options: dict[str, str | None]) -> str:
    import textwrap

    from symq.api.questions import Questions
    from symq.models.catalogue import NAMED
    from symq.rendering.text import WIDTH, columns
    from symq.rendering.text_signs import prose_text

    questions = Questions(name, options)
    system = questions.system
    symbols = dict.fromkeys(system.parameters.values())
    parameters = [f"{symbol} = {system.fixed[symbol]}" if symbol in system.fixed else symbol.name for symbol in symbols]
    rows = [
        [
            f"{'*' if quantity.usual else ' '} {key}",
            ", ".join(system.argument(a).name for a in quantity.arguments),
            quantity.description,
        ]
        for key, quantity in questions.solver.quantities.items()
    ]
    flags = NAMED[system.name].flags if system.name in NAMED else ""
    return (
        f"{prose_text(system.title)}\n\n{textwrap.fill(prose_text(system.story), WIDTH)}\n\n"
        f"Parameters: {', '.join(parameters) or 'none'}\n{f'Options:{flags}{chr(10)}' if flags else ''}\n"
        f"Quantities, with their arguments (* marks the usual ones):\n{columns(rows)}"
    )
