"""The kernel: the only code that says whether a step is right."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

import sympy as sp
from sympy import Basic
from sympy.core.relational import Relational

from symq.core.arithmetic import Value, is_exact
from symq.core.display import plain
from symq.core.document import Relation
from symq.core.errors import NotComputable
from symq.core.exact import is_zero
from symq.core.expressions import free_in, walk
from symq.core.facts import Facts, conjuncts, decide
from symq.core.numeric import Evaluator, as_sympy, value_at
from symq.core.sampling import WORKING_DIGITS, Point, Sampler
from symq.core.scope import Scope

AGREEING_DIGITS = 30
# Later lines of a worked example are checked from the numbers of earlier ones, so these carry digits to spare.
EXAMPLE_DIGITS = 50
_LEAST_POINTS, _MOST_POINTS = 4, 9
_VALUES_PER_INTEGER = 3
_POINTS_PER_BRANCH, _TRIALS_PER_BRANCH = 2, 60
_INEQUALITIES = {"<": sp.Lt, "≤": sp.Le, ">": sp.Gt, "≥": sp.Ge}


@dataclass(frozen=True)
class Verdict:
    outcome: Literal["proved", "tested", "false", "undecided"]
    point: dict[Basic, Basic] = field(default_factory=dict)  # Where a false claim fails.
    values: tuple[Basic, ...] = ()  # Its two sides there.
    at: Evaluator | None = None


class Kernel:
    def __init__(self, scope: Scope, point: type[Point] = Point, visits_equalities: bool = True) -> None:
        """People leave ρ ≠ 1 unsaid, so their claims are not tried in such a branch unless they name it."""
        self.scope, self._visits_equalities = scope, visits_equalities
        self.sampler = Sampler(scope, point)

    def judge(
        self, lhs: Basic, rhs: Basic, conditions: Facts = (), relation: Relation = "=", generic: "Kernel | None" = None
    ) -> Verdict:
        """Exact algebra first; then 30 digits at seeded points inside the conditions.

        `generic` has the same names, with an example in place of each distribution. A claim about any law holds there.
        """
        lhs, rhs = (self.scope.differentiated(plain(side)) for side in (lhs, rhs))
        facts = conjuncts(*map(plain, conditions))
        if relation in _INEQUALITIES:
            lhs, rhs = _INEQUALITIES[relation](lhs, rhs, evaluate=False), sp.true
        if self.proves(lhs, rhs, facts):
            return Verdict("proved")
        if generic and generic.tests(lhs, rhs, facts).outcome == "tested":
            return Verdict("tested")
        verdict = self.tests(lhs, rhs, facts)
        if verdict.outcome == "undecided" and self._proves_limit(lhs, rhs, facts):
            return Verdict("proved")
        return verdict

    def judge_at(self, lhs: Basic, rhs: Basic, point: Mapping[Basic, Basic]) -> Verdict:
        """Judge a claim about one point, at which every parameter has a value."""
        try:
            left, right = (value_at(self.scope.unfold(side), point, EXAMPLE_DIGITS) for side in (lhs, rhs))
        except NotComputable:
            return Verdict("undecided")
        if is_exact(left) and is_exact(right) and left == right:
            return Verdict("proved")
        if not _gap(as_sympy(left, WORKING_DIGITS), as_sympy(right, WORKING_DIGITS), Evaluator({}, WORKING_DIGITS)):
            return Verdict("tested")
        return Verdict("false", dict(point), (as_sympy(left), as_sympy(right)))

    def proves(self, lhs: Basic, rhs: Basic, facts: Facts) -> bool:
        if lhs == rhs:
            return True
        if not isinstance(lhs, sp.Expr) or not isinstance(rhs, sp.Expr):
            return self._proves_equivalence(lhs, rhs, facts)
        difference = lhs - rhs
        while difference is not None:
            if is_zero(difference, facts):
                return True
            difference = self.scope.unfold_outermost(difference)
        return False

    def _proves_equivalence(self, lhs: Basic, rhs: Basic, facts: Facts) -> bool:
        lhs, rhs = self.scope.unfold(lhs), self.scope.unfold(rhs)
        if lhs == rhs or (decide(lhs, facts) and decide(rhs, facts)):
            return True
        if not (isinstance(lhs, sp.Lt | sp.Le) and lhs.func is rhs.func):
            return False
        # One inequality is the other, multiplied through by its positive denominator.
        top, bottom = (lhs.gts - lhs.lts).as_numer_denom()
        return bool(bottom.is_positive) and is_zero(top - (rhs.gts - rhs.lts), facts)

    def _proves_limit(self, lhs: Basic, rhs: Basic, facts: Facts) -> bool:
        """Limits that are approached like 1/log n are out of reach of any precision."""
        if not isinstance(lhs, sp.Limit):
            return False
        try:
            found = self.scope.unfold(lhs).doit(deep=False)
        except (NotImplementedError, TypeError, ValueError):
            return False
        return not found.has(sp.Limit) and self.proves(found, rhs, facts)

    def tests(self, lhs: Basic, rhs: Basic, facts: Facts, excuse: Callable[[Evaluator], bool] | None = None) -> Verdict:
        """Compare the sides at seeded points. `excuse` says whether a difference at a point is only rounding."""

        def agree(at: Evaluator) -> bool | None:
            outcome = _agree(lhs, rhs, at)
            return True if outcome is False and excuse and excuse(at) else outcome

        parameters = self.scope.parameters_of(lhs, rhs)
        integers = [symbol for symbol in parameters if symbol.is_integer]
        agreed: list[Evaluator] = []
        failures = 0
        for at in self.sampler.points(facts, (lhs, rhs)):
            agrees = agree(at)
            if agrees is False:
                return _refuted(lhs, rhs, at, parameters)
            agreed += [at] if agrees else []
            failures += agrees is None
            varied = all(len({at(symbol) for at in agreed}) >= _VALUES_PER_INTEGER for symbol in integers)
            if (
                len(agreed) >= (_LEAST_POINTS + (len(integers) > 2) if varied else _MOST_POINTS)
                or failures > _MOST_POINTS
            ):
                break
        if len(agreed) < _LEAST_POINTS or failures > len(agreed):
            return Verdict("undecided")
        for branch in self._branches(lhs, rhs, parameters):
            is_skipped = isinstance(branch, sp.Eq) and not self._visits_equalities
            if is_skipped or any(_holds(branch, at) for at in agreed):
                continue
            points = self.sampler.points((*facts, branch), (lhs, rhs), _TRIALS_PER_BRANCH)
            outcomes = [(agree(at), at) for _, at in zip(range(_POINTS_PER_BRANCH), points, strict=False)]
            for agrees, at in outcomes:
                if agrees is False:
                    return _refuted(lhs, rhs, at, parameters)
            if outcomes and not any(agrees for agrees, _ in outcomes):
                return Verdict("undecided")
        return Verdict("tested")

    def _branches(self, lhs: Basic, rhs: Basic, parameters: set[Basic]) -> list[Basic]:
        """Both sides of every condition in the claim: a slip may hide in a branch that random points miss."""
        meanings = [self.scope.definitions[key] for key in self.scope.reached((lhs, rhs))]
        relations = {part for expr in (lhs, rhs, *meanings) for part in walk(expr) if isinstance(part, Relational)}
        usable = (r for r in relations if free_in(r) and self.scope.parameters_of(r) <= parameters)
        return [side for relation in sorted(usable, key=sp.default_sort_key) for side in (relation, relation.negated)]


def _holds(condition: Basic, at: Evaluator) -> bool:
    try:
        return bool(at(condition))
    except NotComputable:
        return False


def _agree(lhs: Basic, rhs: Basic, at: Evaluator) -> bool | None:
    """Whether the sides agree at a point. A difference counts only if twice the digits give the same one."""
    try:
        gap = _gap(lhs, rhs, at)
        if not gap:
            return True
        sharper = at.at_digits(2 * WORKING_DIGITS)
        finer = _gap(lhs, rhs, sharper)
    except NotComputable:
        return None
    if finer == gap or abs(finer - gap) < abs(gap) / 1000:
        return False
    return True if abs(finer) < abs(gap) / 10**AGREEING_DIGITS else None


def _gap(lhs: Basic, rhs: Basic, at: Evaluator) -> Value:
    """The difference of the sides, or 0 if they share 30 digits."""
    left, right = at(lhs), at(rhs)
    if isinstance(left, bool) or isinstance(right, bool):
        return int(left != right)
    if is_exact(left) and is_exact(right):
        return at.numbers.rounded(left - right)
    left, right = at.numbers.rounded(left), at.numbers.rounded(right)
    if at.numbers.mp.isinf(left) or at.numbers.mp.isinf(right):
        return int(left != right)
    return 0 if abs(left - right) <= abs(left) / 10**AGREEING_DIGITS else left - right


def _refuted(lhs: Basic, rhs: Basic, at: Evaluator, parameters: set[Basic]) -> Verdict:
    point = {symbol: as_sympy(at(symbol)) for symbol in sorted(parameters, key=str)}
    return Verdict("false", point, (as_sympy(at(lhs)), as_sympy(at(rhs))), at)
