"""The worked example: each formula, the numbers put in, and the result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import sympy as sp
from sympy import Basic
from sympy.core.function import AppliedUndef

from symq.algebra.forms import tidy
from symq.core.display import Between, Cases, Filled, factors, plain
from symq.core.document import Equation, Paragraph, Section, Step, listed, prose
from symq.core.expressions import free_in, is_name, names_in, rebuilt, substitute, walk
from symq.core.facts import Facts, conjuncts, decide
from symq.core.implicit import Coefficient, Implicit
from symq.core.kernel import EXAMPLE_DIGITS
from symq.core.work import Work
from symq.methods.solver import Solution, Values, evaluated, holds, is_numeric


def worked_example(solutions: Sequence[Solution], values: Values) -> Section | None:
    work = solutions[0].work
    equations = [solution.answer.equation for solution in solutions]
    used = work.scope.parameters_of(*(plain(equation.rhs) for equation in equations))
    given = [sp.Eq(name, Filled(name, value), evaluate=False) for name, value in values.items() if name in used]
    example = _Example(work, values)
    for equation in equations if given else ():
        if isinstance(equation.rhs, sp.Expr):
            example.show(equation.lhs, equation.rhs, equation)
    if not example.lines:
        return None
    return Section(prose("Worked example"), [Paragraph(prose("Take {}. Then", listed(given))), *example.lines])


class _Example:
    def __init__(self, work: Work, values: Values) -> None:
        self.work, self.values = work, values
        self.numbers: dict[Basic, Basic] = dict(values)  # Of the parameters, and of the names worked out so far.
        self.lines: list[Equation] = []
        self._seen: set[Basic] = set()

    def show(self, name: Basic, formula: Basic, source: Equation) -> None:
        """Work out one formula, after the names in it."""
        if name in self._seen:
            return
        self._seen.add(name)
        where = source.where if name == source.lhs else None
        inside = None if where is None else holds(plain(where), self.values)
        formula = self._in_case(self._without_sequences(sp.S.Zero if inside is False else formula))
        scope = self.work.scope
        for part in dict.fromkeys(walk(formula)):
            key = scope.key_of(part) if is_name(part) else None
            if key is not None and is_numeric(scope.unfold(part), self.values):
                origin = self.work.origins[key]
                if self._is_taken_as_known(part):
                    self.numbers[part] = evaluated(scope.unfold(part), self.values, EXAMPLE_DIGITS)
                    continue
                self.show(part, origin.rhs if part == origin.lhs else scope.opened(part, {key}), origin)
        arguments = {letter: value for letter, value in self.values.items() if not letter.is_positive}
        shown = substitute(name, arguments) if isinstance(name, AppliedUndef) else name
        steps = [replace(source.steps[-1], lhs=shown, rhs=formula, reason=prose("by {}", source))]
        steps[0] = replace(steps[0], relation=source.relation)
        filled = _filled(formula, self.numbers)
        if not is_numeric(scope.unfold(formula), self.values) and (short := self._multiplied_out(formula)) is not None:
            exactly = substitute(scope.unfold(formula), self.values)
            status = self.work.check(exactly, substitute(scope.unfold(short), self.values))
            steps.append(Step(formula, short, prose("putting in the numbers"), status))
            filled = formula
        if filled != formula and not is_name(formula):
            # Letters stand in for the fractions and decimals, so that the two sides are compared exactly.
            letters = {value: sp.Dummy(positive=True) for value in self.numbers.values() if not value.is_Integer}
            exact = {name: letters.get(value, value) for name, value in self.numbers.items()}
            status = self.work.check(substitute(plain(formula), exact), _filled(formula, exact))
            steps.append(Step(formula, filled, prose("putting in the numbers"), status))
        if is_numeric(scope.unfold(formula), self.values):
            self.lines.append(Equation(self._with_value(name, steps), is_example=True))
        elif len(steps) > 1:
            case = None if where is None or inside else _filled(where, self.numbers)
            self.lines.append(Equation(steps, where=case, is_example=True))

    def _is_taken_as_known(self, name: Basic) -> bool:
        """Names that need no line: numbers, π(0) beside π_0, and the coefficients of a network, which are long."""
        scope = self.work.scope
        if not isinstance(name, AppliedUndef):
            return bool(scope.opened(name, {name}).is_Number)
        is_twin = name.args == (0,) and any(
            key.is_Symbol is True and key.name == f"{name.name}_0" for key in scope.definitions
        )
        return is_twin or scope.unfold(name).has(Coefficient)

    def _multiplied_out(self, formula: Basic) -> Basic | None:
        """A formula in n, z or t with its numbers worked out, if they are small fractions: 1 − e^(−t)."""
        used = {name: value for name, value in self.numbers.items() if formula.has(name)}
        is_plain = not formula.has(Cases, sp.Piecewise, sp.Sum, sp.Product, sp.Integral, Implicit, AppliedUndef)
        is_tidy = all(value.is_Rational and max(abs(value.p), value.q) <= 30 for value in used.values())
        if not (used and is_plain and is_tidy) or (short := substitute(plain(formula), used)).has(sp.zoo, sp.nan):
            return None
        return tidy(short) if short.is_rational_function() else factors(*short.as_coeff_Mul())

    def _with_value(self, name: Basic, steps: list[Step]) -> list[Step]:
        value = self.numbers[name] = evaluated(self.work.scope.unfold(steps[0].rhs), self.values, EXAMPLE_DIGITS)
        if steps[-1].rhs.is_Number:
            return steps
        verdict = self.work.kernel.judge_at(steps[-1].rhs, value, self.values)
        if verdict.outcome != "proved" and verdict.outcome != "tested":
            # With the numbers in, the formula is 0/0 or cancels; its value is a limit.
            return [*steps[:1], Step(steps[0].rhs, Filled(name, value), prose("as a limit"), "tested", "≈")]
        is_short = value.is_Rational and (value.q <= 30 or 10**6 % value.q == 0) and abs(value.p) < 10**12
        is_exact = value is sp.oo or (is_short and (abs(value.p) <= 999 or 10**6 % value.q == 0))
        return [*steps, Step(steps[-1].rhs, Filled(name, value), (), verdict.outcome, "=" if is_exact else "≈")]

    def _without_sequences(self, formula: Basic) -> Basic:
        """Inside a sum, π_n has no single value: its formula takes its place."""
        scope = self.work.scope
        while True:
            inner = (name for name in names_in(formula) if not free_in(name) <= free_in(formula))
            if not (keys := {scope.key_of(name) for name in inner} - {None}):
                return formula
            formula = scope.opened(formula, keys)

    def _in_case(self, formula: Basic, ranges: Facts = ()) -> Basic:
        """The formula without the cases that the values, or the range of a sum, rule out."""
        if isinstance(formula, sp.Sum):
            ((index, low, high),) = formula.limits
            ranges = (*ranges, *conjuncts(*(substitute(end, self.values) for end in (index >= low, index <= high))))
        if isinstance(formula, Cases | sp.Piecewise):
            for value, condition in (case.args for case in formula.args):
                applies = holds(self.work.scope.unfold(condition), self.values)
                if applies is None and ranges:
                    applies = decide(substitute(plain(condition), self.values), ranges)
                if applies is None:
                    return Cases(*((self._in_case(case.args[0]), case.args[1]) for case in formula.args))
                if applies:
                    return self._in_case(value, ranges)
        return formula if is_name(formula) else rebuilt(formula, [self._in_case(part, ranges) for part in formula.args])


def _filled(formula: Basic, numbers: Mapping[Basic, Basic]) -> Basic:
    if formula in numbers:
        return Filled(formula, numbers[formula])
    if is_name(formula) or not formula.args or isinstance(formula, Between):
        return substitute(formula, numbers)
    if isinstance(formula, sp.Sum | sp.Product | sp.Integral):
        inner = {name: value for name, value in numbers.items() if formula.limits[0][0] not in free_in(name)}
        return rebuilt(formula, [_filled(formula.function, inner), *(substitute(at, inner) for at in formula.limits)])
    if isinstance(formula, Implicit):
        inner = {name: value for name, value in numbers.items() if formula.variable not in free_in(name)}
        others = (substitute(other, numbers) for other in formula.args[2:])
        return formula.func(_filled(formula.args[0], inner), formula.variable, *others)
    parts = [_filled(part, numbers) for part in formula.args]
    if formula.is_Relational or isinstance(formula, sp.Min | sp.Max):
        return formula.func(*parts, evaluate=False)
    return rebuilt(formula, parts)
