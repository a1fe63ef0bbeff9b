"""The errors that symq raises. This module stays free of SymPy, so that `--help` is quick."""

import os
from collections.abc import Iterable
from difflib import get_close_matches


class SymqError(Exception):
    """Bad input, or a question that has no answer."""


class NotComputable(SymqError):
    """An expression has no value at a point, or none within the stated limits."""


class DividesByZero(NotComputable):
    """At this precision, at least."""


class NoAnswer(SymqError):
    """The model has no such quantity, or no known result gives it."""


class EmptySystem(NoAnswer):
    """Nobody ever arrives."""


class StepRejected(SymqError):
    """The kernel did not pass a step."""


class StepUnconfirmed(StepRejected):
    """The kernel could neither confirm a step nor refute it."""


def unknown_name(kind: str, name: str, known: Iterable[str], hint: str = "") -> SymqError:
    """The error for a mistyped name, with the nearest known one."""
    by_lowercase = {candidate.lower(): candidate for candidate in known}
    nearest = get_close_matches(name[:80].lower(), by_lowercase, n=1, cutoff=0.5)
    suggestion = f" Did you mean {by_lowercase[nearest[0]]!r}?" if nearest else ""
    return SymqError(f"Unknown {kind} {quoted(name)}.{suggestion} {hint}".rstrip())


def quoted(text: str, limit: int = 60) -> str:
    """User text for a message: on one line, and cut if it is long."""
    shown = "".join(char if char.isprintable() else " " for char in text[:limit])
    return f"'{shown}...'" if len(text) > limit else f"'{shown}'"


def message_for(error: Exception) -> str:
    """What to tell the user. An error that is our own fault is raised again if SYMQ_DEBUG is set."""
    if isinstance(error, SymqError):
        return str(error)
    if os.environ.get("SYMQ_DEBUG"):
        raise error
    return f"symq could not handle this input ({type(error).__name__}: {str(error)[:200]}). SYMQ_DEBUG=1 shows where."
