"""Conditions and ranges: `n ≥ c`, `ρ ≠ 1`, `j = 1, ..., s`."""

import re
from itertools import pairwise

import sympy as sp
from sympy import Basic, Expr

from symq.reading.notes.names import Unknown
from symq.reading.notes.terms import Parser
from symq.reading.notes.trees import Group, Item, Items, is_a, spelled, split

RELATIONS = {"<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge, "=": sp.Eq, "!=": sp.Ne}
_NUMBER_SETS = ("N", "N_0", "Z", "Z_+", "Z^+", "R", "R_+", "R^+")


def condition(parser: Parser, items: Items) -> Basic | None:
    """None if it is not understood."""
    kept = [item for item in items if item.kind not in ("space", "&", "gap", "stop", "caveat")]
    if len(kept) == 1 and isinstance(kept[0], Group):
        return condition(parser, list(kept[0].items))
    parts: list[list[Items]] = []
    is_alternative = any(is_a(item, "text") and re.search(r"\bor\b", item.text) for item in kept)
    for piece in filter(None, split(kept, "comma", "text")):
        if len(piece) == 1 and isinstance(piece[0], Group) and any(item.kind == "relation" for item in piece[0].items):
            return condition(parser, list(piece[0].items)) if not parts else None
        if any(item.kind == "relation" for item in piece):
            parts.append([piece])
        elif parts:
            parts[-1].append(piece)
    found = [_one(parser, first, listed) for first, *listed in parts]
    if not found or any(part is None or part.has(Unknown) for part in found):
        return None
    return (sp.Or if is_alternative else sp.And)(*found)


def _one(parser: Parser, first: Items, listed: list[Items]) -> Basic | None:
    sides, relations = split(first, "relation"), [item.text for item in first if item.kind == "relation"]
    if not all(sides):
        return None
    if relations == ["in"]:
        return _member(parser, parser.value(sides[0]), sides[1])
    if relations == ["="] and (listed or any(item.kind == "dots" for item in sides[1])):
        return _listed(parser, parser.value(sides[0]), [sides[1], *listed])
    if listed or not set(relations) <= RELATIONS.keys():
        return None
    pairs = zip(relations, pairwise(map(parser.value, sides)), strict=True)
    return sp.And(*(RELATIONS[relation](*pair) for relation, pair in pairs))


def _member(parser: Parser, variable: Expr, items: Items) -> Basic | None:
    group = items[0]
    if spelled(items) in _NUMBER_SETS:
        return sp.Ge(variable, 1) if spelled(items) in ("N", "Z_+", "Z^+") else sp.true
    if len(items) > 1 or not isinstance(group, Group):
        return None
    entries = split([item for item in group.items if item.kind != "space"], "comma")
    if group.text == r"\{":
        return _listed(parser, variable, entries)
    if len(entries) != 2:
        return None
    low, high = (parser.value(entry, group) for entry in entries)
    return sp.And(sp.Gt(variable, low), sp.Lt(variable, high))


def _listed(parser: Parser, variable: Expr, entries: list[Items]) -> Basic | None:
    values: list[Expr | None] = []
    for entry in entries:
        pieces: list[list[Item]] = split(entry, "dots")
        for at, piece in enumerate(pieces):
            values += [None] * bool(at) + [parser.value(piece)] * bool(piece) if piece else [None] * bool(at)
    known = [value for value in values if value is not None]
    if not known or values[0] is None:
        return None
    if None not in values:
        return sp.Or(*(sp.Eq(variable, value) for value in known))
    leading = known[: values.index(None)]
    if any(high - low != 1 for low, high in pairwise(leading)):
        return None
    return sp.And(sp.Ge(variable, known[0]), sp.true if values[-1] is None else sp.Le(variable, known[-1]))
