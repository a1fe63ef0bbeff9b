"""The questions that can be put to a model, shared by the Python interface and the command line."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import sympy as sp
from sympy import Basic
from sympy.core.function import AppliedUndef

from symq.core import symbols
from symq.core.document import Answer, Report, listed, prose
from symq.core.errors import NoAnswer, NotComputable, SymqError
from symq.core.expressions import free_in
from symq.methods.report import report_of
from symq.methods.solver import Solution, Solver, Unmet, Values, evaluated
from symq.models.catalogue import Options, declare
from symq.models.model_files import is_file, load
from symq.models.settings import read_settings
from symq.reading.names import canonical_name
from symq.reading.values import read_value
from symq.rendering.numbers import number_text
from symq.rendering.text_signs import prose_text, to_text

Settings = Iterable[tuple[str, object]]
_MOST_SERVERS_PUT_IN = 2


class Questions:
    def __init__(self, name: str, options: Mapping[str, object], fixed: Settings = ()) -> None:
        name = os.fspath(name) if isinstance(name, os.PathLike) else name
        if not isinstance(name, str):
            raise SymqError(f"A model is named by a string, such as 'M/M/c', not by {type(name).__name__}.")
        self._variants: dict[tuple[tuple[str, str], ...], Questions] = {}
        self._given = name, options, list(fixed)
        system, stored = load(name, Options(**options)) if is_file(name) else (declare(name, Options(**options)), {})
        overridden = {canonical_name(key) for key, _ in self._given[2]}
        self._stored = [(key, value) for key, value in stored.items() if canonical_name(key) not in overridden]
        values = read_settings(system, self._given[2])
        if added := [sp.Eq(symbol, value) for symbol, value in values.items() if symbol not in system.fixed and value]:
            servers = system.parameters.get("c")
            if servers in values and values[servers] <= _MOST_SERVERS_PUT_IN:
                system = system.with_values({servers: values[servers]})
            system = replace(system, story=prose("{} Here {}.", system.story, listed(added)))
        self.system = replace(system, fixed=values)
        self.solver = Solver(self.system)

    def with_options(self, **changes: object) -> "Questions":
        """The same model with another route or station. None changes nothing."""
        name, options, fixed = self._given
        key = tuple((option, str(value)) for option, value in changes.items() if value is not None)
        if key and key not in self._variants:
            self._variants[key] = Questions(name, {**options, **dict(key)}, fixed)
        return self._variants[key] if key else self

    def with_values(self, values: Mapping[str, object]) -> "Questions":
        name, options, fixed = self._given
        return Questions(name, options, [*fixed, *values.items()]) if values else self

    @property
    def stored(self) -> dict[str, float]:
        """The values that the model's file sets."""
        return {key: float(read_value(value, f"the value of {key}")) for key, value in self._stored}

    def values(self, settings: Settings) -> Values:
        given = list(settings)
        overridden = {canonical_name(key) for key, _ in given}
        values = read_settings(
            self.system, [*(s for s in self._stored if canonical_name(s[0]) not in overridden), *given]
        )
        start, order = map(self.system.argument, (symbols.i, symbols.k))
        is_example = values.keys() - self.system.fixed.keys() - {order}
        return values | {start: values.get(start, sp.S.Zero)} if is_example else values

    def solve(self, names: Sequence[str], values: Values) -> list[Solution]:
        try:
            return self.solver.solve(list(dict.fromkeys(names)), values)
        except Unmet as unmet:
            used = [symbol for symbol in values if symbol in free_in(unmet.condition)]
            place = ", ".join(f"{symbol} = {number_text(values[symbol], 12)}" for symbol in used)
            raise NoAnswer(f"{unmet.failure}: that needs {to_text(unmet.condition)}, which fails at {place}.") from None

    def usual(self, values: Values, numeric: bool = False) -> list[str]:
        """The usual measures; for `numeric`, only those that are numbers once the parameters are."""
        return [
            name
            for name, quantity in self.solver.quantities.items()
            if quantity.usual
            and not (
                numeric
                and (name == "stability" or any(self.system.argument(a) not in values for a in quantity.arguments))
            )
        ]

    def report(self, names: Sequence[str], values: Values) -> Report:
        return report_of(self.solve(names or self.usual(values), values), values)

    def evaluate(self, names: Sequence[str], values: Values, digits: int) -> list[tuple[Answer, Basic]]:
        values = {self.system.argument(symbols.i): sp.S.Zero, **values}
        answers = [self.solve([name], values)[0].answer for name in names or self.usual(values, numeric=True)]
        return [(answer, self._value(answer, values, digits)) for answer in answers]

    def _value(self, answer: Answer, values: Values, digits: int) -> Basic:
        parts = sp.Tuple(answer.result, *answer.conditions)
        if members := parts.atoms(AppliedUndef):
            names = prose_text(listed(sorted({m.name + "_n" * hasattr(m, "subscripted") for m in members})))
            advice = "give the distribution or the rates, by the options that 'symq list' shows"
            raise NoAnswer(f"{answer.quantity} has no number while the model is general in {names}; {advice}.")
        if missing := sorted(symbol.name for symbol in free_in(parts) - values.keys()):
            names = prose_text(listed(missing))
            raise SymqError(f"A value is missing: {answer.quantity} of {self.system.name} needs {names}.")
        try:
            return evaluated(answer.result, values, digits)
        except NotComputable as error:
            raise NotComputable(f"{answer.quantity} cannot be computed at these values: {error}.") from None
