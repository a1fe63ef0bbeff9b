"""The headings, prose, formulas and directives of a document, in order. Every delimiter is accounted for."""

import json
import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from symq.core.errors import SymqError
from symq.reading.files import read_text
from symq.reading.limits import MAX_LOADED_FILES
from symq.reading.notes.macros import DEFINITION, Macros, braced, define

_MATHS = r"equation|align|alignat|aligned|flalign|eqnarray|gather|multline|displaymath|math|dmath|IEEEeqnarray"
_SKIPPED = r"verbatim|lstlisting|minted|comment|tikzpicture|Verbatim|algorithmic|thebibliography|axis"
_LEVELS = {"part": 0, "title": 0, "chapter": 1, "section": 2, "subsection": 3, "subsubsection": 4, "paragraph": 5}
_FRAME = 6
_SHARED = rf"""
    (?P<definition>{DEFINITION.pattern}) | \\begin\s*\{{(?P<environment>(?:{_MATHS})\*?)\}} | (?P<display>\$\$|\\\[)
  | (?P<bracket>\\\() | \\[\\$%`] | (?P<dollar>\$)"""
_TEX = re.compile(
    rf"""(?P<comment>%[^\n]*) | \\begin\s*\{{(?P<skipped>(?:{_SKIPPED})\*?)\}}
  | (?P<verb>\\verb\*?(?P<mark>\W).*?(?P=mark))
  | (?P<unread>\\iffalse\b)
  | \\(?P<heading>part|title|chapter|(?:sub){{0,2}}section|paragraph|frametitle)\*?
    (?:<[^>]*>)?(?:\[[^\]]*\])?(?=\s*\{{)
  | (?P<frame>\\begin\{{frame\}}(?:<[^>]*>)?(?:\[[^\]]*\])*)
  | \\(?P<load>input|include|subfile|usepackage|RequirePackage|documentclass|LoadClass)\b(?:\[[^\]]*\])?
  | (?P<finish>\\end\{{document\}}) | (?P<ensured>\\ensuremath(?=\s*\{{)) | {_SHARED}""",
    re.VERBOSE,
)
_MARKDOWN = re.compile(
    rf"""(?P<comment><!--[\s\S]*?-->|^[ \t]*[%\#][ \t]*symq:[^\n]*)
  | ^[ \t>]*(?P<fence>`{{3,}}|~{{3,}})[ \t]*(?P<language>[^\n`]*)$
  | ^[ ]{{0,3}}(?P<hashes>\#{{1,6}})[ \t]+(?=(?P<title>[^\n]*))
  | ^(?=(?P<underlined>[^\n|$=]*[^\W\d][^\n|=]*)\n(?P<line>={{3,}}|-{{3,}})[ \t]*$)
  | (?P<github>\$`) | (?P<verb>(?P<ticks>`+)[^\n]*?(?P=ticks)) | (?P<link>\]\([^)\s]*\)|https?://\S+) | {_SHARED}""",
    re.VERBOSE | re.MULTILINE,
)
_DIRECTIVE = re.compile(r"symq\s*:\s*(.*?)\s*(?:-->)?$", re.MULTILINE)
_COMMENT = re.compile(r"(?<!\\)((?:\\\\)*)%[^\n]*")
_FRONT_MATTER = re.compile(r"---\n(?:[\w-]+:[^\n]*\n)[\s\S]*?\n?(?:---|\.\.\.)\n")
_PLAIN_FORMULA = re.compile(
    r"[^\n|]*(?:[^\s=<>!|][ \t]*(?:=|≈|[<>≤≥]=?)[ \t]*[^\s=>]|^[ \t]*=[ \t]*[^\s=])[^\n|]*", re.MULTILINE
)
_SYMBOLIC = re.compile(r"[λμρπ]|\b(?:lambda|lam|mu|rho|[LW]_?q?|[pP]_?0)\s*=")
_PLAIN_VALUE = re.compile(r"[λμρ]\s*=\s*[\d.]*\d(?:/\d+)?(?![\w(^/*])")
ENDINGS = {
    ".tex": "tex",
    ".ltx": "tex",
    ".latex": "tex",
    ".sty": "tex",
    ".cls": "tex",
    ".ipynb": "notebook",
    ".txt": "text",
}
ENDINGS |= dict.fromkeys([".md", ".markdown", ".rmd", ".qmd"], "markdown")


@dataclass
class File:
    name: str
    text: str
    lines: list[int] | None = None  # For a notebook: the line of the file on which each line of the text stands.

    @cached_property
    def _starts(self) -> list[int]:
        return [match.end() for match in re.finditer("\n", self.text)]

    def line_at(self, position: int) -> int:
        row = bisect_right(self._starts, position)
        return self.lines[min(row, len(self.lines) - 1)] if self.lines else row + 1

    def column_at(self, position: int) -> int:
        return position - self.text.rfind("\n", 0, position)


@dataclass(frozen=True)
class Part:
    kind: str  # heading, prose, inline, display, plain (a formula in running text), directive, or unclosed.
    file: File
    start: int
    text: str
    level: int = 0
    macros: Macros = field(default_factory=dict, compare=False)


def kind_of(name: str, text: str) -> str:
    known = ENDINGS.get(Path(name).suffix.lower())
    if known is None and text.lstrip().startswith("{") and '"cells"' in text:
        return "notebook"
    if known in (None, "text") and re.search(
        r"\\(?:documentclass|(?:sub)*section|begin\{document\})|^%\s*symq:.*\n[\s\S]*\\", text, re.MULTILINE
    ):
        return "tex"
    return known or "text"


def _notebook(name: str, raw: str) -> File:
    try:
        cells = json.loads(raw)["cells"]
        sources = [cell["source"] for cell in cells if cell["cell_type"] == "markdown"]
        pieces = [piece for source in sources for piece in [*([source] if isinstance(source, str) else source), None]]
        text = "".join("\n\n" if piece is None else piece for piece in pieces)
    except (ValueError, KeyError, TypeError, RecursionError):
        raise SymqError(f"Cannot read {name}: it is not a Jupyter notebook of format 4.") from None
    whole, position, lines = File(name, raw), 0, [1]
    for piece in pieces:
        if piece:
            places = (raw.find(json.dumps(piece, ensure_ascii=escaped), position) for escaped in (False, True))
            position = next((place for place in places if place >= 0), position)
            lines[-1] = whole.line_at(position)
        lines += lines[-1:] * (2 if piece is None else piece.count("\n"))
    return File(name, text.replace("\r", " "), lines)


class Scanner:
    def __init__(self) -> None:
        self.macros: Macros = {}
        self.loaded: list[Path] = []

    def parts(self, name: str, text: str, folder: Path | None = None, kind: str | None = None) -> Iterator[Part]:
        kind = kind or kind_of(name, text)
        file = _notebook(name, text) if kind == "notebook" else File(name, text)
        at = 0
        if kind != "tex" and (front := _FRONT_MATTER.match(file.text)):
            for found in DEFINITION.finditer(front[0]):
                define(self.macros, found)
            if title := re.search(r"^title:(.*)", front[0], re.MULTILINE):
                yield Part("heading", file, title.start(1), title[1])
            at = front.end()
        yield from self._scan(file, at, kind, folder)

    def _scan(self, file: File, at: int, kind: str, folder: Path | None) -> Iterator[Part]:
        text, prose_from, body = file.text, at, file.text.find(r"\begin{document}") if kind == "tex" else -1
        pattern, search_from = self._pattern(kind), at
        while search_from <= len(text) and (found := pattern.search(text, search_from)):
            parts, end = self._at(file, found, kind, folder)
            if parts is None:
                search_from = max(found.end(), found.start() + 1)
                continue
            if found.start() >= body:
                yield from self._prose(file, max(prose_from, body), found.start(), kind)
            yield from (part for part in parts if found.start() >= body or part.kind in ("heading", "directive"))
            prose_from, search_from = end, max(end, found.start() + 1)
            if found["definition"] or found.groupdict().get("load"):
                pattern = self._pattern(kind)
        yield from self._prose(file, prose_from, len(text), kind)

    def _pattern(self, kind: str) -> re.Pattern[str]:
        """With the author's own shorthands for opening a formula, such as \\be."""
        base = _TEX if kind == "tex" else _MARKDOWN
        openers = [re.escape(name) for name, macro in self.macros.items() if self._delimits(macro.body, "begin")]
        return (
            re.compile(rf"{base.pattern} | (?P<shorthand>{'|'.join(openers)})(?![A-Za-z])", base.flags)
            if openers
            else base
        )

    @staticmethod
    def _delimits(body: str, end: str) -> bool:
        opens, closes = (
            bool(re.search(rf"\\{word}\s*\{{(?:{_MATHS})|\\\{bracket}", body))
            for word, bracket in (("begin", "["), ("end", "]"))
        )
        return opens if end == "begin" else closes and not opens

    def _prose(self, file: File, start: int, end: int, kind: str) -> Iterator[Part]:
        text, at = file.text[start:end], 0
        has_relation = kind != "tex" and any(sign in text for sign in "=≈<>≤≥")
        lines = (
            (m for line in re.finditer(r"[^\n]{1,2000}", text) for m in _PLAIN_FORMULA.finditer(text, *line.span()))
            if has_relation
            else _PLAIN_VALUE.finditer(text)
        )
        for line in lines:
            if (kind == "text" and "=" in line[0]) or _SYMBOLIC.search(line[0]):
                opening = re.match(r"\s*(?:[-*>•]\s+|\(?\w[.)]\s+)*", line[0])
                begin = line.start() + (opening.end() if opening else 0)
                if re.search(r"\w/\w+/|[^\W\d]{4,}\s", text[begin : line.end()].partition("=")[0]):
                    begin = _after_words(text, begin, line.end())
                yield Part("prose", file, start + at, text[at:begin])
                yield Part("plain", file, start + begin, text[begin : line.end()])
                at = line.end()
        if text[at:]:
            yield Part("prose", file, start + at, text[at:], macros=self.macros)

    def _formula(self, file: File, kind: str, start: int, end: int, is_tex: bool) -> Part:
        text = file.text[start:end]
        if is_tex:
            text = _COMMENT.sub(lambda comment: comment[1].ljust(len(comment[0])), text)
        elif file.text[file.text.rfind("\n", 0, start) + 1 :].lstrip().startswith(">"):
            text = re.sub(r"(?m)^[ \t]*>[ >]*", lambda quote: " " * len(quote[0]), text)
        while found := DEFINITION.search(text):
            self.macros = dict(self.macros)
            stop = define(self.macros, found)
            text = text[: found.start()] + " " * (stop - found.start()) + text[stop:]
        return Part(kind, file, start, text, macros=self.macros)

    def _at(self, file: File, found: re.Match[str], kind: str, folder: Path | None) -> tuple[list[Part] | None, int]:
        """The parts that begin at a match, and where they end. None if the match is ordinary text."""
        text, groups, start, end = file.text, found.groupdict(), found.start(), found.end()

        def until(closer: str) -> re.Match[str] | None:
            return re.compile(closer, re.MULTILINE).search(text, end)

        if groups["comment"]:
            return [
                Part("directive", file, start + d.start(1), d[1], macros=self.macros)
                for d in _DIRECTIVE.finditer(found[0])
            ], end
        if groups["definition"] and (definition := DEFINITION.match(text, start)):
            self.macros = dict(self.macros)
            return [], define(self.macros, definition)
        if groups.get("skipped") or groups.get("unread") or groups.get("fence"):
            closer = until(
                r"\\fi\b"
                if groups.get("unread")
                else rf"^[ \t>]*{groups['fence']}"
                if groups.get("fence")
                else re.escape(rf"\end{{{groups['skipped']}}}")
            )
            is_maths = closer and (groups.get("language") or "").strip(" {}") == "math"
            return [
                self._formula(file, "display", end, closer.start(), False)
            ] if closer and is_maths else [], closer.end() if closer else len(text)
        if groups["verb"] or groups.get("link") or groups.get("finish"):
            return [], len(text) + 1 if groups.get("finish") else end
        if groups.get("hashes") or groups.get("underlined"):
            level = len(groups["hashes"]) if groups["hashes"] else 1 + (groups["line"][0] == "-")
            return [Part("heading", file, end, groups["title"] or groups["underlined"] or "", level)], end
        if groups.get("heading") or groups.get("frame"):
            title = braced(text, end)[0] if re.match(r"\s*\{", text[end : end + 40]) else ""
            return [Part("heading", file, end, title, _LEVELS.get(groups["heading"] or "", _FRAME), self.macros)], end
        if groups.get("load"):
            names, end = (
                braced(text, end)
                if re.match(r"\s*\{", text[end : end + 9])
                else ((text[end : end + 200].split() or [""])[0], end)
            )
            return [part for name in names.split(",") for part in self._load(name.strip(), groups["load"], folder)], end
        if groups.get("ensured"):
            inner, stop = braced(text, end)
            return [self._formula(file, "inline", stop - len(inner) - 1, stop - 1, True)], stop
        return self._delimited(file, found, kind)

    def _delimited(self, file: File, found: re.Match[str], kind: str) -> tuple[list[Part] | None, int]:
        text, groups, start, end = file.text, found.groupdict(), found.start(), found.end()
        is_inline = groups["dollar"] or groups["bracket"] or groups.get("github")
        if shorthand := groups.get("shorthand"):
            macro = self.macros[shorthand]
            if macro.count or re.search(r"\\end|\\\]", macro.body):
                for _ in range(macro.count):
                    end = braced(text, end)[1]
                return [self._formula(file, "display", start, end, True)], end
            closers = [re.escape(name) for name, other in self.macros.items() if self._delimits(other.body, "end")]
            closer = rf"(?:{'|'.join([*closers, re.escape(chr(92) + 'end{equation}')])})(?![A-Za-z])"
        elif groups["environment"]:
            closer = rf"\\end\s*\{{{re.escape(groups['environment'])}\}}"
        elif is_inline or groups["display"]:
            closer = {"$": r"(?<!\\)\$", "$$": r"(?<!\\)\$\$", r"\[": r"(?<!\\)\\\]", r"\(": r"\\\)", "$`": r"`\$"}[
                found[0]
            ]
        else:
            return None, end
        limit = text.find("\n\n", end, end + 20_000) if is_inline else -1
        stop = re.compile(closer).search(text, end, limit if limit >= 0 else end + 250_000)
        while (
            stop
            and groups["dollar"]
            and re.search(r"\\(?:text|mbox)\s*\{[^{}]*$", text[max(end, stop.start() - 200) : stop.start()])
        ):
            stop = re.compile(closer).search(text, stop.end(), limit if limit >= 0 else end + 20_000)
        if kind != "tex" and groups["dollar"] and _is_money(text, end, stop):
            return None, end
        if stop is None:
            return [Part("unclosed", file, start, found[0])], end
        span = (start, stop.end()) if groups["environment"] else (end, stop.start())
        return [self._formula(file, "inline" if is_inline else "display", *span, kind == "tex")], stop.end()

    def _load(self, name: str, command: str, folder: Path | None) -> list[Part]:
        ending = {"usepackage": ".sty", "RequirePackage": ".sty", "documentclass": ".cls", "LoadClass": ".cls"}.get(
            command, ".tex"
        )
        if folder is None or len(self.loaded) >= MAX_LOADED_FILES or not name or len(name) > 200 or "\0" in name:
            return []
        path = folder / (name if name.endswith((".tex", ".sty", ".cls")) else name + ending)
        if not path.is_file() or path.resolve() in self.loaded:
            return []
        self.loaded.append(path.resolve())
        parts = list(self.parts(str(path), read_text(path), folder, "tex"))
        return parts if path.suffix == ".tex" else []


def _after_words(text: str, start: int, end: int) -> int:
    """Where the formula of a line begins, after the prose that leads up to it."""
    sign = re.compile("[=≈<>≤≥]").search(text, start, end)
    words = re.compile(
        r"\S*\w/\w+/\S*\s+|(?<![\w\\])(?!(?:lambda|rho|sqrt|exp|sum|lam|theta|min|max)\b)(?:[^\W\d_]{3,}|is|so|as|of|by)[,:.]?\s+(?![\s=])"
    )
    return max((word.end() for word in words.finditer(text, start, sign.start() + 1 if sign else end)), default=start)


def _is_money(text: str, start: int, stop: re.Match[str] | None) -> bool:
    inner = text[start : stop.start()] if stop else text[start : start + 200].partition("\n")[0]
    is_formula = bool(re.search(r"\\[A-Za-z]|[=^_]", inner))
    if stop is None:
        return not is_formula or inner[:1].isdigit()
    has_words = bool(re.match(r"[\d.,]+[kKM]?[.,;)]?\s+[^\W\d]{2,}|[\d.,]+/[a-z]{2,}|\d[\d,.]*[.,]\s", inner))
    return has_words or (not is_formula and (text[stop.end() : stop.end() + 1].isdigit() or inner != inner.strip()))
