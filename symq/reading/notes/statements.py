"""One formula may hold several statements, each a chain with its conditions. This cuts them apart."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from symq.reading.notes.lexer import Token
from symq.reading.notes.trees import (
    Fault,
    Group,
    Item,
    Items,
    by_braces,
    by_brackets,
    is_a,
    is_balanced,
    spelled,
    split,
)
from symq.reading.notes.vocabulary import PER, SECONDS

_OPERATORS = ("sign", "times", "relation", "^", "_", "arrow")
_CONDITIONAL = re.compile(
    r"\b(?:if|for|when|whenever|provided|given|si|para|pour|für|falls|wenn|se|als|voor|hvis)\b", re.IGNORECASE
)
_CONNECTIVE = re.compile(
    r"\b(?:and|or|so|thus|hence|then|where|with|since|as|gives?|because|therefore|is|are|und|et)\b|[,:;]", re.IGNORECASE
)
_HARMLESS = re.compile(r"(?:for )?(?:all|any|each|every)\b|for$", re.IGNORECASE)
_BRANCH = re.compile(
    r"(?:rho|r|a|lambda/\(?[cs]?mu\)?|fraclambda[cs]?mu)=1|lambda=[cs]?mu|[cs]?mu=lambda|[nkji]=.*|m=.*,.*"
)
JUDGED = ("=", "≈", "<", "<=", ">", ">=", "!=")


@dataclass
class Statement:
    items: Items
    start: int
    end: int
    conditions: list[Items] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)  # Why a failure would not show a slip.
    fault: Fault | None = None
    words: str = ""  # That lead up to it within the formula.

    @property
    def relations(self) -> list[str]:
        return [item.text for item in self.items if item.kind in ("relation", "arrow")]

    @property
    def sides(self) -> list[Items]:
        return split(self.items, "relation", "arrow")

    @property
    def is_claim(self) -> bool:
        return self.fault is not None or any(relation in JUDGED for relation in self.relations)

    @property
    def is_condition(self) -> bool:
        if not self.relations or not all(self.sides):
            return False
        return not {"=", "≈"} & set(self.relations) or bool(_BRANCH.fullmatch(spelled(self.items)))

    @property
    def is_value(self) -> bool:
        sides = self.sides
        return (
            len(sides) == 2
            and len(sides[0]) == 1
            and all(item.kind in ("number", "text", "times") for item in sides[1])
        )

    def extend(self, items: Items) -> None:
        doubled = is_a(self.items[-1] if self.items else None, "relation") and is_a(items[0], "relation")
        self.items += items[doubled:]
        self.end = items[-1].end


def statements_of(tokens: list[Token]) -> list[Statement]:
    """Everything in the formula: claims, faults, and expressions that claim nothing."""
    if not tokens:
        return []
    try:
        rows = _rows(by_braces(tokens))
    except Fault as fault:
        return [Statement([], tokens[0].start, tokens[-1].end, fault=fault)]
    cutter = _Cutter()
    for row in rows:
        try:
            cutter.read(by_brackets(row))
        except Fault as fault:
            if _has_relation(row) or cutter.found:
                cutter.fail(row, fault)
    return cutter.found


def _has_relation(items: "Items | tuple[Item, ...]") -> bool:
    return any(
        item.kind == "relation"
        or (isinstance(item, Group) and item.text in ("rows", "cases") and _has_relation(item.items))
        for item in items
    )


def _flattened(items: "Items | tuple[Item, ...]") -> Items:
    """Without the environments and braces that only lay statements out."""
    flat: Items = []
    for item in items:
        before = next((other for other in reversed(flat) if other.kind not in ("space", "&")), None)
        is_free = before is None or before.kind in ("row", "implies", "gap", "comma", "text", "arrow")
        if (
            isinstance(item, Group)
            and len(item.items) == 1
            and item.text == "{"
            and item.items[0].kind in ("relation", "comma", "sign")
            and not is_a(before, "^")
        ):
            flat.append(item.items[0])
        elif is_a(item, "group", "{") and not spelled([item]):
            continue
        elif isinstance(item, Group) and (
            item.text == "rows" or (item.text in ("cases", "{") and is_free and _is_system(item))
        ):
            breaks = [Token("row", "", item.start, item.start)] * (is_free and item.text != "{")
            flat += [*breaks, *_flattened(item.items), *breaks]
        elif not (is_a(item, "close", r"\}") and is_a(before, "row")):
            flat.append(item)
    return flat


def _is_system(group: Group) -> bool:
    return _has_relation(split(split(group.items, "row")[0], "comma", "text")[0])


def _rows(items: Items) -> list[Items]:
    rows: list[Items] = []
    physical = split(_flattened(items), "row")
    for at, row in enumerate(physical):
        content = [item for item in row if item.kind not in ("space", "&", "gap", "vertical", "caveat")]
        if not content or all(item.kind in ("dots", "stop", "relation") for item in content):
            continue
        closes = (
            rows
            and not is_balanced(rows[-1])
            and is_balanced([*rows[-1], *(item for later in physical[at : at + 12] for item in later)])
        )
        if closes:
            rows[-1] += [item for item in row if item.kind not in ("&", "gap")]
        else:
            rows.append(row)
    return rows


def is_unit(item: Item | None) -> bool:
    if not is_a(item, "text") or item is None:
        return False
    words = re.findall(r"[^\W\d]+", item.text.lower())
    return any(word in SECONDS for word in words) and (
        len(words) == 1 or (len(words) < 5 and bool(PER.search(item.text)))
    )


def _joined_words(row: Items) -> Items:
    """Bare words come one by one."""
    joined: Items = []
    for item in row:
        if (
            is_a(item, "text")
            and joined
            and is_a(joined[-1], "text")
            and not is_a(joined[-2] if joined[1:] else None, "_")
            and not (is_unit(joined[-1]) and not PER.match(item.text))
        ):
            previous = joined.pop()
            item = Token("text", f"{previous.text} {item.text}", previous.start, item.end)
        joined.append(item)
    return joined


class _Cutter:
    def __init__(self) -> None:
        self.found: list[Statement] = []
        self._open: Statement | None = None  # The one that a row may continue.
        self._after_comma = False

    def fail(self, row: Items, fault: Fault) -> None:
        content = [item for item in row if item.kind not in ("space", "&", "gap")]
        first = content[0]
        while isinstance(first, Group) and (inner := [item for item in first.items if spelled([item])]):
            first = inner[0]
        if self._open and first.kind in ("sign", "times"):
            self._open.fault = fault
        else:
            self._open = Statement([], content[0].start, content[-1].end, fault=fault)
            self.found.append(self._open)

    def read(self, row: Items) -> None:
        last: Statement | None = (
            self._open
            if self._after_comma or is_a(next((i for i in row if i.kind not in ("&", "space")), None), "gap")
            else None
        )
        for position, (mark, items) in enumerate(_segments(_joined_words(row))):
            caveats = [item.text for item in items if item.kind == "caveat"]
            items = [item for item in items if item.kind != "caveat"]
            if not items:
                if last and _CONDITIONAL.search(mark) and not _HARMLESS.match(mark.strip(" ,")):
                    last.caveats.append(f"it is qualified by '{mark.strip(' ,')}'")
                continue
            piece = Statement(items, items[0].start, items[-1].end, caveats=caveats, words=mark)
            if self._open and self._continues(piece, position):
                self._open.extend(items)
                self._open.caveats += caveats
                last = self._open
            else:
                last = self._place(piece, mark, last)
        self._after_comma = is_a(
            next((item for item in reversed(row) if item.kind not in ("&", "space")), None), "comma"
        )

    def _continues(self, piece: Statement, position: int) -> bool:
        assert self._open is not None
        first, previous = piece.items[0], self._open.items[-1] if self._open.items else None
        if first.kind == "relation" or (previous and previous.kind in _OPERATORS and not position):
            return True
        is_new_equation = (
            is_a(first, "sign", "-") and piece.relations and self._open.relations and len(self._open.relations) < 2
        )
        return not position and first.kind in ("sign", "times") and not is_new_equation

    def _place(self, piece: Statement, mark: str, last: Statement | None) -> Statement | None:
        """File a segment as a statement, as a condition of the last one, or as the rest of a list."""
        if len(piece.items) == 1 and isinstance(inner := piece.items[0], Group) and inner.text in "([" and last:
            if _has_relation(inner.items):
                piece.items = [item for item in inner.items if item.kind not in ("text", "space", "gap")]
                if not piece.is_condition:
                    return last
            elif len(inner.items) == 1 or any(item.kind == "text" for item in inner.items):
                return last  # The number of the equation, or a remark.
        if last and not piece.relations:
            target = last.conditions[-1] if last.conditions else last.items if last.is_condition else None
            if target is not None and mark.strip() == ",":
                target += [Token("comma", ",", piece.start, piece.start), *piece.items]
                last.end = piece.end
            elif (
                not _HARMLESS.match(mark.strip(" ,"))
                and last.is_claim
                and not any(i.kind == "text" for i in piece.items)
            ):
                last.caveats.append(f"it is not clear what '{spelled(piece.items)[:30]}' after it means")
            return last
        is_conditional = bool(_CONDITIONAL.search(mark)) and "where" not in mark
        if (
            last
            and "⇒" not in mark
            and last.is_claim
            and not last.is_condition
            and (is_conditional or (piece.is_condition and not last.is_value))
        ):
            last.conditions.append(piece.items)
            last.end = piece.end
            return last
        if (
            last
            and last.is_condition
            and not piece.is_condition
            and self.found[-1:] == [last]
            and ("⇒" in mark or ":" in mark)
        ):
            piece.conditions.append(self.found.pop().items)
            piece.start = last.start
        if last and last.is_condition and piece.is_condition:
            piece.words = f"{last.words} {mark}"
        self.found.append(piece)
        self._open = piece
        return piece


def _segments(row: Items) -> list[tuple[str, Items]]:
    """The parts of a row between commas, wide gaps, arrows and words, each with what stands before it."""
    segments: list[tuple[str, Items]] = [("", [])]
    for at, item in enumerate(row):
        mark, current = segments[-1]
        if _is_range(item, current):
            segments += [("", [item]), ("", [])]
            continue
        if item.kind in ("name", "number", "relation", "sign", "times", "stack"):
            current.append(item)
            continue
        rest = [other for other in row[at + 1 : at + 200] if other.kind not in ("space", "&", "gap")]
        cut = _cut(item, current, rest)
        if cut is None:
            current += [item] if item.kind not in ("space", "&", "gap", "vertical") else []
        elif current:
            segments.append((cut, []))
        else:
            segments[-1] = (f"{mark} {cut}", current)
    return segments


def _is_range(item: Item, before: Items) -> bool:
    """A condition in brackets, as in `(j = 1, ..., s)`, rather than the event of a probability."""
    if not isinstance(item, Group) or item.text != "(" or not _has_relation(before) or not _has_relation(item.items):
        return False
    return (
        before[-1].kind not in _OPERATORS
        and not is_a(before[-1], "name", "P", "p", "E")
        and not is_a(before[-2], "big")
    )


def _cut(item: Item, before: Items, rest: Items) -> str | None:
    """What the item says if it separates two segments; None if it belongs to one."""
    previous, following = before[-1] if before else None, rest[0] if rest else None
    needs_operand = previous is not None and previous.kind in _OPERATORS
    goes_on = following is not None and following.kind in _OPERATORS
    if item.kind in ("comma", "implies"):
        return item.text
    if item.kind == "stop":
        is_product = previous and following and not following.spaced and following.kind in ("name", "group", "stack")
        return None if is_product else "."
    if item.kind == "arrow":
        return "⇒" if (not before or _has_relation(before)) and _has_relation(split(rest, "comma", "text")[0]) else None
    if item.kind == "text":
        if needs_operand and (
            (previous and previous.kind in ("_", "^")) or not rest or goes_on or not _CONNECTIVE.search(item.text)
        ):
            return None
        if previous is None:
            is_operand = (
                (goes_on or is_a(following, "group", "(", "["))
                and not _CONNECTIVE.fullmatch(item.text)
                and not _CONDITIONAL.search(item.text)
            )
            return None if is_operand and not item.text.endswith(":") else item.text
        is_label = goes_on and not _CONNECTIVE.search(item.text) and not _CONDITIONAL.search(item.text)
        return None if is_unit(item) or is_label else item.text
    if item.kind in ("gap", "&", "space"):
        if (
            not before
            or needs_operand
            or not rest
            or (
                goes_on
                and not (
                    item.kind == "gap"
                    and is_a(following, "sign", "-")
                    and _has_relation(rest)
                    and _has_relation(before)
                )
            )
            or is_unit(following)
        ):
            return None
        return "" if item.kind != "space" or _starts_anew(item, before, rest) else None
    return None


def _starts_anew(space: Item, before: Items, rest: Items) -> bool:
    """Whether a new statement follows a narrow space or the end of a line, which may as well stand inside a product."""
    head, *others = split(rest, "relation")
    if not _has_relation(before) or not others or not head or head[0].kind not in ("name", "accent"):
        return False
    if not all(item.kind in ("_", "group") or prior.kind in ("_", "accent") for prior, item in pairwise(head)):
        return False
    is_range = rest[len(head)].text != "=" or any(item.kind == "dots" for item in rest)
    return space.text == "\n" or is_range or is_a(before[-1], "number")
