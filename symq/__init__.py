"""Symbolic queueing theory that shows and checks its work."""

from importlib import import_module
from typing import TYPE_CHECKING

from symq.core.errors import SymqError

if TYPE_CHECKING:
    from symq.api.checks import CheckReport, Claim, check, check_file
    from symq.api.models import Derivation, Model, Step, model

__all__ = ["CheckReport", "Claim", "Derivation", "Model", "Step", "SymqError", "check", "check_file", "model"]

# These load SymPy, which `symq --help` does without.
_HOMES = dict.fromkeys(["Derivation", "Model", "Step", "model"], "symq.api.models")
_HOMES |= dict.fromkeys(["CheckReport", "Claim", "check", "check_file"], "symq.api.checks")


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'symq' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
