"""The signs of plain text, for a terminal."""

import re
from collections.abc import Sequence

from sympy import Basic

from symq.core.document import Equation, Prose
from symq.reading.names import GREEK
from symq.rendering.printer import Printer

_LETTERS = {name: letter for letter, name in GREEK.items() if len(letter) == 1}
_CLOSERS = {"(": ")", "[": "]", "{": "}", "|": "|", "⟨": "⟩", "⌊": "⌋", "⌈": "⌉"}


class TextPrinter(Printer):
    def sign(self, sign: str) -> str:
        return "-" if sign == "−" else sign

    def name(self, name: str) -> str:
        return "".join(_LETTERS.get(part, part) for part in re.split("([_^\u0300-\u036f])", name))

    def typed(self, latex: str) -> str:
        return re.sub(r"\\([A-Za-z]+)", lambda command: _LETTERS.get(command[1], command[0]), latex)

    def words(self, text: str) -> str:
        return text if text.strip() not in ("and", "or") else text.strip()

    def brackets(self, inner: str, kind: str = "") -> str:
        return f"{kind or '('}{inner}{_CLOSERS[kind or '(']}"

    def script(self, base: str, mark: str, script: str) -> str:
        script = re.sub(r" ([-+=→]) ", r"\1", script)
        if len(script) == 1 or script.isdigit():
            return f"{base}{mark}{script}"
        return f"{base}^({script})" if mark == "^" and base[0] not in "ΣΠ∫" else f"{base}{mark}{{{script}}}"

    def fraction(self, top: str, bottom: str) -> None:
        return None

    def joined(self, factors: Sequence[str]) -> str:
        return " ".join(factors)

    def operator(self, name: str) -> str:
        return name

    def root(self, inner: str) -> str:
        return f"√{inner}" if len(inner) == 1 else f"√({inner})"

    def binomial(self, top: str, bottom: str) -> str:
        return f"binomial({top}, {bottom})"

    def cases(self, rows: Sequence[tuple[str, str]]) -> str:
        shown = (
            f"{value}  {condition if condition == 'otherwise' else 'if ' + condition}" for value, condition in rows
        )
        return "{ " + ";  ".join(shown) + " }"

    def matrix(self, rows: Sequence[Sequence[str]]) -> str:
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join(f"[ {'  '.join(map(str.center, row, widths))} ]" for row in rows)


def to_text(expr: Basic) -> str:
    return TextPrinter()(expr)


def prose_text(text: Prose, numbers: dict[Equation, int] | None = None) -> str:
    def shown(part: "str | Basic | Equation") -> str:
        if isinstance(part, Equation):
            return f"({numbers[part]})" if numbers and part in numbers else "an earlier result"
        return part if isinstance(part, str) else to_text(part)

    return "".join(map(shown, text))
