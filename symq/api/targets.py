"""The least size, or the largest rate, that meets a target."""

import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import sympy as sp
from sympy import Expr, Symbol

from symq.api.exports import numeric_function
from symq.api.questions import Questions, Settings
from symq.core.document import Answer
from symq.core.errors import NoAnswer, SymqError, quoted
from symq.export.code import identifier
from symq.models.settings import symbols_of
from symq.reading.values import read_value

_TARGET = re.compile(r"\s*([^<>≤≥=]+?)\s*(<=|>=|≤|≥|<|>)\s*([^<>=]+?)\s*(%?)\s*")
_RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    "≤": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "≥": operator.ge,
}
_LARGEST_SIZE = 2**21
_SCANNED = 40


@dataclass(frozen=True)
class Found:
    unknown: Symbol
    value: Expr
    is_largest: bool
    results: list[tuple[Answer, sp.Basic]]


def _target(text: str) -> tuple[str, Callable[..., bool], Expr]:
    match = _TARGET.fullmatch(text)
    if match is None:
        raise SymqError(f"Write a target as QUANTITY <= VALUE or QUANTITY >= VALUE, in quotes, not {quoted(text)}.")
    return match[1], _RELATIONS[match[2]], read_value(match[3], "the target") / (100 if match[4] else 1)


def _unknown(questions: Questions, values: dict[Symbol, Expr], name: str | None) -> Symbol:
    system = questions.system
    unset = [
        s
        for s in dict.fromkeys(system.parameters.values())
        if s not in values and not re.fullmatch(r"E[SAVX]2", s.name)
    ]
    if name is None and len(unset) != 1:
        raise SymqError(
            "Set every parameter but one, or name the unknown with --for; not set: "
            f"{', '.join(map(str, unset)) or 'none'}."
        )
    unknown = unset[0] if name is None else symbols_of(system, [name])[name]
    if unknown in values:
        raise SymqError(f"{unknown} is the unknown, so it cannot have a value too.")
    return unknown


def solve(questions: Questions, texts: Sequence[str], settings: Settings, name: str | None) -> Found:
    """The search runs on the exported functions; a whole number is then confirmed in exact arithmetic."""
    given = [*settings]
    targets, values = [*map(_target, texts)], dict(questions.values(given))
    unknown, names = _unknown(questions, values, name), [target[0] for target in targets]
    point = {identifier(symbol.name): float(value) for symbol, value in values.items()}
    functions = [numeric_function(questions, quantity) for quantity in names]

    @cache
    def meets(value: float) -> bool:
        found = (function(invalid="nan", **point, **{identifier(unknown.name): value}) for function in functions)
        return all(holds(float(result), float(bound)) for result, (_, holds, bound) in zip(found, targets, strict=True))

    def results(value: Expr) -> list[tuple[Answer, sp.Basic]]:
        return questions.evaluate(names, questions.values([*given, (unknown.name, value)]), 30)

    def meets_exactly(value: int) -> bool:
        try:
            return all(
                holds(result, bound)
                for (_, result), (_, holds, bound) in zip(results(sp.Integer(value)), targets, strict=True)
            )
        except SymqError:
            return False

    if unknown.is_integer:
        size = _least_size(meets, unknown)
        size = next((near for near in (size - 1, size, size + 1) if meets_exactly(near)), size) if size < 2000 else size
        return Found(unknown, sp.Integer(size), False, results(sp.Integer(size)))
    rate, is_largest = _boundary(meets, unknown)
    value = sp.Rational(Fraction(repr(rate)))
    return Found(unknown, value, is_largest, results(value))


def _least_size(meets: Callable[[float], bool], unknown: Symbol) -> int:
    low, high = 0, 1
    while not meets(high):
        low, high = high, high + 1 if high < _SCANNED else high + high // 4
        if high > _LARGEST_SIZE:
            raise NoAnswer(f"No {unknown} up to {_LARGEST_SIZE:,} meets the target.")
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if meets(middle) else (middle, high)
    return high


def _boundary(meets: Callable[[float], bool], unknown: Symbol) -> tuple[float, bool]:
    """The end of the range that meets the target: for an arrival rate the upper end, if there is one."""
    grid = [2.0 ** (power / 4) for power in range(-120, 89)]
    inside = next((at for at in sorted(range(len(grid)), key=lambda at: abs(at - 120)) if meets(grid[at])), None)
    if inside is None:
        raise NoAnswer(f"No {unknown} from {grid[0]:.0e} to {grid[-1]:.0e} meets the target.")
    for way in (1, -1) if unknown.name.startswith("lambda") else (-1, 1):
        at = inside
        while 0 <= at + way < len(grid) and meets(grid[at + way]):
            at += way
        if 0 <= at + way < len(grid):
            good, bad = grid[at], grid[at + way]
            while (middle := (good + bad) / 2) not in (good, bad):
                good, bad = (middle, bad) if meets(middle) else (good, middle)
            return good, way == 1
    raise NoAnswer(f"Every {unknown} from {grid[0]:.0e} to {grid[-1]:.0e} meets the target.")
