"""One quantity across several models."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy as sp
from sympy import Expr, Symbol

from symq.algebra.forms import size, tidy
from symq.api.questions import Questions, Settings
from symq.api.sweeps import Grid, Point, Series, grid_of, plot_of, series, stated
from symq.core.document import Answer, Equation, Paragraph, Report, Section, Table, listed, prose
from symq.core.errors import SymqError, quoted, unknown_name
from symq.core.expressions import free_in, substitute
from symq.core.facts import conjuncts
from symq.core.symbols import ARGUMENTS, count, positive
from symq.methods.conditions import cleared
from symq.models.catalogue import OPTIONS
from symq.models.settings import symbols_of
from symq.reading.expressions import read_expression

_ENTRY = re.compile(r"(?P<model>.+?)(?:\s+with\s+(?P<changes>.+?))?(?:\s+as\s+(?P<label>.+))?", re.DOTALL)
_CHANGE = re.compile(r",\s*(?=[^\s,=()]+\s*=[^=])")
_MOST_ROWS = 25


@dataclass(frozen=True)
class _Entry:
    label: str
    questions: Questions
    changes: dict[Symbol, Expr]

    def point(self, values: Point) -> Point:
        """The model's own settings at a common point."""
        system = self.questions.system
        own = {*system.parameters, *system.optional, *(system.argument(usual).name for usual in ARGUMENTS)}
        taken = {name: value for name, value in values.items() if name in own}
        taken = {
            name: value
            for name, value in taken.items()
            if system.parameters.get(name) not in (*system.fixed, *self.changes)
        }
        for symbol, change in self.changes.items():
            if missing := sorted(free.name for free in free_in(change) if free.name not in values):
                raise SymqError(f"A value is missing: {quoted(self.label)} needs {', '.join(missing)}.")
            taken[symbol.name] = substitute(change, {free: values[free.name] for free in free_in(change)})
        return taken


def _entries(texts: Sequence[str]) -> list[_Entry]:
    read = []
    for text in texts:
        match = _ENTRY.fullmatch(text.strip())
        pairs = (
            [change.partition("=") for change in _CHANGE.split(match["changes"])] if match and match["changes"] else []
        )
        if match is None or not all(sign for _, sign, _ in pairs):
            raise SymqError(f"Write a model as 'MODEL with NAME=FORMULA, ... as LABEL', not {quoted(text)}.")
        changes = {name.strip(): value.strip() for name, _, value in pairs}
        options = {name: changes.pop(name) for name in OPTIONS if name in changes}
        read.append((match["label"] or text.strip(), Questions(match["model"], options), changes))
    known = {name: symbol for _, questions, _ in read for name, symbol in questions.system.parameters.items()}

    def symbol(name: str) -> Symbol:
        return known.get(name) or (count if name in ("m", "c", "K", "N") else positive)(name)

    return [
        _Entry(
            label,
            questions,
            {
                symbols_of(questions.system, [name])[name]: read_expression(text, f"the formula for {name}", symbol)
                for name, text in changes.items()
            },
        )
        for label, questions, changes in read
    ]


def _formula(entry: _Entry, quantity: str, position: int) -> tuple[Answer, Section]:
    (solution,) = entry.questions.solve([quantity], entry.questions.values([]))
    work, answer = solution.work, solution.answer
    conditions = conjuncts(*(cleared(work, substitute(condition, entry.changes)) for condition in answer.conditions))

    def part() -> Equation:
        work.assume(*conditions)
        work.section("{}", entry.label)
        changes = [sp.Eq(old, new, evaluate=False) for old, new in entry.changes.items()]
        put = (
            prose(" With {} in place of {},", listed([c.rhs for c in changes]), listed([c.lhs for c in changes]))
            if changes
            else ""
        )
        work.say("The derivation of {} gives this result.{}", work.model.name, put)
        lhs = answer.equation.lhs
        name = Symbol(f"{lhs.name}{'' if '_' in lhs.name else '_'}{position}" if lhs.is_Symbol else f"Q_{position}")
        line = work.chain(name, where=sp.true).define(
            substitute(answer.result, entry.changes), answer.description.lower()
        )
        if isinstance(line.last, Expr) and size(shorter := tidy(line.last)) < size(line.last):
            work.bind(name, line.last, line.equation)
            line.attempt(shorter, "simplifying")
        if answer.approximate:
            line.equation.steps[0] = replace(line.equation.steps[0], relation="≈")
        line.equation.boxed = True
        return line.equation

    equation, support = work.run(("compared", position), part)
    (section,) = support.sections
    shown = replace(
        answer,
        description=entry.label,
        equation=equation,
        result=equation.rhs,
        conditions=conditions,
        sections=(section,),
    )
    return shown, section


@dataclass(frozen=True)
class Comparison:
    report: Report
    grid: Grid
    columns: list[tuple[str, Series]]


def compare(quantity: str, models: Sequence[str], settings: Settings) -> Comparison:
    if len(models) < 2:
        raise SymqError("A comparison needs at least two models.")
    entries, grid = _entries(models), grid_of(settings)
    answers, sections = zip(*(_formula(entry, quantity, at) for at, entry in enumerate(entries, 1)), strict=True)
    used = {free.name for entry in entries for change in entry.changes.values() for free in free_in(change)}
    used |= {
        name for entry in entries for name in (*entry.questions.system.parameters, *entry.questions.system.optional)
    }
    for name in {*grid.fixed, *grid.moving} - used - {usual.name for usual in ARGUMENTS}:
        raise unknown_name("parameter", name, used)
    description = entries[0].questions.solver.quantity(quantity).description
    columns, numbers = [], Section(prose("Side by side"))
    if grid.fixed or grid.moving:
        points = [grid.fixed | point for point in grid.points]
        columns = [
            (entry.label, series(entry.questions, quantity, [*map(entry.point, points)], 18)) for entry in entries
        ]
        _fill(numbers, grid, columns, description)
    title = prose("{}: a comparison", description)
    return Comparison(
        Report(" | ".join(models), title, (*sections, *[numbers] * bool(columns)), answers), grid, columns
    )


def _cell(value: object) -> tuple:
    return prose("{}", sp.N(value, 20) if isinstance(value, Expr) else "none" if value is None else value)


def _fill(section: Section, grid: Grid, columns: list[tuple[str, Series]], description: str) -> None:
    given = [stated(name, value) for name, value in grid.fixed.items()]
    gaps = " Where a model has no answer, as when it is unstable, the table says none." * any(
        c.refusals for _, c in columns
    )
    section.blocks.append(
        Paragraph(prose("{}{}.{}", description, prose(" for {}", listed(given)) if given else "", gaps))
    )
    header = (*(prose("{}", positive(name)) for name in grid.moving), *(prose("{}", label) for label, _ in columns))
    rows = [
        (*map(_cell, point.values()), *(_cell(column.values[at]) for _, column in columns))
        for at, point in enumerate(grid.points)
    ]
    section.blocks.append(Table(header, tuple(rows[:: -(-len(rows) // _MOST_ROWS)])))
    if grid.moving:
        section.blocks.append(
            plot_of(grid, [(prose("{}", label), column) for label, column in columns], prose("{}", description))
        )
