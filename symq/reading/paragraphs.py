"""A lecturer's own paragraphs: text, with formulas between dollar signs."""

import re

from symq.core.display import Typed
from symq.core.document import Prose
from symq.core.errors import SymqError, quoted
from symq.reading.limits import MAX_DEPTH, MAX_LENGTH
from symq.reading.names import GREEK

# As in pandoc, so that "$5 and $10" is text.
_FORMULA = re.compile(r"(?<!\\)\$\$([^$]+)\$\$|(?<!\\)\$([^\s$](?:[^$]*[^\s$\\])?)\$(?!\d)")
# Commands that only print. Any other might read a file, or change the rest of the document.
_PRINTING = re.compile(
    r"[dt]?frac|binom|sqrt|sum|prod|int|lim|limsup|liminf|min|max|sup|inf|exp|log|ln|sin|cos|Pr|infty|partial|ell|"
    r"leq?|geq?|neq?|ll|gg|approx|sim|simeq|equiv|propto|to|[rR]ightarrow|[lL]eftarrow|[lL]eftrightarrow|iff|implies|"
    r"uparrow|downarrow|in|notin|subset|subseteq|cup|cap|setminus|emptyset|forall|exists|wedge|vee|"
    r"cdot|times|pm|ast|star|circ|prime|[lc]?dots|mid|left|right|[lr](?:angle|floor|ceil)|"
    r"bar|overline|hat|tilde|dot|vec|math(?:rm|it|bf|sf|bb|cal)|operatorname|text|q?quad|[,;:!{}|%]"
)
_NO_COMMAND = re.compile(r"lam|omicron|Alpha|Beta|Epsilon|Zeta|Eta|Iota|Kappa|Mu|Nu|Omicron|Rho|Tau|Chi")


def read_paragraphs(text: str, place: str) -> list[Prose]:
    """A blank line ends a paragraph."""
    paragraphs = [" ".join(paragraph.split()) for paragraph in re.split(r"\n\s*\n", text)]
    return [_paragraph(paragraph, place) for paragraph in paragraphs if paragraph]


def _paragraph(text: str, place: str) -> Prose:
    pieces: list[str | Typed] = []
    for at, piece in enumerate(_FORMULA.split(text)):
        if piece:
            pieces.append(_formula(piece.strip(), place) if at % 3 else piece.replace(r"\$", "$"))
    return tuple(pieces)


def _formula(latex: str, place: str) -> Typed:
    if fault := _fault(latex):
        raise SymqError(f"Cannot set the formula {quoted(latex)} in {place}: {fault}. Write \\$ for a dollar sign.")
    return Typed(latex)


def _fault(latex: str) -> str | None:
    from latex2mathml.converter import convert

    if len(latex) > MAX_LENGTH:
        return f"it is too long (the limit is {MAX_LENGTH:,} characters)"
    depth = 0
    for command, sign in re.findall(r"\\([A-Za-z]+|.?)|(\^\^|.)", latex):
        is_greek = command in GREEK and command.isascii() and not _NO_COMMAND.fullmatch(command)
        if not sign and not is_greek and not _PRINTING.fullmatch(command):
            return f"\\{command} is not one of the commands that symq passes on"
        if sign in ("^^", "%", "#", "&") or not sign.isprintable():
            return f"{quoted(sign)} has no place in it"
        depth += (sign == "{") - (sign == "}")
        if not 0 <= depth <= MAX_DEPTH:
            break
    if depth:
        return "its braces do not match"
    try:
        convert(latex)
    except Exception:  # The converter has no common class of errors.
        return "it is not complete LaTeX"
    return None
