"""The findings as text, JSON and an annotated page."""

import json
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from itertools import groupby

import click

from symq.checking.verdicts import Claim, Findings
from symq.rendering.mathml import mathml
from symq.rendering.templating import filled

JSON_SCHEMA = 1
_COLOURS = {"wrong": "red", "follows": "magenta", "unreadable": "yellow", "undecided": "yellow", "definition": "blue"}
_LAYOUT = re.compile(
    r"\\(?:label|tag\*?)\{[^{}]*\}|\\(?:nonumber|notag|left|right|[bB]igg?[lr]?)(?![A-Za-z])\.?|\\(?:begin|end)\{(?:align|aligned|split|equation|eqnarray)\*?\}"
)


def totals(documents: Sequence[Findings]) -> dict[str, int]:
    return {verdict: sum(found.counts[verdict] for found in documents) for verdict in Findings("", ()).counts}


def summary(documents: Sequence[Findings]) -> str:
    counts = totals(documents)
    others = Counter(
        {"ignored": sum(d.ignored for d in documents), "state nothing": sum(d.unclaimed for d in documents)}
    )
    rest = ", ".join(f"{count} {what}" for what, count in others.items() if count)
    listed = ", ".join(f"{count} {verdict}" for verdict, count in counts.items())
    total = sum(counts.values())
    return f"{total} claim{'s' * (total != 1)}: {listed}." + f" Other formulas: {rest}." * bool(rest)


def _printable(text: str) -> str:
    return "".join(char if char.isprintable() else " " for char in " ".join(text.split()))


def as_text(documents: Sequence[Findings], shows_all: bool) -> str:
    """With colours, which click removes where they would not show."""
    lines = []
    for claim in (claim for found in documents for claim in found.claims):
        if shows_all or claim.verdict not in ("proved", "agrees", "definition"):
            verdict = click.style(claim.verdict, fg=_COLOURS.get(claim.verdict, "green"), bold=True)
            lines += [
                f"{_printable(claim.file)}:{claim.line}: {verdict}: {_printable(claim.message)}",
                f"    {_printable(claim.latex)[:300]}",
            ]
    return "\n".join([*lines, *[""] * bool(lines), summary(documents)]) + "\n"


def as_json(documents: Sequence[Findings]) -> str:
    def entry(claim: Claim) -> dict[str, object]:
        fields = {key: value for key, value in asdict(claim).items() if key != "typeset"}
        values = (claim.counterexample or {}).items()
        example = {key: value if math.isfinite(value) else str(value) for key, value in values}
        return fields | {"counterexample": example or None}

    whole = {
        "schema": JSON_SCHEMA,
        "claims": [entry(claim) for found in documents for claim in found.claims],
        "summary": totals(documents),
        "errors": [{"file": found.name, "message": found.error} for found in documents if found.error],
    }
    return json.dumps(whole, indent=2) + "\n"


def _typeset(claim: Claim) -> object:
    latex = _LAYOUT.sub("", claim.typeset or claim.latex)
    if "\\begin" not in latex:
        latex = re.sub(r"\\\\(?:\[[^\]]*\])?|&", " ", latex)
    missing = latex.count("{") - latex.count("}")
    return mathml("{" * -missing + latex + "}" * missing, is_display=True)


def _annotated(found: Findings) -> list[tuple[int, str, list[Claim]]]:
    """The source in runs of lines, each with the claims that start on its last line."""
    lines, runs, done = found.text.split("\n"), [], 0
    for (file, line), group in groupby(found.claims, key=lambda claim: (claim.file, claim.line)):
        is_here = file == found.name and line > done
        runs.append((done + 1, "\n".join(text[:2000] for text in lines[done:line]) if is_here else "", list(group)))
        done = line if is_here else done
    return [*runs, (done + 1, "\n".join(text[:2000] for text in lines[done:]), [])]


def as_html(documents: Sequence[Findings], is_page: bool = True) -> str:
    helpers = {"summary": summary, "annotated": _annotated, "typeset": _typeset, "mathml": mathml}
    return filled("findings.html", {"documents": documents, "is_page": is_page, **helpers})
