"""Tokens grouped by their brackets and environments."""

from dataclasses import dataclass

from symq.reading.limits import MAX_NOTE_DEPTH
from symq.reading.notes.lexer import Token
from symq.reading.source import Refusal

_CLOSERS = {"(": (")", "]"), "[": ("]", ")"), r"\{": (r"\}",), "⌊": ("⌋",), "⌈": ("⌉",), "⟨": ("⟩",)}
_CASES = ("cases", "dcases", "rcases", "numcases")


@dataclass(frozen=True)
class Group:
    """`text` is the opening bracket, or "cases", "matrix" or "rows"."""

    text: str
    items: tuple["Item", ...]
    start: int
    end: int
    spaced: bool = False
    kind: str = "group"


Item = Token | Group
Items = list[Item]
TOO_DEEP = f"it is nested too deeply (the limit is {MAX_NOTE_DEPTH} levels)"


class Fault(Refusal):
    """Why a formula cannot be read, and where."""

    def __init__(self, cause: str, item: Item | None = None) -> None:
        super().__init__(cause)
        self.position = item.start if item else None


def is_a(item: Item | None, kind: str, *texts: str) -> bool:
    return item is not None and item.kind == kind and (not texts or item.text in texts)


def split(items: "Items | tuple[Item, ...]", *kinds: str) -> list[Items]:
    parts: list[Items] = [[]]
    for item in items:
        if item.kind in kinds:
            parts.append([])
        else:
            parts[-1].append(item)
    return parts


def spelled(items: "Items | tuple[Item, ...]") -> str:
    """One spelling for a name or an event, whatever its braces and spaces."""
    closers = {"(": ")", "[": "]", r"\{": "}", "|": "|"}
    return "".join(
        (item.text[-1] + spelled(item.items) + closers[item.text] if item.text in closers else spelled(item.items))
        if isinstance(item, Group)
        else item.text * (item.kind != "space")
        for item in items
    )


def by_braces(tokens: list[Token]) -> Items:
    """Group what TeX itself groups. Other brackets may reach across the rows of an alignment."""
    stack: list[tuple[Token | None, Items]] = [(None, [])]
    for token in tokens:
        if token.kind == "begin" or is_a(token, "open", "{"):
            stack.append((token, []))
            if len(stack) > MAX_NOTE_DEPTH:
                raise Fault(TOO_DEEP, token)
        elif token.kind == "end" or is_a(token, "close", "}"):
            opener, inner = stack.pop()
            if opener is None or (opener.kind == "begin") != (token.kind == "end"):
                raise Fault(
                    "'}' closes nothing" if token.kind == "close" else rf"\end{{{token.text}}} closes nothing", token
                )
            _close(stack[-1][1], opener, inner, token)
        else:
            stack[-1][1].append(token)
    if opener := stack[-1][0]:
        raise Fault(
            "'{' is never closed" if opener.kind == "open" else rf"\begin{{{opener.text}}} is never closed", opener
        )
    return stack[0][1]


def _close(outer: Items, opener: Token, inner: Items, closer: Token) -> None:
    while opener.kind == "begin" and outer and outer[-1].kind == "space":
        outer.pop()
    before, kind = outer[-1] if outer else None, opener.text
    is_box = next((item.kind for item in reversed(outer) if item.kind != "space"), "") in ("&", "gap", "row")
    if is_box and kind == "{" and _open_brackets(inner):
        outer += inner  # A box around one row of a broken line may hold half a pair of brackets.
        return
    if opener.kind == "begin":
        if is_a(before, "open", r"\{"):
            kind = "cases"
            outer.pop()
        elif kind in _CASES:
            kind = "cases"
        else:
            is_matrix = kind.endswith("matrix") or (kind == "array" and is_a(before, "open", "(", "["))
            kind = "matrix" if is_matrix else "rows"
    outer.append(Group(kind, tuple(inner), opener.start, closer.end, opener.spaced))


def is_balanced(items: Items) -> bool:
    return _open_brackets(items) <= 0


def _open_brackets(items: Items) -> int:
    return sum((item.kind == "open") - (item.kind == "close") for item in items)


def by_brackets(items: "Items | tuple[Item, ...]", depth: int = 0) -> Items:
    stack: list[tuple[Item | None, Items]] = [(None, [])]
    for item in items:
        opener, inner = stack[-1]
        if depth + len(stack) > MAX_NOTE_DEPTH:
            raise Fault(TOO_DEEP, item)
        if item.kind == "open":
            stack.append((item, []))
        elif item.kind == "close":
            if opener is None and item.text == r"\}" and inner and is_a(inner[-1], "group", "cases", "rows"):
                continue
            if opener is None or item.text not in _CLOSERS[opener.text]:
                raise Fault(
                    f"'{item.text}' closes nothing"
                    if opener is None
                    else f"'{item.text}' does not match '{opener.text}'",
                    item,
                )
            stack.pop()
            stack[-1][1].append(Group(opener.text, tuple(inner), opener.start, item.end, opener.spaced))
        elif isinstance(item, Group) and item.text != "matrix":
            inner.append(
                Group(item.text, tuple(by_brackets(item.items, depth + len(stack))), item.start, item.end, item.spaced)
            )
        else:
            inner.append(item)
    if opener := stack[-1][0]:
        raise Fault(f"'{opener.text}' is never closed", opener)
    return stack[0][1]
