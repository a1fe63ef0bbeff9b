"""LaTeX as MathML, which browsers set without scripts or a network."""

import html
import re

from markupsafe import Markup

_TAG = re.compile(r"<(/?)(m[a-z]+)((?:\s+[a-zA-Z:-]+=\"[^\"<>]*\")*)\s*(/?)>")
_ATTRIBUTE = re.compile(
    r"\s+(?:display|displaystyle|scriptlevel|mathvariant|stretchy|"
    r"fence|form|columnalign|width|accent|linethickness|notation|[lr]space)=\"[\w .%-]*\""
)
_ELEMENTS = frozenset(
    [
        "math",
        "mrow",
        "mi",
        "mn",
        "mo",
        "mtext",
        "mspace",
        "mfrac",
        "msqrt",
        "mroot",
        "msub",
        "msup",
        "msubsup",
        "munder",
        "mover",
        "munderover",
        "mtable",
        "mtr",
        "mtd",
        "mstyle",
        "menclose",
        "mpadded",
        "mphantom",
    ]
)


def mathml(latex: str, is_display: bool = False) -> Markup:
    """Only MathML's own elements and harmless attributes pass, whatever the LaTeX holds."""
    from latex2mathml.converter import convert

    try:
        converted = convert(r"\displaystyle " * is_display + latex)
    except Exception:  # The converter has no common class of errors, and the source is a fair fallback.
        return Markup("<code>{}</code>").format(latex)
    pieces, at, opened = [], 0, list[str]()
    for tag in _TAG.finditer(converted):
        closes, name, attributes, is_empty = tag.groups()
        if name in _ELEMENTS and (not closes or opened[-1:] == [name]):
            opened = opened[:-1] if closes else opened + [name] * (not is_empty)
            pieces += [
                html.escape(html.unescape(converted[at : tag.start()])),
                f"<{closes}{name}{''.join(_ATTRIBUTE.findall(attributes))}{is_empty}>",
            ]
            at = tag.end()
    return Markup("".join(pieces)) if not opened and at == len(converted) else Markup("<code>{}</code>").format(latex)
