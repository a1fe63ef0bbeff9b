"""An equation as the rows of an alignment, broken so that each fits the page."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import sympy as sp
from sympy import Basic

from symq.core.display import Factors, Terms
from symq.core.document import Answer, Equation, Step
from symq.rendering.latex_signs import SIGNS, LatexPrinter, to_latex
from symq.rendering.ordering import as_fraction, is_long_inverse
from symq.rendering.widths import width

LINE_WIDTH = 41.0  # In em, for 160 mm at 11 pt.
_INDENT, _RELATION = 1.0, 1.4
_LONGEST_LEFT_SIDE = 0.36
# Above this share of its room a line might not fit after all, so TeX is asked to measure it.
_DOUBTFUL = 0.8


Fit = Callable[[str, float], str]


@dataclass(frozen=True)
class Row:
    left: str
    right: str
    step: Step | None = None  # The one that ends on this row.


def fitted(latex: str, room: float, line_width: float = LINE_WIDTH) -> str:
    """The formula, shrunk by TeX if it turns out wider than its room."""
    if width(latex) <= _DOUBTFUL * room:
        return latex
    return rf"\symqfit{{{max(room - 1.5, 5) / line_width:.2f}}}{{{latex}}}"


def unfitted(latex: str, room: float) -> str:
    """For pages that scroll."""
    return latex


def rows_of(equation: Equation, fit: Fit = fitted) -> list[Row]:
    left, rows = to_latex(equation.lhs), []
    room = LINE_WIDTH - _INDENT - _RELATION
    if width(left) > _LONGEST_LEFT_SIDE * LINE_WIDTH and not _fits_on_one_line(equation, room - width(left)):
        rows = [Row("", fit(line, room)) for line in broken(equation.lhs, room)]
        left = ""
    room -= width(left)
    for step in equation.steps:
        is_last = step is equation.steps[-1]
        lines = broken(step.rhs, room - 1)
        if is_last and equation.boxed:
            lines = [rf"\boxed{{{_stacked(lines)}}}"]
        if is_last and equation.shown_where is not None:
            where = rf"\qquad {to_latex(equation.shown_where, inline=True)}"
            lines[-1:] = [f"{lines[-1]}, {where}"] if width(lines[-1] + where) + 3 < room else [f"{lines[-1]},", where]
        for at, line in enumerate(lines):
            start = r"\quad" if at else SIGNS.get(step.sign, step.sign)
            right = f"{start} {fit(line, room - 1.6 * (step.relation == '⇔'))}"
            rows.append(Row(left, right, step if at == len(lines) - 1 else None))
            left = ""
    return _run_together(rows, room) if equation.is_example else rows


def _run_together(rows: list[Row], room: float) -> list[Row]:
    """Formula, numbers and result share a line if they can."""
    right = " ".join(row.right for row in rows)
    return [replace(rows[0], right=right)] if width(right) < _DOUBTFUL * room - 4 and rows[0].step else rows


def answer_latex(answer: Answer, all_forms: bool = False) -> str:
    equation, sign = answer.equation, SIGNS.get(answer.sign, answer.sign)
    forms = [step.rhs for step in equation.steps[-(equation.forms if all_forms else 1) :]]
    return to_latex(equation.lhs) + "".join(f" {sign} {to_latex(form)}" for form in forms) + _case(equation)


def _case(equation: Equation) -> str:
    return "" if equation.shown_where is None else rf", \quad {to_latex(equation.shown_where, inline=True)}"


def result_latex(answer: Answer, room: float) -> str:
    """All the forms of a result if they fit, and else the last, on as many lines as it needs."""
    if width(latex := answer_latex(answer, all_forms=True)) <= 1.15 * room:
        return latex
    equation = answer.equation
    lines = broken(equation.rhs, room - 4)
    lines[0] = f"{to_latex(equation.lhs)} {SIGNS.get(answer.sign, answer.sign)} {lines[0]}"
    return _stacked([*lines[:-1], lines[-1] + _case(equation)])


def _fits_on_one_line(equation: Equation, room: float) -> bool:
    where = 0 if equation.shown_where is None else width(to_latex(equation.shown_where, inline=True)) + 3
    return all(width(to_latex(step.rhs)) + where < _DOUBTFUL * room for step in equation.steps)


def _stacked(lines: list[str]) -> str:
    if len(lines) == 1:
        return lines[0]
    return r"\begin{aligned} &" + r" \\ &\quad ".join(lines) + r" \end{aligned}"


def broken(expr: Basic, room: float) -> list[str]:
    """The expression on as many lines as it needs. It breaks between terms, else between factors."""
    whole = to_latex(expr)
    if width(whole) <= room:
        return [whole]
    return _packed(_pieces(expr, room - 1), room - 1)


def _pieces(expr: Basic, room: float) -> list[str]:
    printer = LatexPrinter()
    whole = printer(expr)
    if width(whole) <= room:
        return [whole]
    if expr.is_Add or isinstance(expr, Terms):
        return [f"{{}}{term}" if at else term for at, term in enumerate(printer.signed_terms(expr))]
    if is_long_inverse(expr):
        return _bracketed(expr.args[0], room, "^{-1}")
    if isinstance(expr, Factors):
        return _factor_pieces(list(expr.args), room)
    if not expr.is_Mul:
        return [whole]
    parts = as_fraction(expr)
    sign = ["-"] if parts.negative else []
    if not parts.bottom:
        return sign + _factor_pieces(parts.top, room)
    # The long factors of a numerator move out from above the bar.
    long = [factor for factor in parts.top if width(printer(factor)) > room / 3]
    core = sp.Mul(*(factor for factor in parts.top if factor not in long)) / sp.Mul(*parts.bottom)
    return sign + _factor_pieces([*parts.before, core, *long, *parts.after], room)


def _factor_pieces(factors: list[Basic], room: float) -> list[str]:
    pieces: list[str] = []
    for factor, text in zip(factors, LatexPrinter().factor_list(factors), strict=True):
        is_sum = factor.is_Add or isinstance(factor, Terms)
        parts = _bracketed(factor, room) if is_sum and width(text) > room else [text]
        pieces += [f"\0{parts[0]}" if pieces else parts[0], *parts[1:]]
    return pieces


def _bracketed(total: Basic, room: float, after: str = "") -> list[str]:
    pieces = _pieces(total, 0 if total.is_Add or isinstance(total, Terms) else room)
    pieces[0] = r"\Biggl[" + pieces[0]
    pieces[-1] += r"\Biggr]" + after
    return pieces


def _packed(pieces: list[str], room: float) -> list[str]:
    """Fill lines greedily. A NUL marks a factor, which needs a multiplication sign when it starts a line."""
    lines = [pieces[0]]
    for piece in pieces[1:]:
        joined = f"{lines[-1]} {piece.removeprefix('{}').lstrip(chr(0)).strip()}"
        if width(joined) <= room or lines[-1] == "-":
            lines[-1] = joined
        else:
            lines.append(r"{} \times " + piece[1:].removeprefix(r"\cdot") if piece[0] == "\0" else piece)
    return lines
