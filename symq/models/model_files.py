"""A model from a TOML file: a network, or any other model with its options and values."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from symq.core.document import prose
from symq.core.errors import SymqError
from symq.models.catalogue import OPTIONS, Options, declare
from symq.models.network_tables import network_from
from symq.models.system import System
from symq.reading.files import checked_table, read_toml

_COMMON = {"title": str, "set": dict}
OPTION_KEYS = dict.fromkeys(OPTIONS, (str, int))


def is_file(name: str) -> bool:
    return name.lower().endswith(".toml")


def load(name: str, options: Options) -> tuple[System, dict[str, Any]]:
    """The model, and the values that the file sets."""
    path = Path(name)
    table, given = read_toml(path), {key: value for key, value in asdict(options).items() if value is not None}
    if "model" in table:
        checked_table(table, {"model": str} | _COMMON | OPTION_KEYS, name)
        system = declare(table["model"], Options(**{key: table[key] for key in OPTION_KEYS if key in table} | given))
    else:
        checked_table(table, {"station": list, "population": (str, int), "model": str} | _COMMON, name)
        if "station" not in table:
            raise SymqError(f"{name} names no model: it needs the key 'model', or [[station]] tables.")
        for option in given.keys() - {"station"}:
            raise SymqError(f"The option '{option}' does not apply to a network.")
        system = network_from(path.name, table["station"], table.get("population"), options.station)
    return replace(system, title=prose("{}", table["title"])) if "title" in table else system, table.get("set", {})
