"""The names that a derivation has introduced, and what they stand for."""

from collections.abc import Iterable
from typing import Any

import sympy as sp
from sympy import Basic, Expr
from sympy.core.function import AppliedUndef

from symq.core.display import plain
from symq.core.expressions import free_in, names_in, rebuilt, substitute, transformed


class Scope:
    def __init__(self) -> None:
        # A name stands for an expression; a function or sequence, for a Lambda.
        self.definitions: dict[Any, Basic] = {}
        # Concrete examples of a function that stays general, such as λ_n, for numeric tests.
        self.stand_ins: dict[Any, tuple[sp.Lambda, ...]] = {}

    def key_of(self, name: Basic) -> Any:
        """The entry that gives `name` its meaning: its own, or else its family's."""
        if name in self.definitions:
            return name
        return name.func if isinstance(name, AppliedUndef) and name.func in self.definitions else None

    def bind(self, name: Basic, meaning: Basic) -> Any:
        """Give a meaning to a name, and return its entry. If the name is f(x) with symbols x, all of f is meant."""
        meaning = self.differentiated(plain(meaning))
        key = name
        if isinstance(name, AppliedUndef) and all(argument.is_Symbol for argument in name.args):
            # The constructor would make the identity a special object with no arguments.
            key, meaning = name.func, Expr.__new__(sp.Lambda, sp.Tuple(*name.args), meaning)
        self.definitions[key] = meaning
        return key

    def opened(self, expr: Basic, keys: set[Any]) -> Basic:
        """Replace the names that these entries define, one level deep."""
        if not any(self.key_of(name) in keys for name in names_in(expr)):
            return expr
        key = self.key_of(expr)
        if key == expr and key in keys:
            return self.definitions[key]
        expr = rebuilt(expr, [self.opened(part, keys) for part in expr.args])
        if key in keys:
            variables, body = self.definitions[key].args
            return substitute(body, dict(zip(variables, expr.args, strict=True)))
        return expr

    def keys_in(self, expr: Basic) -> set[Any]:
        return {self.key_of(name) for name in names_in(expr)} - {None}

    def unfold_outermost(self, expr: Basic) -> Basic | None:
        """Replace the names that no other name in `expr` rests on; None if there are no names left."""
        keys = self.keys_in(expr)
        beneath = self.reached(self.definitions[key] for key in keys)
        return self.opened(expr, keys - beneath or keys) if keys else None

    def unfold(self, expr: Basic, keep: Iterable[Basic] = ()) -> Basic:
        """The expression in the parameters alone, and the names to keep."""
        kept = set(keep)
        expr = self.differentiated(plain(expr))
        while keys := self.keys_in(expr) - kept:
            expr = self.opened(expr, keys)
        return expr

    def reached(self, expressions: Iterable[Basic]) -> set[Any]:
        """The definitions that the expressions rest on, directly or not."""
        found: set[Any] = set()
        pending = list(expressions)
        while pending:
            for key in self.keys_in(pending.pop()) - found:
                found.add(key)
                pending.append(self.definitions[key])
        return found

    def parameters_of(self, *expressions: Basic) -> set[Basic]:
        """The symbols with no definition on which the expressions depend."""
        meanings = [self.definitions[key] for key in self.reached(expressions)]
        return {name for expr in (*expressions, *meanings) for name in free_in(expr) if name not in self.definitions}

    def differentiated(self, expr: Basic) -> Basic:
        """Carry out derivatives. They are partial in the variable as written, but see through defined functions."""
        return transformed(expr, self._derivative) if expr.has(sp.Derivative) else expr

    def _derivative(self, expr: Basic) -> Basic:
        if not isinstance(expr, sp.Derivative):
            return expr
        body: Expr = expr.expr
        while functions := {
            self.key_of(name)
            for name in names_in(body)
            if isinstance(name, AppliedUndef) and not free_in(name).isdisjoint(expr.variables)
        } - {None}:
            body = self.opened(body, functions)
        for variable in expr.variables:
            body = body.diff(variable)
        return body
