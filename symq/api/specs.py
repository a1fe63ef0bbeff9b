"""TOML specs: what a lecturer asks for, read and turned into handouts."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from symq.api.comparisons import compare
from symq.api.exercises import exercises
from symq.api.figures import figures, own_figure, plots_section
from symq.api.questions import Questions
from symq.core.document import OPENING, Handout, Paragraph, Part, Plot, Report, Section
from symq.core.errors import SymqError, unknown_name
from symq.methods.solver import Values
from symq.models.model_files import OPTION_KEYS, is_file
from symq.reading.files import checked_table, read_toml
from symq.reading.paragraphs import read_paragraphs
from symq.rendering.formats import FORMATS, Style
from symq.rendering.notation import read_notation
from symq.rendering.text_signs import prose_text

COURSE_FILE = "course.toml"
_SHARED = {
    "author": str,
    "formats": list,
    "detail": str,
    "notation": str,
    "rename": dict,
    "reveal": bool,
    "templates": str,
}
_PART = {
    "title": str,
    "text": str,
    "after": str,
    "model": str,
    "compare": list,
    "quantities": list,
    "set": dict,
    "detail": str,
    "omit": list,
    "summary": bool,
    "plots": list,
    "simulate": dict,
    **OPTION_KEYS,
}
_WITHOUT_MODEL = ("title", "text", "after")


@dataclass(frozen=True)
class Spec:
    handout: Handout
    formats: list[str]
    style: Style
    sheets: dict[str, Handout]  # Exercises and solutions, by the ends of their files' names.


def read_course(folder: Path) -> dict[str, Any]:
    """The title of the whole, and what its specs have in common."""
    path = folder / COURSE_FILE
    return checked_table(read_toml(path), {"title": str} | _SHARED, str(path)) if path.is_file() else {}


def read_spec(path: Path) -> Spec:
    course, own = read_course(path.parent), read_toml(path)
    if isinstance(own.get("station"), list):
        own = {"model": path.name, **{key: own[key] for key in ("title",) if key in own}}
    checked_table(own, {"part": list, "exercises": dict} | _SHARED | _PART, str(path))
    table = {key: value for key, value in course.items() if key != "title"} | own
    return _spec(table, path, has_course_renames="rename" not in own)


def _spec(table: dict[str, Any], path: Path, has_course_renames: bool) -> Spec:
    formats = _names(table, "formats") or ["latex"]
    for name in formats:
        if name not in FORMATS:
            raise unknown_name("format", name, FORMATS, f"The formats are {', '.join(FORMATS)}.")
    notation = read_notation(table.get("notation"), table.get("rename", {}).items())
    templates = path.parent / table["templates"] if "templates" in table else None
    style = Style(notation, table.get("reveal", False), templates, has_course_renames)
    detail, entries = table.get("detail", "normal"), table.get("part", [])
    opening = {key: value for key, value in table.items() if key in _PART.keys() - {"title", "detail"}}
    if not entries and not opening.keys() & {"model", "compare", "text"}:
        raise SymqError("The spec asks for nothing: it needs the key 'model', or [[part]] tables.")
    parts, models = [], list[Questions]()
    for number, entry in enumerate([opening, *entries]):
        try:
            if checked_table(entry, _PART, "the part"):
                parts.append(_part(entry, path.parent, detail, models))
        except SymqError as error:
            raise SymqError(f"In part {number}: {error}" if number else str(error)) from None
    title = (table["title"],) if "title" in table else (opening and parts[0].report.title) or (path.stem,)
    if opening and not (entries and "model" in opening):
        parts[0] = replace(parts[0], report=replace(parts[0].report, title=()))
    handout = Handout(title, tuple(parts), table.get("author", ""))
    return Spec(handout, list(dict.fromkeys(formats)), style, _sheets(table, models))


def _names(table: dict[str, Any], key: str) -> list[str]:
    names = table.get(key, [])
    if not all(isinstance(name, str) for name in names):
        raise SymqError(f"The key '{key}' must be a list of strings.")
    return names


def _sheets(table: dict[str, Any], models: list[Questions]) -> dict[str, Handout]:
    if "exercises" not in table:
        return {}
    asked = checked_table(table["exercises"], {"models": list, "count": int, "seed": int}, "[exercises]")
    chosen = [Questions(name, {}) for name in _names(asked, "models")] or models
    if not chosen:
        raise SymqError("[exercises] needs the key 'models', since no part has a model.")
    title = f"{table['title']}: exercises" if "title" in table else ""
    sheets = exercises(chosen, asked.get("count", len(chosen)), asked.get("seed", 1), title)
    return dict(zip(("exercises", "solutions"), sheets, strict=True))


def _part(entry: dict[str, Any], folder: Path, usual_detail: Any, models: list[Questions]) -> Part:
    names, omitted, settings = _names(entry, "quantities"), _names(entry, "omit"), entry.get("set", {})
    if "compare" in entry:
        _refuse_others(
            entry, (*_WITHOUT_MODEL, "compare", "quantities", "set", "summary"), "does not go with 'compare'"
        )
        if len(names) != 1:
            raise SymqError("A comparison needs one name in 'quantities'.")
        report = compare(names[0], _names(entry, "compare"), settings.items()).report
    elif "model" in entry:
        model = str(folder / entry["model"]) if is_file(entry["model"]) else entry["model"]
        models.append(questions := Questions(model, {key: entry[key] for key in OPTION_KEYS if key in entry}))
        report = questions.report(names, values := questions.values(settings.items()))
        omitted = _titles(omitted, questions, values, report)
        report = replace(report, sections=(*report.sections, *_illustrations(entry, questions)))
    else:
        _refuse_others(entry, _WITHOUT_MODEL, "needs a 'model' beside it")
        report = Report("", (), (), ())
    before, after = (
        [Section((), [*map(Paragraph, read_paragraphs(entry.get(key, ""), f"'{key}'"))])] for key in ("text", "after")
    )
    title = (entry["title"],) if "title" in entry else report.title
    detail = entry.get("detail", usual_detail)
    has_summary = entry.get("summary", len(report.answers) > 1 and detail != "brief")
    report = replace(report, title=title, sections=(*before, *report.sections, *after))
    return Part(report, detail, tuple(omitted), has_summary)


def _titles(omitted: list[str], questions: Questions, values: Values, report: Report) -> list[str]:
    """A quantity stands for the sections that hold nothing but its derivation."""
    known = [name for name in omitted if name in questions.solver.quantities]
    sections = [s for solution in (questions.solve(known, values) if known else ()) for s in solution.answer.sections]
    familiar = [block for section in sections for block in section.blocks]
    titles = [
        prose_text(section.title)
        for section in report.sections
        if section.title != OPENING and all(b in familiar or getattr(b, "explains", ()) for b in section.blocks)
    ]
    return [name for name in omitted if name not in known] + titles


def _refuse_others(entry: dict[str, Any], allowed: tuple[str, ...], cause: str) -> None:
    for key in entry:
        if key not in allowed:
            raise SymqError(f"The key '{key}' {cause}.")


def _illustrations(entry: dict[str, Any], questions: Questions) -> list[Section]:
    settings, plots = entry.get("set", {}), list[Plot]()
    for asked in entry.get("plots", []):
        if isinstance(asked, str):
            plots += figures(questions, asked, settings)
        elif names := _names(checked_table(asked, {"y": list, "set": dict}, "a plot"), "y"):
            plots.append(own_figure(questions, names, settings, asked.get("set", {})))
        else:
            raise SymqError("A plot needs the key 'y', with the quantities to draw.")
    sections = [plots_section(plots)] * bool(plots)
    if "simulate" in entry:
        from symq.api.simulations import simulate

        sizes = checked_table(entry["simulate"], dict.fromkeys(("seed", "runs", "customers"), int), "'simulate'")
        sections += simulate(questions, settings.items(), **sizes).report.sections
    return sections
