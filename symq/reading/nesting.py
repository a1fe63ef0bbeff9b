"""Between tokens and grammar: match the brackets, bound the depth, and drop the punctuation around cases."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from lark import Token

from symq.core.errors import quoted
from symq.reading.limits import MAX_DEPTH
from symq.reading.source import Source
from symq.reading.vocabulary import CLOSERS

TOO_DEEP = f"it is nested too deeply (the limit is {MAX_DEPTH} levels)"

_ENDS_OPERAND = frozenset(["NUMBER", "NAME", "INFINITY", "CLOSE", "END", "BANG"])
_PREFIXES = frozenset(["SIGN", "NOT", "POWER", "FUNCTION"])
_PUNCTUATION = frozenset(["COMMA", "STOP"])
_AFTER_PUNCTUATION = frozenset(["COLUMN", "NEWLINE", "END", "IF", "ELSE"])


@dataclass
class _Level:
    opener: Token | None
    waiting: int = 0  # Signs and powers whose operand is not complete yet.


def balanced(tokens: Iterable[Token], source: Source) -> Iterator[Token]:
    """The tokens, with each `|` turned into an opening or a closing bracket."""
    levels = [_Level(None)]
    after_operand = False
    for token in tokens:
        level = levels[-1]
        if token.type == "BAR":
            token = token.update(type="CLOSE" if after_operand and level.opener == "|" else "OPEN")
        if after_operand and token.type not in ("POWER", "BANG"):
            level.waiting = 0
        elif token.type in _PREFIXES:
            level.waiting += 1
        if token.type in ("OPEN", "BEGIN"):
            levels.append(_Level(token))
        elif token.type in ("CLOSE", "END"):
            _check_pair(levels.pop().opener, token, source)
        if len(levels) - 1 + sum(level.waiting for level in levels) > MAX_DEPTH:
            raise source.error(TOO_DEEP, token.start_pos)
        after_operand = token.type in _ENDS_OPERAND
        yield token
    if opener := levels[-1].opener:
        raise source.error(f"{quoted(opener)} is never closed", opener.start_pos)


def _check_pair(opener: Token | None, closer: Token, source: Source) -> None:
    if opener is None:
        raise source.error(f"{quoted(closer)} closes nothing", closer.start_pos)
    if CLOSERS[opener] != closer:
        raise source.error(f"{quoted(closer)} does not match the open {quoted(opener)}", closer.start_pos)


def without_punctuation(tokens: Iterable[Token]) -> list[Token]:
    """Drop the commas and stops that only serve the sentence, as in `n\\mu, & n < c, \\\\`."""
    kept: list[Token] = []
    for token in tokens:
        last = kept[-1].type if kept else None
        if (
            (last in _PUNCTUATION and token.type in _AFTER_PUNCTUATION)
            or (last == "NEWLINE" and token.type == "END")
            or (last == "COLUMN" and token.type in ("COLUMN", "IF", "ELSE"))
        ):
            kept.pop()
        kept.append(token)
    return kept[:-1] if len(kept) > 1 and kept[-1].type == "STOP" else kept
