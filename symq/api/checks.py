"""Checking formulas and documents."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import click

from symq.api.models import Model
from symq.checking import output
from symq.checking.documents import check_text
from symq.checking.instructions import Instructions
from symq.checking.verdicts import Claim, Findings, worst
from symq.core.errors import SymqError
from symq.reading.files import read_text

__all__ = ["CheckReport", "Claim", "check", "check_file"]


class CheckReport:
    def __init__(self, findings: Findings) -> None:
        self._findings = findings

    @property
    def claims(self) -> list[Claim]:
        return list(self._findings.claims)

    @property
    def verdict(self) -> str:
        """That of the worst claim."""
        return worst(claim.verdict for claim in self.claims)

    @property
    def counts(self) -> dict[str, int]:
        return self._findings.counts

    def __str__(self) -> str:
        return click.unstyle(output.as_text([self._findings], shows_all=len(self.claims) < 4))

    def __repr__(self) -> str:
        return f"<CheckReport of {output.summary([self._findings])}>"

    def _repr_html_(self) -> str:
        return output.as_html([self._findings], is_page=False)


def _instructions(model: object, let: object, values: object, assume: object, preamble: object) -> Instructions:
    for option, given in (("let", let), ("values", values)):
        if given is not None and not (isinstance(given, Mapping) and all(isinstance(key, str) for key in given)):
            raise SymqError(f"'{option}' must be a dictionary whose keys are names.")
    conditions = [assume] if isinstance(assume, str) else assume or []
    if not isinstance(conditions, Sequence) or not all(isinstance(condition, str) for condition in conditions):
        raise SymqError("'assume' must be a list of conditions, such as ['lambda < mu'].")
    if not isinstance(model, str | Model | os.PathLike | None) or not isinstance(preamble, str | os.PathLike | None):
        raise SymqError("'model' must be a name such as 'M/M/c' or a Model, and 'preamble' the path of a file.")
    named = model._questions.system if isinstance(model, Model) else None if model is None else os.fspath(model)
    return Instructions(named, let or {}, values or {}, conditions, [os.fspath(preamble)] if preamble else [])  # type: ignore[arg-type]


def check(
    text: str,
    model: "str | Model | None" = None,
    *,
    let: Mapping[str, str] | None = None,
    values: Mapping[str, object] | None = None,
    assume: Sequence[str] | None = None,
    preamble: "str | os.PathLike[str] | None" = None,
) -> CheckReport:
    """Check one formula, in LaTeX or plain text, or the text of a whole document."""
    if not isinstance(text, str):
        raise SymqError(f"The text to check must be a string, not {type(text).__name__}.")
    given = _instructions(model, let, values, assume, preamble)
    return CheckReport(check_text(text.replace("\r\n", "\n"), "<formula>", given, may_be_formula=True))


def check_file(
    path: "str | os.PathLike[str]",
    model: "str | Model | None" = None,
    *,
    let: Mapping[str, str] | None = None,
    values: Mapping[str, object] | None = None,
    assume: Sequence[str] | None = None,
    preamble: "str | os.PathLike[str] | None" = None,
) -> CheckReport:
    """Check a LaTeX, Markdown, R Markdown, Quarto, text or notebook file."""
    if not isinstance(path, str | os.PathLike):
        raise SymqError(f"The path must be a string or a Path, not {type(path).__name__}.")
    given = _instructions(model, let, values, assume, preamble)
    return CheckReport(check_text(read_text(Path(path)), os.fspath(path), given, Path(path).parent))
