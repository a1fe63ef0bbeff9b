"""Writing output, so that a failure leaves the old file whole."""

import os
import secrets
import shutil
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from symq.core.errors import SymqError


def check_writable(path: Path, inputs: Iterable[str | Path] = ()) -> None:
    """Fail before the work is done rather than after."""
    if os.path.exists(path) and any(os.path.exists(given) and os.path.samefile(given, path) for given in inputs):
        raise SymqError(f"Cannot write {path}: it is an input.")
    if os.path.isdir(path):
        raise SymqError(f"Cannot write {path}: it is a folder.")
    if not os.path.isdir(path.parent):
        raise SymqError(f"Cannot write {path}: the folder {path.parent} does not exist.")


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise SymqError(f"Cannot make the folder {path}: {error.strerror}.") from None


def write_file(path: Path, content: str | bytes) -> None:
    data = content.encode("utf-8") if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # A pipe or a device cannot be replaced.
            return
        target = path.resolve()
        draft = target.with_name(f".symq-{secrets.token_hex(6)}.tmp")
        try:
            draft.write_bytes(data)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise SymqError(f"Cannot write {path}: {error.strerror}.") from None


def write_pdf(path: Path, latex: str) -> None:
    """Typeset a document. If TeX is missing or fails, its source is kept under a name that is free."""
    from symq.rendering.pdf import TexFailed, typeset

    try:
        write_file(path, typeset(latex).pdf)
    except TexFailed as failure:
        names = (path.with_name(f"{path.stem}{f'-{at}' if at else ''}.tex") for at in count())
        source = next(
            name for name in names if not name.exists() or (name.is_file() and name.read_bytes() == latex.encode())
        )
        write_file(source, latex)
        raise SymqError(f"The LaTeX source is in {source}, but there is no PDF. {failure}") from None
