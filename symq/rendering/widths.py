"""About how large TeX will set a formula, in em. This picks breaks; TeX itself measures the doubtful cases."""

import re
from collections import deque

_TOKEN = re.compile(r"\\begin\{\w+\}|\\end\{\w+\}|\\\\(?:\[[^\]]*\])?|\\[A-Za-z]+|\\.|\S")
_SCRIPT_SCALE = 0.72
_WIDTHS = {
    **dict.fromkeys(["+", "-", r"\times"], 1.23),
    **dict.fromkeys(["=", "<", ">", r"\le", r"\ge", r"\neq", r"\approx"], 1.34),
    **dict.fromkeys(["(", ")", "[", "]", ",", "!", "|", ".", "'"], 0.4),
    **dict.fromkeys([r"\left", r"\right"], 0.4),
    **dict.fromkeys([r"\displaystyle", r"\mathrm", r"\mathit", r"\operatorname", r"\text"], 0),
    **dict.fromkeys([r"\sum", r"\prod", r"\min", r"\max", r"\lim", r"\cdots", r"\to"], 1.65),
    **dict.fromkeys([r"\infty", r"\sqrt", r"\int", r"\ln", r"\quad", r"\boxed"], 1),
    r"\cdot": 0.73,
    r"\iff": 2.9,
    r"\,": 0.17,
}


def width(latex: str) -> float:
    return _row(deque(_TOKEN.findall(latex)), ())


def height(latex: str) -> float:
    if table := re.search(r"\\begin\{\w+\}(.*)\\end\{\w+\}", latex):
        return sum(height(row) + 0.3 for row in re.sub(r"\\(?:begin|end)", "", table[1]).split("\\\\"))
    levels = re.findall(r"\\(?:frac|binom|sum|prod|int)", latex)
    is_nested = re.search(r"\\frac\{(?:[^{}]|\{[^{}]*\})*(?:\}\{(?:[^{}]|\{[^{}]*\})*)?\\(?:frac|sum|prod)", latex)
    base = 3.1 if r"\sum" in levels or r"\prod" in levels else 2.3 if levels else 1.2
    return base + 0.7 * bool(is_nested) + 0.7 * (r"\boxed" in latex)


def _row(tokens: deque[str], stops: tuple[str, ...]) -> float:
    total = 0.0
    while tokens and not tokens[0].startswith(stops):
        has_limits = tokens[0] in (r"\sum", r"\prod", r"\lim")
        base, scripts = _item(tokens), [0.0]
        while tokens and tokens[0] in "^_":
            tokens.popleft()
            scripts.append(_SCRIPT_SCALE * _item(tokens))
        total += max(base, *scripts) if has_limits else base + max(scripts)
    return total


def _item(tokens: deque[str]) -> float:
    token = tokens.popleft() if tokens else ""
    if token == r"\symqfit":
        _item(tokens)
        return _item(tokens)
    if token == "{":
        inner = _row(tokens, ("}",))
        tokens.popleft()
        return inner
    if token in (r"\frac", r"\binom"):
        return max(_item(tokens), _item(tokens)) + (0.25 if token == r"\frac" else 1.5)
    if token.startswith(r"\begin"):
        return _table(tokens)
    return _WIDTHS.get(token, 0.8 if token.isupper() else 0.56)


def _table(tokens: deque[str]) -> float:
    columns: dict[int, float] = {}
    column = 0
    while True:
        columns[column] = max(columns.get(column, 0), _row(tokens, ("&", "\\\\", r"\end")))
        stop = tokens.popleft()
        if stop.startswith(r"\end"):
            return sum(columns.values()) + len(columns) + 1
        column = column + 1 if stop == "&" else 0
