"""Symbolic queueing theory that shows and checks its work."""

from importlib import import_module
from typing import TYPE_CHECKING

from symq.core.errors import SymqError

if TYPE_CHECKING:
    from symq.api.models import Derivation, Model, Step, model

__all__ = ["Derivation", "Model", "Step", "SymqError", "model"]

# These load SymPy, which `symq --help` does without.
_HOMES = dict.fromkeys(["Derivation", "Model", "Step", "model"], "symq.api.models")


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'symq' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
