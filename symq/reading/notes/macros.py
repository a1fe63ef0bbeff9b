"""TeX's own tokens, and the author's macros."""

import re
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

from symq.reading.limits import MAX_EXPANSIONS, MAX_NOTE_TOKENS
from symq.reading.source import Refusal

_LEXEME = re.compile(r"\\[A-Za-z]+|\\.|\s+|.", re.DOTALL)
DEFINITION = re.compile(
    r"""\\(?P<how>(?:re)?newcommand|providecommand|DeclareRobustCommand|DeclareMathOperator|DeclarePairedDelimiter
        |(?:New|Renew|Provide|Declare)DocumentCommand|[egx]?def|let)(?![A-Za-z])\*?\s*
        (?:\{\s*(?P<braced>\\[A-Za-z]+)\s*\}|(?P<name>\\[A-Za-z@]+))""",
    re.VERBOSE,
)
_COUNT = re.compile(r"\s*\[\s*(\d)\s*\](?:\s*\[([^\]]*)\])?")
_PARAMETERS = re.compile(r"[^{}\n]{0,40}")
_ALIAS = re.compile(r"\s*=?\s*(\\[A-Za-z]+|\S)")
_BRACE = re.compile(r"\\.|[{}]", re.DOTALL)
_LONGEST_GROUP = 20_000


class Lexeme(NamedTuple):
    text: str
    start: int  # In the file. What a macro expands to has the place of its call.
    end: int


@dataclass(frozen=True)
class Macro:
    body: str
    count: int = 0
    default: str | None = None  # Of a first argument in square brackets.


Macros = dict[str, Macro]


def braced(text: str, start: int) -> tuple[str, int]:
    """The group or the single token at `start`, and where it ends."""
    while text[start : start + 1].isspace():
        start += 1
    if not text.startswith("{", start):
        token = _LEXEME.match(text, start)
        return (token[0], token.end()) if token else ("", start)
    depth = 0
    for brace in _BRACE.finditer(text, start, start + _LONGEST_GROUP):
        depth += {"{": 1, "}": -1}.get(brace[0], 0)
        if not depth:
            return text[start + 1 : brace.start()], brace.end()
    return "", start + 1


def define(macros: Macros, found: re.Match[str]) -> int:
    """Record the definition that starts at a match of DEFINITION, and return where it ends."""
    text, at, how, name = found.string, found.end(), found["how"], found["braced"] or found["name"]
    count, default = 0, None
    if how == "let":
        alias = _ALIAS.match(text, at)
        if alias and alias[1] != r"\relax":
            macros[name] = macros.get(alias[1], Macro(alias[1] + "\0"))  # The mark keeps it from later definitions.
        return alias.end() if alias else at
    if how.endswith("def") and (parameters := _PARAMETERS.match(text, at)):
        count, at = parameters[0].count("#"), parameters.end()
    elif how.endswith("DocumentCommand"):
        signature, at = braced(text, at)
        optional = re.match(r"\s*(?:o|O\{([^}]*)\})", signature)
        count, default = signature.count("m") + bool(optional), (optional[1] or "") if optional else None
    elif arity := _COUNT.match(text, at):
        count, default, at = int(arity[1]), arity[2], arity.end()
    body, at = braced(text, at)
    if how == "DeclarePairedDelimiter":
        closer, at = braced(text, at)
        body, count = f"{body} #1{closer} ", 1
    elif how == "DeclareMathOperator":
        body = rf"\operatorname{{{body}}}"
    if how != "providecommand" or name not in macros:
        macros[name] = Macro(body, count, default)
    return at


def lexemes(text: str, offset: int = 0) -> list[Lexeme]:
    return [Lexeme(match[0], offset + match.start(), offset + match.end()) for match in _LEXEME.finditer(text)]


def take_argument(rest: deque[Lexeme], brackets: str = "{}") -> list[Lexeme]:
    """Remove one argument from the front: a group without its brackets, or one token."""
    while rest and rest[0].text.isspace():
        rest.popleft()
    if not rest or rest[0].text != brackets[0]:
        return [rest.popleft()] if rest and brackets == "{}" else []
    taken, depth = [], 0
    while rest:
        taken.append(rest.popleft())
        depth += (taken[-1].text == brackets[0]) - (taken[-1].text == brackets[1])
        if not depth:
            return taken[1:-1]
    raise Refusal(f"'{brackets[0]}' is never closed")


def expanded(text: str, offset: int, macros: Macros) -> list[Lexeme]:
    too_long = Refusal(f"it is too long (the limit is {MAX_NOTE_TOKENS:,} tokens, with macros expanded)")
    if len(text) > 10 * MAX_NOTE_TOKENS:
        raise too_long
    rest, done, expansions = deque(lexemes(text, offset)), list[Lexeme](), 0
    while rest:
        if len(rest) + len(done) > MAX_NOTE_TOKENS:
            raise too_long
        call = rest.popleft()
        if call.text not in macros or (rest and rest[0].text == "\0"):
            done += [call] if call.text != "\0" else []
            continue
        if (expansions := expansions + 1) > MAX_EXPANSIONS:
            raise Refusal(f"the macro {call.text} expands without end (the limit is {MAX_EXPANSIONS:,} expansions)")
        macro, arguments, last = macros[call.text], [], rest[-1].end if rest else call.end
        if macro.count and rest and rest[0].text == "*":
            rest.popleft()
        if macro.default is not None:
            given = take_argument(rest, "[]")
            arguments.append(
                given or [lexeme._replace(start=call.start, end=call.end) for lexeme in lexemes(macro.default)]
            )
        arguments += [take_argument(rest) for _ in range(macro.count - len(arguments))]
        end = max(call.end, (rest[0].start if rest else last) if arguments else 0)
        body: list[Lexeme] = []
        for at, part in enumerate(re.split(r"#([1-9])", macro.body)):
            if at % 2:
                body += arguments[int(part) - 1] if int(part) <= len(arguments) else []
            else:
                body += [Lexeme(lexeme.text, call.start, end) for lexeme in lexemes(part)]
        rest.extendleft(reversed(body))
    return done
