"""What the user tells the checker, by options or by comments in the document."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import sympy as sp
from sympy import Basic

from symq.checking.context import Context, Stated, entry_of
from symq.checking.notation import VARIABLES
from symq.checking.sections import spelling
from symq.checking.worlds import World
from symq.core.errors import SymqError, quoted, unknown_name
from symq.core.expressions import free_in
from symq.core.symbols import positive
from symq.methods.quantity import STANDARD
from symq.models.system import System
from symq.reading.expressions import read_expression
from symq.reading.names import MOMENT, canonical_name
from symq.reading.notes.conditions import condition
from symq.reading.notes.lexer import Token, tokens_of
from symq.reading.notes.macros import Macros, expanded
from symq.reading.notes.names import Decimal, Unknown, applied, key_of, name
from symq.reading.notes.terms import Parser
from symq.reading.notes.trees import by_braces, by_brackets
from symq.reading.source import Refusal
from symq.reading.values import read_value

_SHORT_NAMES = ("lambda", "mu", "rho", "a", "c", "K", "N", "theta", "p_0", "p_c", "p_K")


@dataclass(frozen=True)
class Instructions:
    model: str | System | None = None
    let: Mapping[str, str] = field(default_factory=dict)
    values: Mapping[str, object] = field(default_factory=dict)
    assume: Sequence[str] = ()
    preamble: Sequence[str] = ()


def _tokens(text: str, macros: Macros, what: str) -> list[Token]:
    try:
        return tokens_of(expanded(text, 0, macros))
    except Refusal as refusal:
        raise SymqError(f"Cannot read {what} {quoted(text)}: {refusal}.") from None


def named_by(text: str, meaning: str, macros: Macros) -> tuple[Basic, list[str] | None]:
    """The name that a `let` binds; and its tokens, if it is too involved for the parser to know it again."""
    tokens = _tokens(text, macros, "the name")
    if not tokens:
        raise SymqError(f"A name is missing before the meaning {quoted(meaning)}.")
    try:
        head = Parser(set()).value(by_brackets(by_braces(tokens)))
    except Refusal:
        head = None
    is_family = meaning.strip() in STANDARD and len(STANDARD[meaning.strip()]) > 1
    if head is not None and key_of(head) and not isinstance(head, Unknown | Decimal) and (head.is_Symbol or is_family):
        return head, None
    if is_family and len(letters := [token.text for token in tokens if token.kind == "name"]) == 2:
        is_subscript = any(token.kind == "_" for token in tokens)
        return applied(letters[0], *((name(letters[1]),) if is_subscript else (None, name(letters[1])))), None
    return name("".join(spelling(tokens)) + " "), spelling(tokens)


def let(context: Context, text: str, meaning: str, macros: Macros, world: World | None) -> None:
    meaning = str(meaning).strip()
    parameters = [*world.system.parameters, *world.solver.quantities] if world and world.system and world.solver else []
    known = [*STANDARD, *_SHORT_NAMES, *parameters]
    if meaning not in known:
        for symbol in free_in(read_expression(meaning, f"the meaning of {text}", positive)):
            if symbol.name not in known and not MOMENT.fullmatch(symbol.name) and (world or len(symbol.name) > 1):
                raise unknown_name(f"name in the meaning of {text}:", symbol.name, known)
    head = named_by(text, meaning, macros)[0]
    context.lets[entry_of(head)] = Stated(head, sp.Symbol(meaning), context.level)


def set_value(context: Context, key: str, given: object) -> None:
    key = canonical_name(key)
    stem, _, index = key.partition("_")
    head = applied(stem, sp.Integer(index)) if index.isdigit() and stem in ("lambda", "mu", "p") else name(key)
    if MOMENT.fullmatch(key):
        context.lets[head] = Stated(head, sp.Symbol(key), context.level)
    value = read_value(given, f"the value of {key}")
    if value.is_negative or not value.is_finite:
        raise SymqError(f"{key} must be finite and not negative, but it is {value}.")
    if key in ("c", "K", "N") and not (value.is_Integer and value > 0):
        raise SymqError(f"{key} must be a whole number from 1, but it is {float(value):g}.")
    system = context.worlds[0].system
    is_parameter = key in ("lambda", "mu", "rho", "c", "K", "N", "theta", *VARIABLES) or head in context.lets
    table = context.values if is_parameter or (system and key in system.parameters) else context.definitions
    table[head] = Stated(head, value, context.level)


def assume(context: Context, text: str, macros: Macros) -> None:
    try:
        stated = condition(Parser(set()), by_brackets(by_braces(_tokens(text, macros, "the condition"))))
    except (Refusal, TypeError) as refusal:
        raise SymqError(f"Cannot read the condition {quoted(text)}: {refusal}.") from None
    if stated is None:
        raise SymqError(f"Cannot read the condition {quoted(text)}: write it as lambda < mu or n >= c.")
    context.assumptions.append(Stated(stated, stated, context.level))


def assignments(text: str) -> list[tuple[str, str]]:
    """`lambda=2, mu=3`. A name may hold an equals sign of its own, as in P(N=0)."""
    pieces = re.split(r"[,;]\s*(?=[^=,()]+(?:\([^()]*\))?\s*=)|(?<=[\w)])\s+(?=\\?\w+\s*=)", text.strip())
    pairs = [piece.rpartition("=") for piece in pieces]
    if not all(sign and key.strip() for key, sign, _ in pairs):
        raise SymqError(f"Write NAME=VALUE, not {quoted(text)}.")
    return [(key.strip(), value.strip()) for key, _, value in pairs]
