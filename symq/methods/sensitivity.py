"""How fast a quantity changes with a parameter: dL/dlambda."""

import re
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy import Basic, Expr, Symbol

from symq.algebra.forms import size, tidy
from symq.core.display import Slope
from symq.core.document import Equation
from symq.core.errors import NoAnswer, SymqError
from symq.core.expressions import free_in, transformed
from symq.core.implicit import DerivativeAt, Implicit
from symq.core.work import Work
from symq.methods.quantity import Quantities, Quantity
from symq.models.settings import symbols_of
from symq.models.system import System

_NAME = re.compile(r"[d∂](.+)/[d∂](.+)")
_LONGEST_WRITTEN_OUT = 70


def sensitivity(name: str, model: System, quantities: Quantities) -> Quantity | None:
    match = _NAME.fullmatch(name)
    if match is None or match[1] not in quantities:
        return None
    base, parameter = quantities[match[1]], symbols_of(model, [match[2]])[match[2]]
    if (
        parameter.is_integer
        or parameter in model.fixed
        or parameter in set(model.optional.values()) - set(model.parameters.values())
    ):
        own = [
            symbol.name for symbol in model.parameters.values() if not symbol.is_integer and symbol not in model.fixed
        ]
        raise SymqError(
            f"There is no derivative in {parameter}; the parameters that can vary smoothly are {', '.join(own)}."
        )

    def derive(work: Work, *order: Any) -> Equation:
        return _slope(work, base.derive(work, *order), parameter)

    return replace(base, description=f"{base.description}: its slope in {parameter}", derive=derive, usual=False)


def _usual_branch(part: Basic) -> Basic:
    """A branch for one value, such as ρ = 1, is only the limit of the other, and has no slope of its own."""
    if isinstance(part, sp.Piecewise) and isinstance(part.args[0].cond, sp.Ne) and not part.args[0].cond.lhs.is_integer:
        return part.args[0].expr
    return part


def _slope(work: Work, equation: Equation, parameter: Symbol) -> Equation:
    whole = work.scope.unfold(equation.rhs)
    if not isinstance(whole, Expr) or whole is sp.oo:
        raise NoAnswer("Only a finite number has a slope.")
    formula = transformed(whole, _usual_branch)
    work.section("The slope in {}", parameter)
    work.say("With the other parameters held fixed, differentiate {}:", equation)
    with work.concretely():
        line = work.chain(Slope(equation.lhs, parameter), where=sp.true)
        line.equation.where = equation.where
        line.define(DerivativeAt(formula, parameter, parameter, 1))
        moves_inside = any(
            parameter in free_in(part) for part in formula.atoms(Implicit, sp.hyper, sp.lowergamma, sp.floor)
        )
        if formula == whole and not moves_inside and size(formula) < _LONGEST_WRITTEN_OUT:
            line.attempt(tidy(formula.diff(parameter), work.facts), "differentiating")
    line.equation.boxed = True
    return line.equation
