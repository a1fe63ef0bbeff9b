"""One spelling for each name: `lam1`, `λ₁` and `\\lambda_{1}` are all "lambda_1"."""

import re
import unicodedata

from symq.core.errors import SymqError, quoted
from symq.reading.limits import MAX_NAME_LENGTH

_ALPHABET = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma tau upsilon phi chi "
    "psi omega"
)
_LOWER = dict(zip("αβγδεζηθικλμνξοπρστυφχψω", _ALPHABET.split(), strict=True))
_LETTERS = _LOWER | {letter.upper(): name.capitalize() for letter, name in _LOWER.items()}

# Each way to write a Greek letter, and its name.
GREEK = (
    _LETTERS
    | {name: name for name in _LETTERS.values()}
    | {f"var{name}": name for name in ("epsilon", "theta", "kappa", "rho", "sigma", "phi")}
    | {"lam": "lambda"}
)
MOMENT = re.compile(r"E[SAVX][0-9]*|Var[SAVX]|c[sa]2")
HIGHER_MOMENT = re.compile(r"(E[SAVX][0-9]+|Var[SAVX]|c[sa]2)(_[0-9]+)?")
NAME_RULE = f"a name has ASCII or Greek letters, digits and one subscript, in at most {MAX_NAME_LENGTH} characters"

_NAME = re.compile(r"\\?([^\W_]+)(?:_\\?([^\W_]+)|_\{\\?([^\W_]+)\}|_)?")
_CANONICAL = re.compile(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)?")
_LOWERED = re.compile("[₀-₉ₐ-ₜᵢ-ᵥⱼ]+")


def canonical_name(text: str) -> str:
    """The name that `text` spells. Text that is no name raises a SymqError."""
    spelled = unicodedata.normalize("NFKC", _LOWERED.sub(r"_\g<0>", text.strip().strip("$")))
    match = _NAME.fullmatch(spelled)
    name = joined_name(match[1], match[2] or match[3]) if match else None
    if name is None:
        raise SymqError(f"{quoted(text)} is not a name: {NAME_RULE}.")
    return name


def joined_name(word: str, subscript: str | None = None) -> str | None:
    """The name with this stem and subscript, or None if they break the rule for names."""
    stem = word.rstrip("0123456789")
    if subscript is None and stem != word and not MOMENT.fullmatch(word):
        word, subscript = stem, word[len(stem) :]
    name = GREEK.get(word, word) + (f"_{GREEK.get(subscript, subscript)}" if subscript else "")
    return name if len(name) <= MAX_NAME_LENGTH and _CANONICAL.fullmatch(name) else None
