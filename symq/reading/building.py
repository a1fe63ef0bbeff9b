"""A syntax tree to a SymPy expression or condition."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import sympy as sp
from lark import Tree
from sympy import Expr, Symbol
from sympy.logic.boolalg import Boolean

from symq.core.errors import SymqError
from symq.reading import bounded
from symq.reading.numerals import DECIMAL_COMMA
from symq.reading.rows import Row
from symq.reading.source import Refusal, Source
from symq.reading.syntax import Node, edge, kind

_RELATIONS = {"<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge, "=": sp.Eq, "!=": sp.Ne}
_BRACKET_FUNCTIONS = {"⌊": "floor", "⌈": "ceil", "|": "abs"}


class Builder:
    def __init__(self, source: Source, symbol: Callable[[str], Symbol], tree: Tree) -> None:
        self.source, self.symbol = source, symbol
        self.depth = 0
        # Once `e` is the base of a power it is Euler's number throughout, as in `e^n - e`.
        rows = (row.children for row in tree.find_data("row"))
        self.has_euler = any(pair == ("e", "^") for row in rows for pair in pairwise(row))

    def error(self, cause: str, node: Node) -> SymqError:
        return self.source.error(cause, edge(node).start_pos)

    def apply(self, node: Node, operation: Callable[..., Any], *arguments: Any) -> Any:
        """Do one operation within the limits. A refusal points at `node`."""
        try:
            result = operation(*arguments)
            return bounded.checked(result) if isinstance(result, Expr) else result
        except Refusal as refusal:
            raise self.error(str(refusal), node) from None
        except ArithmeticError:
            raise self.error("a number cannot be computed, or cannot be told from zero", node) from None
        except (TypeError, ValueError, NotImplementedError):
            # SymPy's ways of declining to compare or to evaluate.
            raise self.error("the value is undefined, or is not a real number", node) from None

    def value(self, node: Tree) -> Expr:
        parts: list[Node] = node.children
        match node.data:
            case "row":
                return self.apply(node, bounded.multiply, *Row(self, parts).factors())
            case "signed":
                return self._signed(*parts)
            case "sum":
                terms = map(self._signed, ["+", *parts[1::2]], parts[::2])
                return self.apply(node, sp.Add, *terms)
            case "product":
                return self._product(parts)
            case "over":
                return self.apply(parts[1], bounded.call, parts[1].value, self.value(parts[0]), self.value(parts[2]))
            case "choice":
                return self._choice(node)
            case "cases":
                return self.apply(node, sp.Piecewise, *map(self._case, parts[1::2]))
            case "group":
                if len(parts) > 3:
                    raise self.error(f"a comma only separates the arguments of a function; {DECIMAL_COMMA}", parts[2])
                inner, function = self.value(parts[1]), _BRACKET_FUNCTIONS.get(parts[0])
                return self.apply(node, bounded.call, function, inner) if function else inner
        operator = parts[0 if node.data == "negation" else 1]
        advice = "give only the formula, with no left side" if operator == "=" else "write 'a if condition else b'"
        raise self.error(f"a value is needed here, not a condition; {advice}", operator)

    def arguments(self, group: Tree) -> list[Expr]:
        if group.children[0] in _BRACKET_FUNCTIONS:
            return [self.value(group)]
        return [self.value(part) for part in group.children[1::2]]

    def condition(self, node: Tree) -> Boolean:
        parts: list[Node] = node.children
        match node.data:
            case "any_of" | "all_of":
                return self.apply(node, sp.Or if node.data == "any_of" else sp.And, *map(self.condition, parts[::2]))
            case "negation":
                return self.apply(node, sp.Not, self.condition(parts[1]))
            case "comparison":
                links = zip(parts[1::2], pairwise(map(self._side, parts[::2])), strict=True)
                return sp.And(*(self.apply(sign, _RELATIONS[sign], *sides) for sign, sides in links))
            case "row" if len(parts) == 1 and kind(parts[0]) == "group":
                opener, *inner, _ = parts[0].children
                if len(inner) == 1 and opener not in _BRACKET_FUNCTIONS:
                    return self.condition(inner[0])
        raise self.error("a condition is needed here, such as n < c", node)

    def _side(self, node: Tree) -> Expr:
        side = self.value(node)
        # SymPy multiplies such cases out, at a cost that doubles with each.
        if side.has(sp.Piecewise):
            raise self.error("a condition cannot hold cases of its own; join conditions with 'and' and 'or'", node)
        return side

    def _signed(self, sign: str, node: Tree) -> Expr:
        return -self.value(node) if sign == "-" else self.value(node)

    def _product(self, parts: list[Node]) -> Expr:
        factors = [self.value(parts[0])]
        for operator, part in zip(parts[1::2], parts[2::2], strict=True):
            if operator == "/":
                factors.append(self.apply(operator, bounded.divide, sp.S.One, self._denominator(part)))
            else:
                factors.append(self.value(part))
        return self.apply(parts[0], bounded.multiply, *factors)

    def _denominator(self, node: Tree) -> Expr:
        """By custom λ/cμ is λ/(cμ), but there is no such custom for `1/2 mu` or `n/(n+1) mu`."""
        parts: list[Node] = node.children
        if node.data == "signed":
            return -self._denominator(parts[1]) if parts[0] == "-" else self._denominator(parts[1])
        factors = Row(self, parts).factors()
        if len(factors) > 1 and kind(parts[0]) != "NAME":
            raise self.error("it is ambiguous where the denominator ends; bracket it as (a/b)*c or a/(b*c)", node)
        return self.apply(node, bounded.multiply, *factors)

    def _choice(self, node: Node) -> Expr:
        """The grammar chains `a if p else b if q else c` to the left, which keeps a long chain from being deep."""
        parts: list[Node] = []
        while node.data == "choice":
            node, _, condition, _, otherwise = node.children
            parts[:0] = condition, otherwise
        values = [self.value(part) for part in (node, *parts[1::2])]
        return self.apply(node, sp.Piecewise, *zip(values, [*map(self.condition, parts[::2]), True], strict=True))

    def _case(self, node: Node) -> tuple[Expr, Boolean]:
        value, _, *rest = node.children
        if not rest:
            return self.value(value), sp.true
        return self.value(value), self._listed(rest[0], rest[2::2]) if rest[1:] else self.condition(rest[0])

    def _listed(self, first: Node, rest: list[Node]) -> Boolean:
        """The condition `n = 1, 2`, `n = 0, 1, ..., c` or `n = c, c+1, ...`."""
        unclear = self.error("a list of states must read like n = 1, 2 or n = 0, 1, ..., c; or use 'and'", first)
        if first.data != "comparison" or first.children[1::2] != ["="]:
            raise unclear
        variable = self._side(first.children[0])
        items: list[Any] = [None if kind(item) == "DOTS" else self._side(item) for item in (first.children[2], *rest)]
        if None not in items:
            return sp.Or(*(self.apply(first, sp.Eq, variable, item) for item in items))
        gap = items.index(None)
        before, after = items[:gap], items[gap + 1 :]
        if None in after or any(high - low != 1 for run in (before, after) for low, high in pairwise(run)):
            raise unclear
        last = after[-1] if after else sp.oo
        return sp.And(self.apply(first, sp.Ge, variable, before[0]), self.apply(first, sp.Le, variable, last))
