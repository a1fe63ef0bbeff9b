"""The kinds of step that an equation can be written with."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

from sympy import Basic, Expr, Symbol

from symq.core.display import plain
from symq.core.document import Equation, Prose, Relation, Status, Step
from symq.core.errors import StepRejected, StepUnconfirmed
from symq.core.expressions import is_name, names_in, substitute

if TYPE_CHECKING:
    from symq.core.work import Work

Reason = str | Prose


def gap(equation: Equation, values: Mapping[Basic, Any] | None = None) -> Expr:
    """The equation's left side minus its right, with values put in: an expression that is known to be zero."""
    return substitute(plain(equation.lhs) - plain(equation.rhs), values or {})


class Chain:
    """An equation being written, one step at a time."""

    def __init__(self, work: "Work[Any]", lhs: Basic, equation: Equation, general: bool) -> None:
        self._work, self._lhs, self.equation, self._general = work, lhs, equation, general

    @property
    def last(self) -> Basic:
        return self.equation.rhs if self.equation.steps else self._lhs

    def _add(self, rhs: Basic, reason: Reason, status: Status, relation: Relation, theorem: str | None = None) -> Self:
        text = (reason,) if isinstance(reason, str) else reason
        self.equation.steps.append(Step(self.last, rhs, text, status, relation, theorem))
        return self

    def _introduce(self, rhs: Basic) -> bool:
        """If the chain starts with a new name, let it stand for `rhs`."""
        new = not self.equation.steps and is_name(self._lhs) and self._work.scope.key_of(self._lhs) is None
        if new and self._general and not rhs.is_Matrix and not self._is_recursive(rhs):
            self._work.bind(self._lhs, rhs, self.equation)
        return new

    def _is_recursive(self, rhs: Basic) -> bool:
        scope, lhs = self._work.scope, self._lhs
        meanings = [plain(rhs), *(scope.definitions[key] for key in scope.reached([plain(rhs)]))]
        family = lhs.is_Function and all(argument.is_Symbol for argument in lhs.args)
        return any(name == lhs or (family and name.func == lhs.func) for expr in meanings for name in names_in(expr))

    def define(self, rhs: Basic, reason: Reason = "definition", relation: Relation = "=") -> Self:
        """Give the left side, a new name, its meaning."""
        if not self._introduce(rhs):
            raise StepRejected(f"{self._lhs} is not a new name, so it cannot be defined.")
        return self._add(rhs, reason, "definition", relation)

    def cite(self, rhs: Basic, theorem: str, reason: Reason | None = None, relation: Relation = "=") -> Self:
        """Take a step on the authority of a named theorem or modelling assumption, never for algebra.

        A new name on the left takes the right side as its meaning. The relation ≈ marks an approximation.
        """
        if relation in "=≈⇔":
            self._introduce(rhs)
        if relation == "≈":
            self._work.note(f"This is an approximation ({theorem}), not an exact result.", approximate=True)
        return self._add(rhs, reason or theorem, "cited", relation, theorem)

    def equals(self, rhs: Basic, reason: Reason, relation: Relation = "=") -> Self:
        """A step of algebra, with any relation. One that would change nothing is left out."""
        if self.equation.steps and rhs == self.last:
            return self
        status = self._work.check(self.last, rhs, self.equation.where, relation)
        is_approximate = (
            relation == "=" and (used := self._approximations(self.last)) and used - self._approximations(rhs)
        )
        return self._add(rhs, reason, status, "≈" if is_approximate else relation)

    def _approximations(self, expr: Basic) -> set[Basic]:
        """The names in an expression whose formulas are only approximate. Putting one in makes a step so."""
        origins = self._work.origins
        return {
            key for key in self._work.scope.reached([plain(expr)]) if key in origins and origins[key].relation == "≈"
        }

    def attempt(self, rhs: Basic, reason: Reason) -> bool:
        """A step that the derivation can do without. It is left out if the kernel can decide nothing."""
        try:
            self.equals(rhs, reason)
        except StepUnconfirmed:
            return False
        return True

    def follows(self, rhs: Basic, reason: Reason, because: Expr) -> Self:
        """An equation whose two sides differ by `because`: a combination of the `gap`s of earlier equations."""
        status = self._work.check(plain(self.last) - plain(rhs), because, self.equation.where)
        self._introduce(rhs)
        return self._add(rhs, reason, status, "=")

    def confirmed(self, rhs: Basic, reason: Reason, statuses: set[Status]) -> Self:
        """The solution of a system, given the kernel's marks for putting it back into each equation."""
        return self._add(rhs, reason, "proved" if statuses == {"proved"} else "tested", "=")

    def by_induction(self, rhs: Basic, reason: Reason, on: tuple[Symbol, int], gaps: Sequence[Expr]) -> Self:
        """An equation for all n from a start, given `on = (n, start)` and `gaps = (base, factor, step)`.

        The sides differ by `base` at the start, and at n + 1 by `step` plus `factor` times their difference at n.
        """
        (variable, start), (base, factor, step) = on, gaps
        claim = plain(self.last) - plain(rhs)
        statuses = {
            self._work.check(substitute(claim, {variable: start}), base),
            self._work.check(substitute(claim, {variable: variable + 1}), factor * claim + step, variable >= start),
        }
        self._introduce(rhs)
        return self.confirmed(rhs, reason, statuses)

    def done(self) -> Equation:
        """End the chain. A name on the left now stands for the last right side, which was shown equal to it."""
        lhs, equation = self._lhs, self.equation
        key = self._work.scope.key_of(lhs)
        whole = key is not None and (key == lhs or all(argument.is_Symbol for argument in lhs.args))
        equal = all(step.relation in "=≈⇔" for step in equation.steps)
        if whole and equal and self._general and not self._is_recursive(equation.rhs):
            self._work.bind(lhs, equation.rhs, equation)
        return equation

    def result(self) -> Equation:
        """End the chain, and box it."""
        self.equation.boxed = True
        return self.done()
