"""symq templates and symq completion: making symq one's own."""

from pathlib import Path

import click
from click.shell_completion import get_completion_class

from symq.cli.files import make_folder, write_file


@click.command()
@click.argument("folder", type=Path)
def templates(folder: Path) -> None:
    """Copy the templates into FOLDER, to edit and to use with --templates. Files that are there already stay."""
    from symq.rendering.templating import built_in

    make_folder(folder)
    for name, text in built_in().items():
        is_kept = (folder / name).exists()
        if not is_kept:
            write_file(folder / name, text)
        click.echo(f"{'Kept' if is_kept else 'Wrote'} {folder / name}")


@click.command()
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def completion(context: click.Context, shell: str) -> None:
    """Print the script that completes commands, models and quantities.

    \b
    bash, zsh:  eval "$(symq completion bash)"
    fish:       symq completion fish | source
    """
    completer = get_completion_class(shell)
    assert completer is not None
    click.echo(completer(context.find_root().command, {}, "symq", "_SYMQ_COMPLETE").source())
