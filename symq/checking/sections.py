"""A document as sections of text, statements and directives."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from symq.checking.mentions import QUESTION, cleaned, mentions_in
from symq.reading.notes.documents import Part
from symq.reading.notes.lexer import Token, tokens_of
from symq.reading.notes.macros import Lexeme, expanded, lexemes
from symq.reading.notes.statements import Statement, is_unit, statements_of
from symq.reading.notes.trees import Fault
from symq.reading.source import Refusal

_UNIT_AFTER = re.compile(r"(?:[ ~]|\\[, ])*((?:[^\W\d]+ ?)?(?:/ ?|\b(?:per|pro|por|par|an?) )[^\W\d]+|[^\W\d]+)")
_MODEL_HEADING, _QUESTION_HEADING = 5.4, 5.5
_LONGEST_HEADING = 9  # In words.
_MOST_STATEMENTS = 20_000


@dataclass
class Formula:
    part: Part
    statements: list[Statement]
    lexemes: list[Lexeme] = field(default_factory=list)
    is_ignored: bool = False

    @property
    def claims(self) -> list[Statement]:
        return [statement for statement in self.statements if statement.is_claim]


@dataclass
class Section:
    level: float
    title: str
    items: list["str | Formula | Part"] = field(default_factory=list)  # Text, formulas and directives.


def formula_of(part: Part, patterns: Iterable[tuple[list[str], str]], following: str = "") -> Formula:
    """`patterns` are runs of tokens that the user has given a name. A unit in the text that follows belongs to it."""
    end = part.start + len(part.text)
    try:
        if part.kind == "unclosed":
            raise Fault(f"'{part.text}' is never closed")
        source = (
            lexemes(part.text, part.start)
            if part.kind == "plain" and "\\" not in part.text
            else expanded(part.text, part.start, part.macros)
        )
        tokens = _named(tokens_of(source, is_prose=part.kind == "plain"), patterns)
    except Refusal as refusal:
        is_claim = part.kind == "unclosed" or re.search(r"[=<>\\]", part.text)
        return Formula(part, [Statement([], part.start, end, fault=Fault(str(refusal)))] * bool(is_claim))
    if (
        part.kind == "inline"
        and tokens
        and (unit := _UNIT_AFTER.match(following))
        and tokens[-1].kind in ("number", "close")
    ):
        word = Token("text", unit[1], end, end)
        tokens += [word] * is_unit(word)
    statements = statements_of(tokens)
    if part.kind == "plain":
        statements = [
            s for s in statements if s.is_claim and not (s.fault and re.search(r"[^\W\d]{4}\s+[^\W\d]{2}", part.text))
        ]
    return Formula(part, statements, source)


def spelling(tokens: list[Token]) -> list[str]:
    return [token.text for token in tokens if token.kind != "space" and token.text not in ("{", "}")]


def _named(tokens: list[Token], patterns: Iterable[tuple[list[str], str]]) -> list[Token]:
    for pattern, key in sorted(patterns, key=lambda pair: -len(pair[0])):
        places = [at for at, token in enumerate(tokens) if token.kind != "space" and token.text not in ("{", "}")]
        for first in range(len(places) - len(pattern), -1, -1):
            span = places[first : first + len(pattern)]
            if span[-1] >= len(tokens) or [tokens[at].text for at in span] != pattern:
                continue
            start, stop = span[0], span[-1] + 1
            stop += sum((token.text == "{") - (token.text == "}") for token in tokens[start:stop])
            is_inside = (start and tokens[start - 1].kind == "_") or (
                stop < len(tokens) and tokens[stop].kind in ("_", "prime")
            )
            if stop >= span[-1] + 1 and not is_inside:
                tokens[start:stop] = [
                    replace(tokens[start], kind="name", text=key, end=tokens[min(stop, len(tokens)) - 1].end)
                ]
    return tokens


def _with_macros(text: str, part: Part) -> str:
    try:
        return (
            "".join(lexeme.text for lexeme in expanded(text, 0, part.macros)) if part.macros and "\\" in text else text
        )
    except Refusal:
        return text


def _pieces(parts: list[Part], patterns: list[tuple[list[str], str]]) -> Iterator["str | Formula | Part"]:
    """Formulas that claim nothing, such as $M/M/1$, join the text around them."""
    text, head, count = "", None, 0
    for at, part in enumerate(parts):
        if part.kind == "prose":
            text += _with_macros(part.text, part)
            head = None if re.search(r"\n.*\||\\\\|[^\W\d]", part.text) else head
            continue
        piece: Formula | Part = part
        if part.kind not in ("heading", "directive"):
            following = parts[at + 1].text if at + 1 < len(parts) and parts[at + 1].kind == "prose" else ""
            piece = formula_of(part, patterns, following)
            if head and re.search(r"[|&]\s*$", text) and not piece.claims and len(piece.statements) == 1:
                piece = _as_row(head, piece) or piece
            if not piece.claims:
                is_cell = re.match(r"\s*[|&]", following) and re.fullmatch(
                    r"\s*(?:[LW](?:_\W*\w\W*)?|(?:[pP]|\\pi)_\W*[0n]\W*)\s*", part.text
                )
                head = piece if is_cell else head
                text += (
                    "".join(lexeme.text for lexeme in piece.lexemes) if part.kind == "inline" else f"\n{part.text}\n"
                )
                yield piece
                continue
            if (count := count + len(piece.statements)) > _MOST_STATEMENTS:
                raise Refusal(f"it holds more than {_MOST_STATEMENTS:,} statements")
        yield from [cleaned(text), piece]
        text = ""
    yield cleaned(text)


def _as_row(head: Formula, cell: Formula) -> Formula | None:
    """In a table, a cell gives the formula of the name in the first column."""
    own, body = head.statements[0], cell.statements[0]
    if len(body.items) < 2 or (re.search(r"/.*/", cell.part.text) and mentions_in(cleaned(cell.part.text), False)):
        return None
    equals = Token("relation", "=", own.end, own.end)
    return replace(cell, statements=[replace(body, items=[*own.items, equals, *body.items], words="|")])


def _is_title(line: str) -> bool:
    """A model's name must come early: "Arrivals form a Poisson process" starts no section."""
    opening = " ".join(line.split()[: 4 + ("/" in line) * _LONGEST_HEADING])
    return bool(mentions_in(opening, True)) and not re.search(
        r"\b(?:an?|form|follows?)\s", opening.partition("/")[0][2:]
    )


def sections_of(
    parts: list[Part], patterns: list[tuple[list[str], str]], finds_headings: bool
) -> tuple[list[Section], int]:
    """The sections, and the number of formulas that claim nothing. Slides turned to text have no marked headings."""
    sections, unclaimed, follows_heading = [Section(-1, "")], 0, False
    for piece in _pieces(parts, patterns):
        if isinstance(piece, Formula) and not piece.claims:
            unclaimed += 1
        elif isinstance(piece, Part) and piece.kind == "heading":
            sections.append(Section(piece.level, cleaned(_with_macros(piece.text, piece))))
            follows_heading = True
        elif isinstance(piece, str):
            lines = piece.split("\n")
            for at, line in enumerate(lines):
                starts_line = (at > 0 or not any(section.items for section in sections)) and not (
                    follows_heading and not at
                )
                is_alone = (
                    starts_line
                    and at < len(lines) - 1
                    and len(line.split()) <= _LONGEST_HEADING
                    and not re.match(r"\s*[-|\\]|\s*\d+\.", line)
                )
                if (
                    finds_headings
                    and is_alone
                    and not re.search(
                        r",|\b(?:the|to|a)\b.*\b(?:is|are|following)\b|\bto the\b|[a-z] (?:is|are|has) ", line
                    )
                    and _is_title(line)
                ):
                    sections.append(Section(_MODEL_HEADING, line))
                elif (
                    starts_line
                    and QUESTION.match(line)
                    and not (line.lstrip()[:1].isdigit() and not mentions_in(line, False))
                ):
                    sections.append(Section(_QUESTION_HEADING, ""))
                own = sections[-1].items
                if own and isinstance(own[-1], str):
                    own[-1] += "\n" * bool(at) + line
                else:
                    own.append("\n" * bool(at) + line)
            follows_heading = False
        else:
            sections[-1].items.append(piece)
    return sections, unclaimed
