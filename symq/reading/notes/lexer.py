"""From TeX's tokens, or plain text, to the tokens of mathematics."""

import re
import unicodedata
from collections import deque
from dataclasses import dataclass
from fractions import Fraction

from symq.reading.names import GREEK
from symq.reading.notes.macros import Lexeme, take_argument
from symq.reading.notes.vocabulary import DROPPING, IGNORED, OPERATORS, SECONDS, TEXTS, TOKENS, TRANSPARENT, WORDS
from symq.reading.numerals import exact_value

_NUMBER = re.compile(
    r"""(?P<digits>[1-9]\d{0,2}(?:(?:\\,|\{,\}(?=\d{3}(?:\{,\}|\.))|,(?=\d{3}[,.]\d))\d{3})+(?:(?:\{,\}|,)\d{3})?(?:\.\d+)?
        |\d+\{,\}\d+|\d*\.\d+|\d+\.(?=\\(?:bar|overline|dot)\b)|\d+)
        (?:\\(?:bar|overline|dot)\s*(?:\{(?P<cycle>\d+)\}|(?P<one>\d)))?(?P<cut>(?<=\.\d\d)\d*\.\.\.|(?<=\d{3})(?:\.\.\.|\\l?dots))?
        (?:[eE](?P<e>[-+]?\d+)(?![.\d])|\s*(?:\\times|\\cdot|[×·*x])\s*10\s*\^\s*(?:[{(]\s*(?P<power>[-−+]?\s*\d+)\s*[})]|(?P<digit>-?\d+)))?
        (?P<percent>\s*(?:\\[,; ])?\s*\\?%)?""",
    re.VERBOSE | re.ASCII,
)
_DECIMAL_COMMA = re.compile(r"\d+,\d+(?![\d.]|,\S|,\s*(?:\d|\.\.|\\[lc]?dots|…))", re.ASCII)
_SHORT_NAMES = re.compile(r"([LWNT])([qQs])|([pP]|pi)([nk])")
_GREEK_WORDS = re.compile("(lambda|lam|mu|rho|theta|sigma|alpha|beta)")
_RAISED, _LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿⁱᵏᶜᴷᴺ", "₀₁₂₃₄₅₆₇₈₉₊₋ₙₖᵢⱼₛ"
_LONGEST_SIGN = 4


@dataclass(frozen=True)
class Token:
    kind: str
    text: str
    start: int
    end: int
    spaced: bool = False  # Whether white space stands before it.
    value: Fraction | None = None
    unit: Fraction | None = None  # Of the last place, for a number that may have been rounded.


def tokens_of(lexemes: list[Lexeme], is_prose: bool = False) -> list[Token]:
    """In prose, a run of letters is a word unless it spells symbols."""
    return _Lexer(lexemes, is_prose).run()


def _plain(lexeme: Lexeme) -> Lexeme:
    text = lexeme.text
    if len(text) == 1 and not text.isascii() and text not in TOKENS and text not in _RAISED + _LOWERED:
        ordinary = unicodedata.normalize("NFKC", text)
        return lexeme._replace(text=ordinary if len(ordinary) == 1 else text)
    return lexeme


class _Lexer:
    def __init__(self, lexemes: list[Lexeme], is_prose: bool) -> None:
        self.rest, self.is_prose = deque(map(_plain, lexemes)), is_prose
        self.tokens: list[Token] = []
        self.first = self.last = Lexeme("", 0, 0)
        self.spaced, self.depth = False, 0

    def run(self) -> list[Token]:
        while self.rest:
            self.first = self.last = self.rest[0]
            self._next()
        return self.tokens

    def _emit(self, kind: str, text: str, value: Fraction | None = None, unit: Fraction | None = None) -> None:
        self.tokens.append(
            Token(kind, text, self.first.start, max(self.first.end, self.last.end), self.spaced, value, unit)
        )
        self.spaced = False
        self.depth += (kind == "open" and text != "{") - (kind == "close" and text != "}")

    def _ahead(self, count: int) -> str:
        return "".join(self.rest[at].text for at in range(min(count, len(self.rest))))

    def _skip(self, characters: int) -> None:
        while characters > 0:
            self.last = self.rest.popleft()
            characters -= len(self.last.text)

    def _push(self, *parts: str | Lexeme) -> None:
        self.rest.extendleft(self.first._replace(text=p) if isinstance(p, str) else p for p in reversed(parts))

    def _next(self) -> None:
        text = self.first.text
        if text.isspace() or text in "$\u200b\ufeff":
            self.rest.popleft()
            if "\n" in text:
                self._emit("space", "\n")
            self.spaced = True
        elif text in "0123456789." and (
            number := _NUMBER.match(self._ahead(1100 if self._ahead(40).isdigit() else 60))
        ):
            self._number(number)
        elif text.isalpha() and text not in _RAISED + _LOWERED and text not in TOKENS and text not in GREEK:
            self._letters()
        elif text in _RAISED or text in _LOWERED:
            script = _RAISED if text in _RAISED else _LOWERED
            run = ""
            while self.rest and self.rest[0].text in script:
                run += self.rest.popleft().text
            self._push("^" if script == _RAISED else "_", "{", *unicodedata.normalize("NFKC", run), "}")
        elif text.startswith("\\") and text not in TOKENS:
            self._command(self.rest.popleft().text)
        else:
            self._sign()

    def _sign(self) -> None:
        for count in range(_LONGEST_SIGN, 0, -1):
            sign = self._ahead(count)
            is_factorial = sign == "!=" and not self.spaced and self._ahead(3)[2:] != "1" and self.tokens
            if sign in TOKENS and not is_factorial and not (count > 1 and sign[0].isalpha()):
                self._skip(len(sign))
                self._emit(*TOKENS[sign])
                if sign == "\\\\" and re.match(r"\*?\[-?[\d.]+\s*[a-z]{2}\]|\*", self._ahead(12)):
                    self._skip(self._ahead(1) == "*")
                    take_argument(self.rest, "[]")
                return
        self._skip(1)
        text = self.first.text
        if text in "ΣΠ" and re.match(r"\s*_\s*[{(][^})]*[=≥]", self._ahead(12)):
            self._emit("big", "sum" if text == "Σ" else "prod")
        elif text == "\u0304" and self.tokens:
            self.tokens.insert(-1, Token("accent", "mean", self.first.start, self.first.end))
        else:
            self._emit(*(("name", GREEK[text]) if text in GREEK else ("bad", text)))

    def _number(self, number: re.Match[str]) -> None:
        digits = number["digits"]
        previous = [token.text for token in self.tokens[-2:]]
        is_list = self.depth > 0 and not digits.startswith("0")
        is_list |= previous[-1:] == [","] or previous in (["_", "{"], *([index, "="] for index in "nkjim"))
        if previous[-1:] in (["_"], ["^"]) and "." not in digits:
            number = re.match(r"(?P<digits>\d+)", digits) or number
        elif digits.isdigit() and not is_list and (comma := _DECIMAL_COMMA.match(self._ahead(40))):
            number = _NUMBER.match(comma[0].replace(",", ".") + self._ahead(60)[comma.end() :]) or number
            if re.fullmatch(r"[1-9]\d{0,2},\d{3}", comma[0]):
                self._emit("caveat", f"{comma[0]} may be a decimal or a whole number")
        parts = number.groupdict()
        digits = parts["digits"]
        digits = (
            digits.replace("{,}", ".") if re.fullmatch(r"\d+\{,\}\d+", digits) else re.sub(r"\\,|\{,\}|,", "", digits)
        )
        self._skip(number.end())
        value, places = exact_value(digits), len(digits.partition(".")[2])
        unit = Fraction(1, 10**places) if places else None
        if cycle := parts.get("cycle") or parts.get("one"):
            value, unit = value + Fraction(int(cycle), 10**places * (10 ** len(cycle) - 1)), None
        power = re.sub(r"\s", "", parts.get("e") or parts.get("power") or parts.get("digit") or "").replace("−", "-")
        if power or parts.get("percent"):
            scale = exact_value(f"1e{power or 0}") / (100 if parts["percent"] else 1)
            value, unit = value * scale, None if cycle else (unit or 1) * scale
        shown = digits + f"e{power}" * bool(power) + "%" * bool(parts.get("percent"))
        self._emit("number", shown, value, unit)

    def _letters(self) -> None:
        run = ""
        for lexeme in self.rest:
            if (
                not (len(lexeme.text) == 1 and lexeme.text.isalpha())
                or lexeme.text in GREEK
                or lexeme.text in _RAISED + _LOWERED
            ):
                break
            run += lexeme.text
        after, previous = self._ahead(len(run) + 12)[len(run) :], self.tokens[-1].kind if self.tokens else ""
        is_unit = run.lower() in SECONDS and len(run) > 1 and not re.match(r"\s*(?:\\left)?(?:[({_]|\\\{)", after)
        short = _SHORT_NAMES.fullmatch(run) if previous not in ("_", "^") else None
        if previous == "_" and (len(run) > 2 or run == "in") and not _GREEK_WORDS.search(run):
            word = ("text", run)
        elif previous in ("_", "^") and run not in GREEK and run not in TOKENS:
            run, word = run[0], ("name", run[0])
        elif is_unit or (run.lower() in WORDS and (self.is_prose or len(run) > 2 or run in ("if", "or"))):
            word = ("text", run)
        elif run in TOKENS:
            word = TOKENS[run]
        elif run in GREEK or len(run) == 1:
            word = ("name", GREEK.get(run, run))
            if re.match(r"\d(?!\.\d|!)", after) and run in ("p", "P", "pi", "mu", "lambda", "rho"):
                self.rest.insert(len(run), self.first._replace(text="_"))
        elif short and (self.is_prose or short[1]):
            self.rest.insert(len(run) - 1, self.first._replace(text="_"))
            return
        elif (pieces := [piece for piece in _GREEK_WORDS.split(run) if piece]) and all(
            p in GREEK or len(p) == 1 for p in pieces
        ):
            run, word = pieces[0], ("name", GREEK.get(pieces[0], pieces[0]))
        elif (self.is_prose and run not in ("ES", "dt", "dz", "dp", "dP")) or len(run) > 4 or not run.isascii():
            word = ("text", run)
        else:
            run, word = run[0], ("name", run[0])
        self._skip(len(run))
        self._emit(*word)

    def _command(self, name: str) -> None:
        if name[1:] in GREEK and name not in (r"\Sigma", r"\Pi"):
            self._emit("name", GREEK[name[1:]])
        elif name in (r"\Sigma", r"\Pi"):
            is_operator = re.match(r"\s*(?:\\limits)?\s*(?:_\s*\{[^}]*(?:=|\\ge)|\^)", self._ahead(16))
            self._emit(*(("big", "sum" if name == r"\Sigma" else "prod") if is_operator else ("name", name[1:])))
        elif name in IGNORED:
            self.spaced |= name == "\\,"
            if name[1:] in ("left", "right") and self._ahead(2).lstrip().startswith((".", "<", ">")):
                bracket = take_argument(self.rest)[0].text
                self._push(*{".": [], "<": [r"\langle"], ">": [r"\rangle"]}[bracket])
        elif name in DROPPING or name == r"\hspace":
            self._skip(self._ahead(1) == "*")
            take_argument(self.rest, "[]")
            for _ in range(DROPPING.get(name, 1)):
                take_argument(self.rest)
            self._push(*[r"\quad"] * (name == r"\hspace"))
        elif name in (r"\mathcal", r"\mathscr") and re.match(r"\s*\{?\s*[LFZ]", self._ahead(4)):
            take_argument(self.rest)
            self._emit("text", "the transform")
        elif name in TRANSPARENT:
            take_argument(self.rest, "<>")
            inner = take_argument(self.rest)
            has_sign = any(lexeme.text in "+-" for lexeme in inner) and not any(
                lexeme.text in "=&<>" or lexeme.text in (r"\begin", r"\approx") for lexeme in inner
            )
            self._push(*(["{", *inner, "}"] if has_sign or self._ahead(1) == "^" or self._is_script() else inner))
        elif name in (r"\underbrace", r"\overbrace"):
            inner = take_argument(self.rest)
            while self._ahead(2).lstrip().startswith(("_", "^")):
                take_argument(self.rest)
                take_argument(self.rest)
            self._push("{", *inner, "}")
        elif name in (r"\begin", r"\end"):
            self._environment(name[1:])
        elif name in TEXTS:
            self._skip(self._ahead(1) == "*")
            self._text(name, take_argument(self.rest))
        elif name in (r"\SI", r"\qty"):
            self._push(*take_argument(self.rest), r"\text")
        elif name in (r"\xrightarrow", r"\xRightarrow"):
            take_argument(self.rest, "[]")
            take_argument(self.rest)
            self._push(r"\to" if name == r"\xrightarrow" else r"\implies")
        elif name == r"\not" and self._ahead(2).lstrip().startswith("="):
            take_argument(self.rest)
            self._push(r"\ne")
        else:
            self._emit("bad", name)

    def _is_script(self) -> bool:
        return bool(self.tokens) and self.tokens[-1].kind in ("_", "^")

    def _environment(self, kind: str) -> None:
        name = "".join(lexeme.text for lexeme in take_argument(self.rest)).rstrip("*")
        if kind == "begin" and name in ("array", "alignat", "alignedat", "IEEEeqnarray", "tabular"):
            take_argument(self.rest, "[]")
            take_argument(self.rest)
        self._emit(kind, name)

    def _text(self, command: str, inner: list[Lexeme]) -> None:
        texts = [lexeme.text for lexeme in inner]
        opener = next((at for at, text in enumerate(texts) if text in ("$", r"\(")), None)
        if opener is not None:
            closer = next((at for at in range(opener + 1, len(texts)) if texts[at] in ("$", r"\)")), len(texts))
            self._push(
                command, "{", *inner[:opener], "}", *inner[opener + 1 : closer], command, "{", *inner[closer + 1 :], "}"
            )
            return
        self.last = inner[-1]._replace(end=inner[-1].end + 1) if inner else self.first
        words = "".join(
            " " if text in ("\\ ", "~", "\\,", "\\;") else text.lstrip("\\") for text in texts if text not in "{}"
        )
        word, is_upright = words.strip(), command in (r"\mathrm", r"\mathit", r"\operatorname")
        after_number = bool(self.tokens) and (
            self.tokens[-1].kind in ("number", "close") or self.tokens[-1].text == "/"
        )
        is_unit = (
            word.lower() in SECONDS and after_number and not self._ahead(3).lstrip().startswith(("(", r"\{", r"\left"))
        )
        if not word:
            self._push(*["\\ "] * bool(words))
        elif "intertext" in command:
            self._emit("row", "")
        elif (
            not is_unit
            and word not in WORDS
            and (word in TOKENS or word in GREEK or (len(word) == 1 and word.isalnum()))
        ):
            self._push(" ", *inner, " ")
        elif (
            is_upright
            and not is_unit
            and re.search(r"[_^=+(]|^[A-Za-z]{2}$|^\d", word)
            and not self._is_script()
            and word not in (*WORDS, *OPERATORS)
        ):
            self._push(*inner)
        else:
            self._emit("text", word)
