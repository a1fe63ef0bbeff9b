"""Tokens to a syntax tree, by the grammar in formula.lark."""

from collections.abc import Iterator
from functools import cache
from pkgutil import get_data
from typing import Any

from lark import Lark, Token, Tree, UnexpectedToken
from lark.lexer import Lexer

from symq.core.errors import quoted
from symq.reading.nesting import balanced, without_punctuation
from symq.reading.numerals import DECIMAL_COMMA
from symq.reading.source import Source
from symq.reading.tokens import tokenise

Node = Any  # A Tree or a Token.


class _Tokenised(Lexer):
    """Hands the parser tokens that are already made."""

    def __init__(self, _configuration: object) -> None:
        pass

    def lex(self, tokens: list[Token]) -> Iterator[Token]:  # type: ignore[override]
        return iter(tokens)


@cache
def _parser() -> Any:
    grammar = get_data(__package__, "formula.lark") or b""
    return Lark(grammar.decode(), parser="lalr", lexer=_Tokenised)


def parse(source: Source) -> Tree:
    tokens = without_punctuation(balanced(tokenise(source), source))
    if not tokens:
        raise source.error("it is empty")
    try:
        return _parser().parse(tokens)
    except UnexpectedToken as error:
        token = error.token
        if "ELSE" in error.expected and token.type in ("$END", "CLOSE") and _lacks_else(tokens):
            raise source.error("an 'if' needs an 'else', as in 'mu if n < 3 else 2*mu'", token.start_pos) from None
        if token.type == "$END":
            raise source.error(f"something must follow {_written(token, source)}", token.start_pos) from None
        is_decimal = token.type == "COMMA" and source.text[token.start_pos - 1 :][:3].replace(",", "").isdigit()
        advice = f"; {DECIMAL_COMMA}" if is_decimal else ""
        raise source.error(f"unexpected {_written(token, source)}{advice}", token.start_pos) from None


def _lacks_else(tokens: list[Token]) -> bool:
    kinds = [token.type for token in tokens]
    return kinds.count("IF") > kinds.count("ELSE")


def _written(token: Token, source: Source) -> str:
    return quoted(source.text[token.start_pos : token.end_pos])


def kind(node: Node) -> str:
    """A token's type, in capitals, or a tree's rule."""
    return node.type if isinstance(node, Token) else str(node.data)


def edge(node: Node, side: int = 0) -> Node:
    """The first token under a node, or with `side` -1 the last."""
    while isinstance(node, Tree):
        node = node.children[side]
    return node
