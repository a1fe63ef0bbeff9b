"""The signs, words and commands of a formula, each with the kind and the value of its token."""

import keyword
import re

from symq.reading.names import GREEK, MOMENT
from symq.reading.source import Refusal

FUNCTIONS = ("min", "max", "exp", "log", "ln", "sqrt", "abs", "floor", "ceil", "factorial", "binomial", "gamma")
KNOWN_FUNCTIONS = f"the known functions are {', '.join(FUNCTIONS)}"

_SPELLINGS = {
    ("SIGN", "+"): "+",
    ("SIGN", "-"): "- − –",
    ("TIMES", "*"): r"* · × ⋅ ∗ ∙ \cdot \times \ast",
    ("TIMES", "/"): r"/ ÷ ∕ ⁄ \div",
    ("POWER", "^"): "^ **",
    ("BANG", "!"): "!",
    ("RELATION", "<"): r"< \lt",
    ("RELATION", ">"): r"> \gt",
    ("RELATION", "<="): r"<= ≤ ⩽ ≦ \le \leq \leqslant \leqq",
    ("RELATION", ">="): r">= ≥ ⩾ ≧ \ge \geq \geqslant \geqq",
    ("RELATION", "="): "= ==",
    ("RELATION", "!="): r"!= ≠ \ne \neq",
    ("AND", "and"): r"and && ∧ \land \wedge",
    ("OR", "or"): r"or ∨ \lor \vee",
    ("NOT", "not"): r"not ¬ \neg \lnot",
    ("IF", "if"): "if for when",
    ("ELSE", "else"): "else otherwise",
    ("COMMA", ","): ",",
    ("STOP", "."): ". ;",
    ("DOTS", "..."): r"... … ⋯ \dots \ldots \cdots \dotsc",
    ("COLUMN", "&"): "&",
    ("NEWLINE", "\\\\"): r"\\ \cr",
    ("INFINITY", "inf"): r"inf Inf oo infinity Infinity infty ∞ \infty",
    ("OPEN", "("): "(",
    ("CLOSE", ")"): ")",
    ("OPEN", "["): r"[ \lbrack",
    ("CLOSE", "]"): r"] \rbrack",
    ("OPEN", "{"): "{",
    ("CLOSE", "}"): "}",
    ("OPEN", r"\{"): r"\{ \lbrace",
    ("CLOSE", r"\}"): r"\} \rbrace",
    ("OPEN", "⌊"): r"⌊ \lfloor",
    ("CLOSE", "⌋"): r"⌋ \rfloor",
    ("OPEN", "⌈"): r"⌈ \lceil",
    ("CLOSE", "⌉"): r"⌉ \rceil",
    ("BAR", "|"): r"| \vert \lvert \rvert",
    ("STACK", "frac"): r"\frac \dfrac \tfrac \cfrac \nicefrac",
    ("STACK", "binomial"): r"\binom \dbinom \tbinom",
    ("OVER", "frac"): r"\over",
    ("OVER", "binomial"): r"\choose",
    ("FUNCTION", "min"): r"min Min MIN \min",
    ("FUNCTION", "max"): r"max Max MAX \max",
    ("FUNCTION", "exp"): r"exp Exp \exp",
    ("FUNCTION", "log"): r"log Log ln \log \ln",
    ("FUNCTION", "sqrt"): r"sqrt Sqrt √ \sqrt",
    ("FUNCTION", "abs"): "abs Abs",
    ("FUNCTION", "floor"): "floor Floor",
    ("FUNCTION", "ceil"): "ceil Ceil ceiling Ceiling",
    ("FUNCTION", "factorial"): "factorial",
    ("FUNCTION", "binomial"): "binomial Binomial binom",
}
TOKENS = {spelling: token for token, spellings in _SPELLINGS.items() for spelling in spellings.split()}
CLOSERS = {"(": ")", "[": "]", "{": "}", r"\{": r"\}", "⌊": "⌋", "⌈": "⌉", "|": "|", r"\begin": r"\end"}

# These look like a Greek name and a letter, but nobody means them so.
_WHOLE_WORDS = frozenset(["lamb", "meta", "num", "api", "pin", "mul", "mux"])
_RESERVED = frozenset([*keyword.kwlist, "nan", "NaN", "mod", "div", "then"]) - {"lambda", "as"}
_OTHER_FUNCTIONS = frozenset(["sin", "cos", "tan", "sinh", "cosh", "tanh", "sum", "prod"])


def is_symbolic(stem: str) -> bool:
    """Whether a name is a mathematical letter rather than a word."""
    return len(stem) == 1 or stem in GREEK or bool(MOMENT.fullmatch(stem))


def unknown_function(name: str) -> str:
    return f"'{name}' is not a function (for a product, write * after it); {KNOWN_FUNCTIONS}"


def factors_of(word: str, latex: bool, before_bracket: bool) -> list[str]:
    """The names that a run of letters stands for: `nmu` is n and mu, `rate` is one name unless it is in LaTeX."""
    if is_symbolic(word):
        return [word]
    if word in _RESERVED:
        raise Refusal(f"'{word}' has no meaning in a formula, and Python code is never run")
    if word not in _WHOLE_WORDS:
        for cut in range(1, len(word)):
            left, right = word[:cut], word[cut:]
            # In `muA` the capital is a label, not a factor.
            if (is_symbolic(left) and right in GREEK) or (left in GREEK and re.fullmatch("[a-zNK]", right)):
                return [left, right]
    if latex:
        if word in _OTHER_FUNCTIONS or (before_bracket and len(word) > 2):
            raise Refusal(unknown_function(word))
        return list(word)
    if len(word) == 2 and "n" in word:
        raise Refusal(f"'{word}' is ambiguous: write {word[0]}*{word[1]} for a product, or {word[0]}_{word[1]}")
    return [word]
