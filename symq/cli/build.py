"""symq build."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import click

from symq.cli.files import check_writable, make_folder, write_file
from symq.cli.parallel import mapped
from symq.core.errors import SymqError, message_for

_ENDINGS = {
    "latex": ".tex",
    "fragment": "-fragment.tex",
    "beamer": "-slides.tex",
    "markdown": ".md",
    "html": ".html",
    "text": ".txt",
    "json": ".json",
}
_FOR_SHEETS = ("latex", "markdown", "html", "text")


@dataclass
class _Built:
    """All the files of one spec. Nothing is written until they are complete."""

    files: dict[str, str | bytes] = field(default_factory=dict)
    chapter: dict[str, Any] | None = None
    error: str | None = None

    def typeset(self) -> "_Built":
        from symq.rendering.pdf import TexFailed, typeset

        for name, text in list(self.files.items()):
            if name.endswith(".tex") and not name.endswith(_ENDINGS["fragment"]) and isinstance(text, str):
                try:
                    self.files[name.removesuffix(".tex") + ".pdf"] = typeset(text).pdf
                except TexFailed as failure:
                    self.error = f"The LaTeX source is in {name}, but there is no new PDF. {failure}"
        return self


def _built(wants_pdf: bool, path: Path) -> _Built:
    from symq.api.specs import read_spec
    from symq.rendering.formats import rendered

    built = _Built()
    try:
        spec = read_spec(path)
        for format in spec.formats:
            page = rendered(spec.handout, format, spec.style, path.stem)
            built.files |= {path.stem + _ENDINGS[format]: page.text, **page.files}
            built.chapter = page.view if format == "latex" else built.chapter
        for format in [format for format in spec.formats if format in _FOR_SHEETS] or ["latex"]:
            for kind, sheet in spec.sheets.items():
                built.files[f"{path.stem}-{kind}{_ENDINGS[format]}"] = rendered(sheet, format, spec.style.lenient).text
    except Exception as error:  # One spec must not stop the others.
        message = message_for(error)
        return _Built(error=message if str(path) in message else f"{path}: {message}")
    return built.typeset() if wants_pdf else built


@click.command()
@click.argument("source", type=Path, metavar="SPEC_OR_FOLDER")
@click.option("-o", "--output", type=Path, required=True, metavar="FOLDER", help="Write into this folder.")
@click.option("--pdf", "wants_pdf", is_flag=True, help="Also typeset every LaTeX document.")
def build(source: Path, output: Path, wants_pdf: bool) -> None:
    """Build handouts, slides and exercises from a TOML spec, or from a folder of specs.

    A folder also gives course.tex, with a chapter for each spec.
    """
    from symq.api.specs import COURSE_FILE, read_course
    from symq.rendering.formats import course_latex

    folder = source if source.is_dir() else source.parent
    is_course = source.is_dir() or source.name == COURSE_FILE
    specs = [source]
    if is_course:
        found = (path for path in folder.iterdir() if path.suffix.lower() == ".toml" and path.name[0] != ".")
        specs = sorted(path for path in found if path.name not in (COURSE_FILE, "pyproject.toml"))
    if not specs:
        raise SymqError(f"The folder {folder} holds no spec: no file in it ends in .toml.")
    if output.exists() and not output.is_dir():
        raise SymqError(f"Cannot write into {output}: it is not a folder.")
    course = read_course(folder)
    results = mapped(partial(_built, wants_pdf), specs, "Building")
    chapters = [built.chapter for built in results if built.chapter]
    if is_course and chapters and all(built.files for built in results):
        templates = folder / course["templates"] if "templates" in course else None
        text = course_latex(course.get("title", "Queueing theory"), course.get("author", ""), chapters, templates)
        whole = _Built({"course.tex": text})
        results.append(whole.typeset() if wants_pdf and not any(built.error for built in results) else whole)
    _write(results, output, specs)
    if errors := [built.error for built in results if built.error]:
        # A missing TeX is one fault, however many documents it stops.
        for error in {error.partition("new PDF. ")[2] or error: error for error in errors}.values():
            click.echo(f"Error: {error}", err=True)
        raise click.exceptions.Exit(2)


def _write(results: list[_Built], output: Path, inputs: list[Path]) -> None:
    names = [name for built in results for name in built.files]
    for name in names:
        if names.count(name) > 1:
            raise SymqError(f"Two specs would both write {name}; rename one of them.")
    if names:
        make_folder(output)
        for name in names:
            check_writable(output / name, inputs)
        for built in results:
            for name, content in built.files.items():
                write_file(output / name, content)
        click.echo(f"Wrote {len(names)} file{'s' * (len(names) > 1)} into {output}.")
