"""The signs of LaTeX."""

import re
import unicodedata
from collections.abc import Sequence

from sympy import Basic

from symq.reading.names import GREEK
from symq.rendering.notation import ACCENTS
from symq.rendering.printer import Printer

SIGNS = {
    "": "{}",
    " ": r"\,",
    "−": "-",
    "·": r"\cdot",
    "×": r"\times",
    "≠": r"\neq",
    "≤": r"\le",
    "≥": r"\ge",
    "≈": r"\approx",
    "⇔": r"\iff",
    ":": r"\colon",
    "→": r"\to",
    "∞": r"\infty",
    "π": r"\pi",
    "ℒ": r"\mathcal{L}",
    "∂": r"\partial",
    "|": r"\mid",
    "Σ": r"\sum",
    "Π": r"\prod",
    "∫": r"\int",
    "⋯": r"\cdots",
    "⋮": r"\vdots",
    "⋱": r"\ddots",
}
_BRACKETS = {
    "(": ("(", ")"),
    "[": ("[", "]"),
    "{": (r"\{", r"\}"),
    "|": ("|", "|"),
    "⟨": (r"\langle ", r" \rangle"),
    "⌊": (r"\lfloor ", r"\rfloor"),
    "⌈": (r"\lceil ", r"\rceil"),
}
_TALL = re.compile(r"\\(?:d?frac|sum|prod|int|binom|begin|left|sqrt)")
_BUILT_IN_OPERATORS = ("ln", "min", "max", "lim", "sin", "cos", "sinh", "cosh")
# These capitals look Latin, so TeX has no command for them.
_LATIN_LOOKING = {GREEK[letter]: latin for letter, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)}
_ESCAPES = {char: "\\" + char for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    "–": "--",
    "—": "---",
    "’": "'",
    "‘": "`",
    "“": "``",
    "”": "''",
    "…": r"\dots{}",
    "\u00a0": "~",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0328", "`'^~=u.\"rHvck", strict=True)
)
_MATH_ACCENTS = {mark: command for command, mark in ACCENTS.items()}


def escaped(text: str) -> str:
    """Text that stays text, in ASCII, whatever it holds."""
    return "".join(map(_escaped_character, unicodedata.normalize("NFC", text)))


def _escaped_character(char: str) -> str:
    if char in _ESCAPES:
        return _ESCAPES[char]
    if char.isascii():
        return char if char.isprintable() else " "
    if char in GREEK or char in SIGNS:
        return f"${_letter(GREEK[char]) if char in GREEK else SIGNS[char]}$"
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if letter.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"[U+{ord(char):04X}]"


def _letter(stem: str, upright: bool = False) -> str:
    if stem[-1:] in _MATH_ACCENTS:
        return rf"\{_MATH_ACCENTS[stem[-1]]}{{{_letter(stem[:-1])}}}"
    if stem in GREEK:
        return _LATIN_LOOKING.get(GREEK[stem], "\\" + GREEK[stem])
    if stem in SIGNS or stem == "*":
        return SIGNS.get(stem, stem)
    if not (stem.isascii() and stem.isalnum()):
        return rf"\text{{{escaped(stem)}}}"
    return stem if len(stem) == 1 or stem.isdigit() else rf"\{'mathrm' if upright else 'mathit'}{{{stem}}}"


class LatexPrinter(Printer):
    def sign(self, sign: str) -> str:
        return SIGNS.get(sign, sign)

    def name(self, name: str) -> str:
        if name == " ":
            return ""
        name, _, mark = name.partition("^")
        stem, _, label = name.partition("_")
        text = self.script(_letter(stem), "_", _letter(label, upright=True)) if label else _letter(stem)
        return self.script(text, "^", _letter(mark, upright=True)) if mark else text

    def words(self, text: str) -> str:
        return rf"\text{{{escaped(text)}}}"

    def typed(self, latex: str) -> str:
        return "".join(char if char.isascii() else _letter(char) + " " for char in latex)

    def brackets(self, inner: str, kind: str = "") -> str:
        kind = kind or ("[" if "(" in inner and _TALL.search(inner) else "(")
        left, right = _BRACKETS[kind]
        return rf"\left{left}{inner}\right{right}" if _TALL.search(inner) else f"{left}{inner}{right}"

    def script(self, base: str, mark: str, script: str) -> str:
        script = re.sub(r" ([-+=]) ", r"\1", script)
        return f"{base}{mark}{script}" if len(script) == 1 else f"{base}{mark}{{{script}}}"

    def grouped(self, text: str) -> str:
        return f"{{{text}}}"

    def fraction(self, top: str, bottom: str) -> str:
        return rf"\frac{{{top}}}{{{bottom}}}"

    def joined(self, factors: Sequence[str]) -> str:
        text = ""
        for factor in factors:
            thin = text.endswith("!") or (text.endswith("}") and factor.startswith((r"\pi", r"\frac", "{}")))
            text += (r"\, " if thin else " " if text else "") + factor
        return text

    def operator(self, name: str) -> str:
        return "\\" + name if name in _BUILT_IN_OPERATORS else rf"\operatorname{{{name}}}"

    def root(self, inner: str) -> str:
        return rf"\sqrt{{{inner}}}"

    def binomial(self, top: str, bottom: str) -> str:
        return rf"\binom{{{top}}}{{{bottom}}}"

    def cases(self, rows: Sequence[tuple[str, str]]) -> str:
        tall = any(_TALL.search(value) for value, _ in rows) and not self.inline
        style, gap = (r"\displaystyle ", r" \\[2.2ex] ") if tall else ("", r" \\ ")
        body = gap.join(f"{style}{value}, & {condition}" for value, condition in rows)
        return rf"\begin{{cases}} {body} \end{{cases}}"

    def matrix(self, rows: Sequence[Sequence[str]]) -> str:
        body = r" \\ ".join(" & ".join(row) for row in rows)
        if len(rows[0]) > 10:  # The most columns that pmatrix takes.
            return rf"\left(\begin{{array}}{{{'c' * len(rows[0])}}} {body} \end{{array}}\right)"
        return rf"\begin{{pmatrix}} {body} \end{{pmatrix}}"


def to_latex(expr: Basic, inline: bool = False) -> str:
    return LatexPrinter(inline)(expr)
