"""Filling templates: ours, or the user's own of the same name."""

import traceback
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import ChoiceLoader, Environment, FunctionLoader, PackageLoader, StrictUndefined, TemplateSyntaxError
from jinja2.sandbox import SandboxedEnvironment

from symq.core.errors import SymqError
from symq.reading.files import read_text

# Braces belong to TeX.
_TEX_SYNTAX: dict[str, Any] = {
    "block_start_string": "<%", "block_end_string": "%>", "variable_start_string": "<<", "variable_end_string": ">>",
    "comment_start_string": "<#", "comment_end_string": "#>",
}  # fmt: skip
_FINDINGS = "findings.html"  # It calls functions, so it is not for users to replace.


def built_in() -> dict[str, str]:
    """The templates that a user can override, by name."""
    own = sorted((files("symq.rendering") / "templates").iterdir(), key=lambda file: file.name)
    return {file.name: file.read_text(encoding="utf-8") for file in own if file.name != _FINDINGS}


def _environment(name: str, folder: Path | None) -> Environment:
    def users_own(wanted: str) -> tuple[str, str, None] | None:
        is_there = folder and Path(wanted).name == wanted and (folder / wanted).is_file()
        return (read_text(folder / wanted), str(folder / wanted), None) if folder and is_there else None

    return (SandboxedEnvironment if folder else Environment)(
        loader=ChoiceLoader([FunctionLoader(users_own), PackageLoader("symq.rendering")]),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        autoescape=name == _FINDINGS,
        **(_TEX_SYNTAX if name.endswith(".tex") else {}),
    )


_own_environment = cache(lambda name: _environment(name, None))


def filled(name: str, data: dict[str, Any], folder: Path | None = None) -> str:
    """The user's templates run in a sandbox, and see nothing but the data."""
    if folder is None:
        return _own_environment(name).get_template(name).render(data)
    if not folder.is_dir():
        raise SymqError(f"The folder of templates {folder} does not exist; 'symq templates {folder}' makes one.")
    try:
        return _environment(name, folder).get_template(name).render(data)
    except SymqError:
        raise
    except TemplateSyntaxError as error:
        raise SymqError(f"The template {error.filename} is faulty at line {error.lineno}: {error.message}") from None
    except Exception as error:  # A template can raise whatever an expression can.
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if Path(frame.filename).parent == folder]
        place = f"{frames[-1].filename} fails at line {frames[-1].lineno}" if frames else f"{name} fails"
        raise SymqError(f"The template {place}: {str(error)[:200]}") from None
