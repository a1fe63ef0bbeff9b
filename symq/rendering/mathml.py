"""LaTeX as MathML, which browsers set without scripts or a network."""

import html
import re

from markupsafe import Markup

_TAG = re.compile(r"<(/?)(m[a-z]+)((?:\s+[a-zA-Z:-]+=\"[^\"<>]*\")*)\s*(/?)>")
_ATTRIBUTE = re.compile(
    r"\s+(?:display|displaystyle|scriptlevel|mathvariant|stretchy|"
    r"fence|form|columnalign|width|accent|linethickness|notation|[lr]space)=\"[\w .%-]*\""
)
_ELEMENT = re.compile(
    r"math|mrow|m[ino]|mtext|mspace|mfrac|msqrt|mroot|msub|msup|msubsup|munder|mover|munderover|mtable|mt[rd]|mstyle|"
    r"menclose|mpadded|mphantom"
)
# What the converter would misread, and what to give it instead.
_REWRITES = {
    r"\\\\\[[^\]]*\]": r"\\\\",
    r"\\displaystyle": "",
    r"\\begin\{aligned\} &": r"\\begin{array}{l}",
    r"(?<=\\\\ )&(?=\\quad)": "",
    r"\\end\{aligned\}": r"\\end{array}",
    r"\\operatorname\b": r"\\mathrm",
    r"\\iff\b": r"\\Leftrightarrow",
    r"\\colon\b": r":\\;",
    r"\\Biggl\[": r"\\lbrack ",
    r"\\Biggr\]": r"\\rbrack ",
}
# Chromium has no menclose.
_FOR_BROWSERS = {'<menclose notation="box">': '<mrow class="boxed">', "<menclose>": "<mrow>", "</menclose>": "</mrow>"}


def mathml(latex: str, is_display: bool = False) -> Markup:
    """Only MathML's own elements and harmless attributes pass, whatever the LaTeX holds."""
    from latex2mathml.converter import convert

    source = latex
    for pattern, replacement in _REWRITES.items():
        source = re.sub(pattern, replacement, source)
    if is_display:
        source = re.sub(r"\\(?:sum|prod)(?=_)", r"\g<0>\\limits", source)
    try:
        converted = convert(r"\displaystyle " * is_display + source)
    except Exception:  # The converter has no common class of errors, and the source is a fair fallback.
        return Markup("<code>{}</code>").format(latex)
    pieces, at, opened = [], 0, list[str]()
    for tag in _TAG.finditer(converted):
        closes, name, attributes, is_empty = tag.groups()
        if _ELEMENT.fullmatch(name) and (not closes or opened[-1:] == [name]):
            opened = opened[:-1] if closes else opened + [name] * (not is_empty)
            pieces += [
                html.escape(html.unescape(converted[at : tag.start()])),
                f"<{closes}{name}{''.join(_ATTRIBUTE.findall(attributes))}{is_empty}>",
            ]
            at = tag.end()
    if opened or at < len(converted):
        return Markup("<code>{}</code>").format(latex)
    page = "".join(_FOR_BROWSERS.get(piece, piece) for piece in pieces)
    return Markup(page.replace("<mtable>", '<mtable displaystyle="true">') if is_display else page)
