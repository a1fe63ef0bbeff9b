"""Plain text or LaTeX to tokens. Every spelling of a sign or a name becomes the same token."""

import re
import unicodedata
from collections.abc import Iterator

from lark import Token

from symq.core.errors import quoted
from symq.reading.limits import MAX_LENGTH
from symq.reading.names import GREEK, MOMENT, NAME_RULE, joined_name
from symq.reading.numerals import NUMERAL
from symq.reading.source import Refusal, Source
from symq.reading.vocabulary import KNOWN_FUNCTIONS, TOKENS, factors_of

_UPRIGHT = r"\\(?:text(?:rm|it|normal)?|mbox|math(?:rm|it|sf)|operatorname)\s*"
_PIECE = re.compile(
    rf"""
    (?P<begin> \\begin\{{[dr]?cases\*?\}} | (?:\\left\s*)?\\\{{\s*\\begin\{{array\}}\s*\{{[lcr\s]*\}} )
  | (?P<end> \\end\{{[dr]?cases\*?\}} | \\end\{{array\}}(?:\s*\\right\s*\.)? )
  | (?P<space> [\s$~\u200b\ufeff] | \\[\s,;:!()\[\]]
      | \\(?:left|right|[bB]igg?[lr]?|q?quad|(?:display|text)style|thinspace)(?![A-Za-z]) )
  | {_UPRIGHT}\{{(?P<upright>[^{{}}]*)\}}
  | (?P<newline> \\\\\[[0-9.]+[a-z]{{2}}\] )
  | (?P<number> {NUMERAL} )
  | (?P<raised> [⁰¹²³⁴-⁹⁺⁻ⁿ]+ )
  | (?P<word> \\?[A-Za-z]+ | [Α-Ωα-ω] )
  | (?P<sign> \*\* | [<>=!]= | && | \.\.\. | \\. | _\w* | . )
    """,
    re.VERBOSE | re.DOTALL,
)
_LOWERED = r"(?P<lowered>[₀-₉]+|[ₐ-ₜᵢ-ᵥⱼ]+)"
_LABEL = r"[0-9]+|[A-Za-z][A-Za-z0-9]*|[Α-Ωα-ω]"
# In LaTeX a bare subscript is one letter, as in `\mu_cn`. A whole word there has only lost its braces.
_BARE_LATEX_LABEL = r"[0-9]+|[A-Za-z]{3,}|[A-Za-zΑ-Ωα-ω]"
_SUBSCRIPTS = {
    latex: re.compile(
        rf"""{_LOWERED} | _(?: (?P<brace>\{{\s*)? {_UPRIGHT}\{{\s*(?P<upright>{_LABEL})\s*\}} (?(brace)\s*\}})
        | \{{\s*(?:\\rm\s+|\\)?(?P<braced>{_LABEL})\s*\}} | \\(?P<command>[A-Za-z]+) | (?P<bare>{bare}) )""",
        re.VERBOSE,
    )
    for latex, bare in ((False, _LABEL), (True, _BARE_LATEX_LABEL))
}
_DIGITS = re.compile(r"[0-9]+(?![0-9.])")
_BRACKET = re.compile(r"\s*(?:\\left\s*)?\(")
_LATEX = re.compile(r"\\[A-Za-z]|\$")


def tokenise(source: Source) -> Iterator[Token]:
    """The tokens, one at a time, so that a fault early in a huge text is found before its length is."""
    text = "".join(map(_ordinary_letter, source.text[: MAX_LENGTH + 1]))
    return _Scanner(source, text, 0, len(text), latex=bool(_LATEX.search(text))).tokens()


def _ordinary_letter(char: str) -> str:
    """μ for the micro sign, λ for an italic 𝜆, and the like."""
    ordinary = unicodedata.normalize("NFKC", char)
    return ordinary if len(ordinary) == 1 and unicodedata.category(char) in ("Ll", "Lu") else char


class _Scanner:
    def __init__(self, source: Source, text: str, start: int, stop: int, latex: bool) -> None:
        self.source, self.text, self.stop, self.latex = source, text, stop, latex
        self.start = self.end = start  # Of the piece being read.

    def tokens(self) -> Iterator[Token]:
        while piece := _PIECE.match(self.text, self.end, self.stop):
            self.start, self.end = piece.span()
            try:
                self._check_length()
                yield from self._piece(piece)
                self._check_length()
            except Refusal as refusal:
                raise self.source.error(str(refusal), self.start) from None

    def _check_length(self) -> None:
        if self.end > MAX_LENGTH:
            raise Refusal(f"the text is too long (the limit is {MAX_LENGTH} characters)")

    def _token(self, kind: str, value: str) -> Token:
        return Token(kind, value, start_pos=self.start, end_pos=self.end)

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        match = pattern.match(self.text, self.end, self.stop)
        if match:
            self.end = match.end()
        return match

    def _piece(self, piece: re.Match[str]) -> Iterator[Token]:
        match piece.lastgroup:
            case "begin":
                yield self._token("BEGIN", r"\begin")
            case "end":
                yield self._token("END", r"\end")
            case "newline":
                yield self._token(*TOKENS["\\\\"])
            case "number":
                yield self._token("NUMBER", piece[0])
            case "upright" if piece["upright"].isalpha():
                yield from self._word(piece["upright"], latex=False)
            case "upright":
                yield from _Scanner(self.source, self.text, *piece.span("upright"), latex=False).tokens()
            case "raised":
                yield from (self._token("POWER", "^"), self._token("OPEN", "{"))
                exponent = unicodedata.normalize("NFKC", self.text[self.start : self.end])
                for part in re.findall("[0-9]+|.", exponent):
                    yield self._token(*TOKENS.get(part, ("NAME" if part == "n" else "NUMBER", part)))
                yield self._token("CLOSE", "}")
            case "word":
                yield from self._word(piece[0], self.latex)
            case "sign":
                yield self._sign(piece[0])

    def _sign(self, sign: str) -> Token:
        if sign in TOKENS:
            return self._token(*TOKENS[sign])
        if sign[0] in "'\"`:@" or sign.startswith("__"):
            raise Refusal(
                f"{quoted(sign)} has no meaning in a formula, and Python code is never run; {KNOWN_FUNCTIONS}"
            )
        if sign[0] == "_" or sign.isalpha():
            raise Refusal(f"unexpected {quoted(sign)}; {NAME_RULE}")
        shown = quoted(sign) if sign.isprintable() else f"character U+{ord(sign[-1]):04X}"
        raise Refusal(f"unexpected {shown}")

    def _word(self, word: str, latex: bool) -> Iterator[Token]:
        token = TOKENS.get(word)
        # `max_rate` is a name, though `max` is not.
        labelled = word.isalpha() and self.text.startswith("_", self.end)
        if token == ("FUNCTION", "log"):
            yield from self._logarithm(word, latex)
        elif token and not labelled:
            yield self._token(*token)
        elif word.startswith("\\"):
            if word[1:] not in GREEK:
                raise Refusal(f"unknown command {quoted(word)}; {KNOWN_FUNCTIONS}")
            yield from self._name(word[1:], numbered=False)
        else:
            *leading, last = factors_of(word, latex, before_bracket=bool(_BRACKET.match(self.text, self.end)))
            for factor in leading:
                yield Token("NAME", joined_name(factor), start_pos=self.start, end_pos=self.start + len(factor))
                self.start += len(factor)
            yield from self._name(last, numbered=not latex or bool(MOMENT.fullmatch(last)))

    def _logarithm(self, word: str, latex: bool) -> Iterator[Token]:
        """`log2(x)` and `\\log_2 x` give their base as a subscript."""
        digits = self._take(_DIGITS) if word == "log" and not latex else None
        base = digits[0] if digits else self._label()
        yield self._token("FUNCTION", "log")
        if base:
            yield self._token("SUBSCRIPT", "_")
            yield self._token(*(("NUMBER", base) if base.isdigit() else ("NAME", self._joined(base))))

    def _name(self, stem: str, numbered: bool) -> Iterator[Token]:
        digits = self._take(_DIGITS) if numbered else None
        stem += digits[0] if digits else ""
        label = self._label()
        if label == "n":
            yield from (
                self._token("NAME", self._joined(stem)),
                self._token("SUBSCRIPT", "_"),
                self._token("NAME", "n"),
            )
        elif label is None and self.text.startswith(("_{", "_("), self.end):
            yield self._token("NAME", self._joined(stem))
            self.end += 1
            yield self._token("SUBSCRIPT", "_")
        else:
            yield self._token("NAME", self._joined(stem, label))

    def _label(self) -> str | None:
        """The subscript that follows, if it is one word or number."""
        match = self._take(_SUBSCRIPTS[self.latex])
        if match is None:
            return None
        label = next(filter(None, match.group("lowered", "upright", "braced", "command", "bare")))
        return unicodedata.normalize("NFKC", label)

    def _joined(self, stem: str, label: str | None = None) -> str:
        name = joined_name(stem, label)
        if name is None:
            raise Refusal(NAME_RULE)
        return name
