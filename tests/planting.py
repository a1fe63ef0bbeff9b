"""Slips planted mechanically, by editing the text of a formula."""

import re

EDITS = [
    (r"(?<=[\w})]) ?\+ ?(?=[\w\\(])(?!\\cdots|\\rho\^[2K] )", " - "),
    (r"(?<=[\w})]) ?- ?(?=[\w\\(])", " + "),
    (r"\^2(?!\})", "^3"),
    (r"(?<=\))\^2", ""),
    (r"(?<=_\{[nk]=)0(?=\})", "2"),
    (r"(?<=\^\{[scKn])[-+]1(?=\})", ""),
    (r"(?<=[nsc])!", ""),
    (r"\\lam(?:bda)?(?![a-z_])", r"{2\g<0>}"),
    (r"(?<=[ {])2(?=\()", "3"),
    (r"(?<=\\rho)\^[nk]", ""),
    (r"(?<=\d\.)\d(?=\d\d)", "7"),
]


def planted(text, claim):
    """Each text with one slip after the first relation of the claim."""
    start = text.index(claim.latex[:-1], sum(map(len, text.splitlines(keepends=True)[: claim.line - 1])))
    body = claim.latex
    first, last = body.index("="), re.search(r"\\q?quad|\\implies|$", body[body.index("=") :]).start() + body.index("=")
    for pattern, replacement in EDITS:
        for match in re.compile(pattern).finditer(body, first, last):
            edited = body[: match.start()] + match.expand(replacement) + body[match.end() :]
            if edited != body:
                yield edited, text[:start] + edited + text[start + len(body) :]
