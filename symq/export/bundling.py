"""The source of just those kernels that a module calls."""

import ast
import re
from functools import cache
from importlib.resources import files

_MODULES = ("calling", "erlang", "chains", "precise")


@cache
def _kernels() -> tuple[dict[str, str], dict[str, tuple[str, str]]]:
    """The definitions by name; and for each imported name, the start of its import and how it is written there."""
    definitions: dict[str, str] = {}
    imports: dict[str, tuple[str, str]] = {}
    for module in _MODULES:
        text = (files("symq.export.kernels") / f"{module}.py").read_text(encoding="utf-8")
        lines = text.splitlines()
        for node in ast.parse(text).body:
            if isinstance(node, ast.Import):
                imports |= {alias.asname or alias.name: (ast.unparse(node), "") for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not (node.module or "").startswith("symq"):
                imports |= {alias.name: (f"from {node.module} import ", alias.name) for alias in node.names}
            elif isinstance(node, ast.FunctionDef | ast.ClassDef | ast.Assign | ast.AnnAssign):
                first = min(part.lineno for part in (node, *getattr(node, "decorator_list", ())))
                source = "\n".join(lines[first - 1 : node.end_lineno])
                definitions[getattr(node, "name", None) or re.split(r"\W", source)[0]] = source
    return definitions, imports


@cache
def kernel_names() -> frozenset[str]:
    return frozenset(name for table in _kernels() for name in table)


def _names_in(source: str) -> set[str]:
    return {node.id for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name)}


def support_for(source: str) -> tuple[str, str]:
    """The imports and the definitions that the source needs."""
    definitions, imports = _kernels()
    needed, pending = set[str](), _names_in(source)
    while pending:
        needed |= pending
        pending = set().union(*(_names_in(definitions[name]) for name in pending if name in definitions)) - needed
    lines: dict[str, list[str]] = {}
    for name, (start, written) in imports.items():
        lines.setdefault(start, []).extend([written] * (name in needed))
    is_outside = re.compile("numpy|scipy").search
    ordered = sorted(
        (start for start in lines if lines[start]), key=lambda start: (bool(is_outside(start)), start[0] == "f", start)
    )
    header = "\n".join(start + ", ".join(lines[start]) for start in ordered)
    return header, "\n\n\n".join(text for name, text in definitions.items() if name in needed)
