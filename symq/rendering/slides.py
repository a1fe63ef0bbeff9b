"""A handout cut into beamer frames. Heights are estimates, in em; TeX shrinks a frame that turns out too tall."""

import math
import re
from collections.abc import Iterator

from symq.rendering.latex import LatexWriter
from symq.rendering.latex_lines import LINE_WIDTH
from symq.rendering.view import View
from symq.rendering.widths import height, width

_ROOM = 22.5
_LINE, _GAP = 1.2, 0.6
_LETTERS_A_LINE = 88
_HEIGHTS = {"heading": 2.2, "diagram": 7.0, "network": 13.0, "plot": 20.0}
_TABLE_ROWS = 11


class SlidesWriter(LatexWriter):
    def reference(self, number: int) -> str:
        """Not by a label, which every overlay of its frame would define again."""
        return f"({number})"


def frames_of(part: View, title: str) -> list[View]:
    """Each frame has a title and blocks; each block, or row of an equation, has the overlay at which it appears."""
    groups: list[tuple[str, list[View]]] = []
    for section in part["sections"]:
        if section["title"] or not groups:
            groups.append((section["title"], []))
        groups[-1][1].extend(section["blocks"])
    if summary := part["summary"]:
        preface = [{"kind": "paragraph", "text": summary["preface"]}] * bool(summary["preface"])
        groups.append(("" if summary["is_alone"] else "Summary", [*preface, {**summary, "kind": "summary"}]))
    frames: list[View] = []
    for heading, blocks in groups:
        pages = _packed([piece for block in blocks for piece in _pieces(block)])
        # A short section joins the frame before it.
        joining = [*[{"kind": "heading", "text": heading}] * bool(heading), *pages[0]]
        is_short = not pages[1:] and pages[0][-1]["kind"] != "summary"
        if frames and is_short and sum(map(_height, frames[-1]["blocks"] + joining)) < 0.95 * _ROOM:
            frames[-1]["blocks"] += joining
        else:
            frames += [
                {"title": (heading or title) + f" ({at}/{len(pages)})" * (len(pages) > 1), "blocks": page}
                for at, page in enumerate(pages, start=1)
            ]
    return [frame | {"blocks": _with_overlays(frame["blocks"])} for frame in frames]


def _letters(latex: str) -> int:
    return len(re.sub(r"\\[A-Za-z]+", "x", re.sub(r"[${}_^]", "", latex)))


def _row_height(row: View, left: float) -> float:
    if "formula" in row:
        return max(height(row["formula"]), _LINE * math.ceil(_letters(row["description"]) / 26)) + _GAP
    reason = 0 if row["reason"] is None else 0.4 * _letters(row["reason"]) + 5
    drops = left + width(row["right"]) + reason > LINE_WIDTH
    return max(height(row["left"]), height(row["right"])) + 0.4 + _LINE * drops


def _row_heights(block: View) -> list[float]:
    if block["kind"] == "table":
        return [_LINE] * len(block["rows"])
    left = width(block["rows"][0].get("left", ""))
    return [_row_height(row, left) for row in block["rows"]]


def _height(block: View) -> float:
    if block["kind"] == "paragraph":
        return _LINE * math.ceil(_letters(block["text"]) / _LETTERS_A_LINE) + _GAP
    if "rows" in block:
        return sum(_row_heights(block)) + (3 if block["kind"] == "table" else 1)
    return _HEIGHTS[block["kind"]]


def _pieces(block: View) -> Iterator[View]:
    """A block with too many rows goes on over several frames. An equation repeats its left side."""
    if "rows" not in block or _height(block) <= _ROOM - 3:
        yield block
        return
    heights = _row_heights(block)
    count = math.ceil(len(heights) / _TABLE_ROWS if block["kind"] == "table" else sum(heights) / (_ROOM - 3))
    share, rows, filled = sum(heights) / count, list[View](), 0.0
    for row, own in zip(block["rows"], heights, strict=True):
        is_inside_step = block["kind"] == "equation" and rows and rows[-1]["reason"] is None
        if rows and filled + own / 2 > share and not is_inside_step:
            yield {**block, "rows": rows, "number": None}
            rows, filled = [], 0
            row = {**row, "left": block["rows"][0]["left"]} if block["kind"] == "equation" else row
        rows.append(row)
        filled += own
    yield {**block, "rows": rows}


def _packed(blocks: list[View]) -> list[list[View]]:
    """On as few frames as will do, as evenly as can be. A paragraph stays with what it leads up to."""
    runs: list[list[View]] = []
    for block in blocks:
        before = runs[-1][-1]["kind"] if runs else None
        share = 0 if block["kind"] == "paragraph" else 1.1 if before == "paragraph" else 0.55
        if runs and sum(map(_height, [*runs[-1], block])) < share * _ROOM:
            runs[-1].append(block)
        else:
            runs.append([block])

    def filled_to(room: float) -> list[list[View]]:
        pages: list[list[View]] = []
        for run in runs:
            if pages and sum(map(_height, pages[-1] + run)) <= room:
                pages[-1] = pages[-1] + run
            else:
                pages.append(run)
        return pages

    least = len(filled_to(1.04 * _ROOM))
    return next(pages for share in range(50, 105, 6) if len(pages := filled_to(share / 100 * _ROOM)) <= least)


def _with_overlays(blocks: list[View]) -> list[View]:
    shown, at = [], 1
    for block in blocks:
        if block["kind"] == "equation":
            rows = []
            for row in block["rows"]:
                rows.append({**row, "at": at})
                at += row["reason"] is not None
            block = {**block, "rows": rows}
        shown.append({**block, "at": block["rows"][0]["at"] if block["kind"] == "equation" else at})
    return shown
