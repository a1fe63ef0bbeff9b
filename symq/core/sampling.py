"""Seeded points inside given conditions."""

from collections import ChainMap
from collections.abc import Iterator
from fractions import Fraction
from random import Random
from typing import Any

import sympy as sp
from sympy import Basic
from sympy.core.function import AppliedUndef

from symq.core.arithmetic import Value
from symq.core.errors import NotComputable
from symq.core.expressions import free_in, names_in
from symq.core.facts import Facts
from symq.core.numeric import Evaluator
from symq.core.scope import Scope

WORKING_DIGITS = 40
_MAX_TERMS = 20_000
# Early trials are small numbers well inside the conditions, where series converge fast; later ones range widely.
NARROW_TRIALS = 150
_MARGIN = sp.Rational(2, 3)


class Point(dict[Basic, Value]):
    """A symbol's value depends on its name and the trial alone, so that steps share points and computed values."""

    def __init__(self, trial: int, solved: tuple[tuple[Basic, Basic], ...]) -> None:
        super().__init__(solved)
        self.trial = trial

    def __missing__(self, symbol: Basic) -> Value:
        random = Random(f"{symbol.name if symbol.is_Symbol else symbol} {self.trial}")
        width = max(self.trial - NARROW_TRIALS, 0) / 100
        if symbol.is_integer:
            least = 1 if symbol.is_positive else 0
            self[symbol] = least if self.trial == 0 else random.randint(least, 7 + int(6 * width))
        else:
            scale = Fraction(2) ** round(random.uniform(-width, width) * 3)
            self[symbol] = Fraction(random.randint(3, 50), random.choice((13, 17, 19, 23))) * scale
        return self[symbol]


class Sampler:
    def __init__(self, scope: Scope, point: type[Point] = Point) -> None:
        self.scope, self._point = scope, point
        self._evaluators: dict[object, Evaluator] = {}
        self._general: dict[Any, tuple[sp.Lambda, ...]] = {}

    def forget(self, name: Basic) -> None:
        """Drop the computed values that took `name` for a free parameter."""
        if self.scope.key_of(name) is not None:
            return
        if name.func in self._general or any(name in at.point for at in self._evaluators.values()):
            self._general.pop(name.func, None)
            self._evaluators.clear()

    def points(self, conditions: Facts, about: tuple[Basic, ...] = (), trials: int = 600) -> Iterator[Evaluator]:
        """Evaluators at points where the conditions hold."""
        self._stand_in_for(*conditions, *about)
        solved = self._solved(conditions)
        comfortable = conditions if solved else tuple(map(_with_margin, conditions))
        for trial in range(trials):
            at = self._evaluator(trial, solved)
            try:
                inside = all(at(condition) for condition in (comfortable if trial < NARROW_TRIALS else conditions))
                inside = inside and all(_is_allowed(symbol, at(symbol)) for symbol, _ in solved)
            except NotComputable:
                continue
            if inside:
                yield at

    def _evaluator(self, trial: int, solved: tuple[tuple[Basic, Basic], ...]) -> Evaluator:
        if (trial, solved) not in self._evaluators:
            examples = {name: choices[trial % len(choices)] for name, choices in self._general.items()}
            definitions = ChainMap(self.scope.definitions, examples) if examples else self.scope.definitions
            self._evaluators[trial, solved] = Evaluator(
                self._point(trial, solved), WORKING_DIGITS, definitions, _MAX_TERMS
            )
        return self._evaluators[trial, solved]

    def _stand_in_for(self, *expressions: Basic) -> None:
        meanings = [self.scope.definitions[key] for key in self.scope.reached(expressions)]
        for name in frozenset().union(*map(names_in, (*expressions, *meanings))):
            if isinstance(name, AppliedUndef) and self.scope.key_of(name) is None and name.func not in self._general:
                self._general[name.func] = self.scope.stand_ins.get(name.func) or _arbitrary(name)
                self._evaluators.clear()

    def _solved(self, conditions: Facts) -> tuple[tuple[Basic, Basic], ...]:
        """Random points never meet an equation, so each is solved for one real parameter."""
        solved: dict[Basic, Basic] = {}
        for equation in (condition for condition in conditions if isinstance(condition, sp.Eq)):
            gap = self.scope.unfold(equation.lhs - equation.rhs).xreplace(solved).as_numer_denom()[0]
            for symbol in sorted(free_in(gap), key=lambda symbol: symbol.name):
                is_free = not symbol.is_integer or (gap - symbol).is_integer or (gap + symbol).is_integer
                slope = gap.diff(symbol) if is_free and gap.is_polynomial(symbol) else symbol
                if symbol not in free_in(slope):
                    solved[symbol] = -gap.xreplace({symbol: sp.S.Zero}) / slope
                    break
        return tuple(solved.items())


def _is_allowed(symbol: Basic, value: Value) -> bool:
    return bool(value > 0 or (value == 0 and not symbol.is_positive) or not symbol.is_nonnegative)


def _with_margin(condition: Basic) -> Basic:
    if isinstance(condition, sp.Lt | sp.Gt) and condition.gts.is_positive and not condition.lts.is_integer:
        return sp.Lt(condition.lts, _MARGIN * condition.gts, evaluate=False)
    return condition


def _arbitrary(name: Basic) -> tuple[sp.Lambda, ...]:
    """Functions with no simple relation between their values, which fall fast enough for any sum."""
    variables = tuple(sp.Dummy(real=True) for _ in name.args)
    random = Random(name.func.__name__)

    def example() -> sp.Lambda:
        mixed = sp.Add(*(random.randint(1, 3) * variable for variable in variables))
        return sp.Lambda(variables, (mixed**2 + random.randint(1, 9)) * sp.exp(-(mixed**2) / random.randint(5, 11)))

    return example(), example(), example()
