"""Results as NumPy functions."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, wraps
from typing import Any

import numpy as np

from symq.api.questions import Questions
from symq.core import symbols
from symq.core.errors import NoAnswer, SymqError
from symq.export.code import identifier
from symq.export.functions import Function, function_of, loaded, module_of
from symq.models.settings import symbols_of
from symq.rendering.text import answer_text
from symq.rendering.text_signs import prose_text, to_text


class ConditionError(SymqError, ValueError):
    """The arguments of a numeric function lie outside the conditions of its result."""


def _function(questions: Questions, name: str) -> Function:
    system = questions.system
    (solution,) = questions.solve([name], system.fixed)
    meanings = [
        f"{to_text(short)} = {to_text(solution.work.scope.definitions[short])}"
        for short in solution.work.abbreviations[:6]
    ]
    formula = answer_text(solution.answer) + f", where {', '.join(meanings)}" * bool(meanings)
    if len(whole := to_text(solution.answer.result)) < 600:
        formula += f". In the parameters: {whole}"
    solution = replace(solution, answer=replace(solution.answer, quantity=name))
    return function_of(solution, questions.solver.quantity(name).arguments, formula, to_text)


def module_source(questions: Questions, names: Sequence[str]) -> str:
    """With no names, of the usual measures that have numbers."""
    functions, refusals = [], []
    for name in dict.fromkeys(names or questions.usual({})):
        try:
            functions.append(_function(questions, name))
        except NoAnswer as refusal:
            if names:
                raise
            refusals.append(refusal)
    if not functions:
        raise refusals[0]
    return module_of(prose_text(questions.system.title), functions)


def numeric_function(questions: Questions, name: str) -> Callable[..., Any]:
    quantity, system = questions.solver.quantity(name), questions.system
    order = system.argument(symbols.k)
    if symbols.k in quantity.arguments and order not in system.fixed:
        return _by_order(cache(lambda k: numeric_function(questions.with_values({order.name: k}), name)), order.name)
    function = _function(questions, name)
    compiled, needed, stored = loaded(function, ConditionError), function.keywords.keys(), questions.stored
    start = identifier(system.argument(symbols.i).name)

    @wraps(compiled)
    def with_any_names(*, invalid: str = "raise", **given: Any) -> Any:
        if given.keys() != needed:
            given = _renamed(questions, stored | {start: 0} | given)
            if missing := [keyword for keyword in needed if keyword not in given]:
                raise SymqError(f"A value is missing: {name} of {system.name} needs {', '.join(missing)}.")
            given = {keyword: given[keyword] for keyword in needed}
        return compiled(invalid=invalid, **given)

    return with_any_names


def _renamed(questions: Questions, everything: dict[str, Any]) -> dict[str, Any]:
    """Under the names that the function has, with the moments that follow from a rate or a variance."""
    system = questions.system
    named = symbols_of(system, (key.removesuffix("_") for key in everything))
    values = {named[key.removesuffix("_")]: value for key, value in everything.items()}
    for symbol, value in system.fixed.items():
        if not np.all(np.asarray(values.setdefault(symbol, float(value))) == float(value)):
            raise SymqError(f"{symbol} is fixed at {value} in this model.")
    for law in getattr(system, "laws", None) or filter(None, [getattr(system, "service", None)]):
        role = law.role
        if law.is_general and role.rate in values:
            with np.errstate(divide="ignore"):
                values.setdefault(role.moment(1), 1 / np.asarray(values[role.rate], dtype=float))
        if law.is_general and role.moment(1) in values:
            square = np.square(np.asarray(values[role.moment(1)], dtype=float))
            if role.variance in values:
                values.setdefault(role.moment(2), square + values[role.variance])
            if role.variability in values:
                values.setdefault(role.moment(2), square * np.add(1, values[role.variability]))
    return {identifier(symbol.name): value for symbol, value in values.items()}


def _by_order(of_order: Callable[[int], Callable[..., Any]], keyword: str) -> Callable[..., Any]:
    """Each order of a moment has a closed form of its own."""

    def moment(*, invalid: str = "raise", **given: Any) -> Any:
        if keyword not in given:
            raise SymqError(f"A value is missing: the moment needs its order {keyword}.")
        orders = np.asarray(given.pop(keyword))
        found = {order: of_order(order)(invalid=invalid, **given) for order in np.unique(orders).tolist()}
        return np.select([orders == order for order in found], list(found.values()))[()]

    return moment
