"""What stands side by side: calls, powers, factorials and products. A row with two readings is refused."""

from collections import deque
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Expr

from symq.core.symbols import sequence
from symq.reading import bounded
from symq.reading.limits import MAX_DEPTH
from symq.reading.nesting import TOO_DEEP
from symq.reading.numerals import exact_value
from symq.reading.syntax import Node, edge, kind
from symq.reading.vocabulary import is_symbolic, unknown_function

if TYPE_CHECKING:
    from symq.reading.building import Builder


class Row:
    def __init__(self, builder: "Builder", items: list[Node]) -> None:
        self.builder = builder
        self.items = deque(items)

    def factors(self) -> list[Expr]:
        factors = []
        while self.items:
            first = self.items[0]
            factor = self._factor()
            if kind(first) == "NUMBER" and self._next() == "NUMBER":
                raise self.builder.error("two numbers stand side by side; put an operator between them", self.items[0])
            if kind(first) == "NUMBER" and self._next() == "STACK" and self._is_mixed_number():
                raise self.builder.error("this is ambiguous; put + or \\cdot before the fraction", self.items[0])
            factors.append(factor)
        return factors

    def _is_mixed_number(self) -> bool:
        fraction = Row(self.builder, list(self.items))._primary()
        return fraction.is_Rational and 0 < fraction < 1

    def _next(self) -> str | None:
        return kind(self.items[0]) if self.items else None

    def _next_bracket(self) -> str | None:
        return edge(self.items[0]) if self._next() == "group" else None

    def _factor(self) -> Expr:
        builder, first = self.builder, self.items[0]
        builder.depth += 1
        if builder.depth > MAX_DEPTH + 1:
            raise builder.error(TOO_DEEP, first)
        value = self._primary()
        if self._next() == "BANG":
            value = builder.apply(self.items.popleft(), bounded.call, "factorial", value)
        if self._next() == "POWER":
            value = builder.apply(self.items.popleft(), bounded.power, value, self._exponent(value))
        builder.depth -= 1
        return value

    def _exponent(self, base: Expr) -> Expr:
        signs = []
        while self._next() == "SIGN":
            signs.append(self.items.popleft())
        first = self.items[0]
        exponent = self._factor()
        if kind(first) in ("NUMBER", "NAME") and self.items and self.items[0] == "n":
            state = self.items[0]
            if signs or base is sp.E or first.end_pos == state.start_pos:
                raise self.builder.error("it is ambiguous where the exponent ends; put it in brackets", first)
        return -exponent if signs.count("-") % 2 else exponent

    def _primary(self) -> Expr:
        item = self.items.popleft()
        match kind(item):
            case "NUMBER":
                return sp.Rational(self.builder.apply(item, exact_value, item.value))
            case "INFINITY":
                return sp.oo
            case "NAME":
                return self._name(item)
            case "FUNCTION":
                return self._call(item, item.value)
            case "STACK":
                return self.builder.apply(item, bounded.call, item.value, self._argument(item), self._argument(item))
            case "group" | "cases":
                return self.builder.value(item)
        advice = "; for a factorial of a factorial, use brackets" if item == "!" else ""
        raise self.builder.error(f"unexpected '{item}'{advice}", item)

    def _name(self, token: Node) -> Expr:
        if self._next() == "SUBSCRIPT":
            return self._member(token)
        if self._next_bracket() in ("(", "["):
            if self._is_gamma_function(token):
                return self._call(token, "gamma")
            self._check_product(token, self.items[0])
        return self._symbol(token)

    def _symbol(self, token: Node) -> Expr:
        return sp.E if token == "e" and self.builder.has_euler else self.builder.symbol(token.value)

    def _is_gamma_function(self, token: Node) -> bool:
        """Γ(x) and `gamma(x)` are calls, while the small letter in γ(N − n) is a rate."""
        if token != "gamma":
            return token == "Gamma"
        text = self.builder.source.text
        if text[token.start_pos : token.end_pos] != "gamma":
            return False
        if token.end_pos != edge(self.items[0]).start_pos:
            raise self.builder.error("this is ambiguous; write gamma(x) for the function, or gamma*(x)", token)
        return True

    def _check_product(self, name: Node, group: Node) -> None:
        inside = group.children[1:-1]
        if len(inside) > 1 or not is_symbolic(name.partition("_")[0]):
            raise self.builder.error(unknown_function(name), name)
        if inside[0].children == ["n"]:
            advice = f"write {name}*n for a product, or {name.partition('_')[0]}_n for a value that depends on n"
            raise self.builder.error(f"{name}(n) is ambiguous; {advice}", name)

    def _member(self, name: Node) -> Expr:
        """A member of a sequence, such as p_n."""
        self.items.popleft()
        index, state = self._argument(name), self.builder.symbol("n")
        if "_" in name or not index.has(state):
            raise self.builder.error("a name has one subscript: a word, a number, or an expression in n", name)
        return sequence(name.value)(index)

    def _argument(self, command: Node) -> Expr:
        """One argument as TeX takes it: a group, a letter, or a single digit as in `\\frac12`."""
        if self._next() not in ("group", "NAME", "NUMBER", "INFINITY"):
            raise self.builder.error("an argument is missing; put each in braces", command)
        item = self.items.popleft()
        if kind(item) == "NUMBER" and kind(command) == "STACK" and len(item) > 1:
            if not item.isdigit():
                raise self.builder.error("put this argument in braces", item)
            self.items.appendleft(item.update(value=item[1:]))
            item = item.update(value=item[0])
        return Row(self.builder, [item])._primary()

    def _call(self, token: Node, name: str) -> Expr:
        builder, base = self.builder, []
        if self._next() == "SUBSCRIPT":
            self.items.popleft()
            base = [self._argument(token)]
        if name == "sqrt" and self._next_bracket() == "[" and builder.source.text[token.start_pos] == "\\":
            exponent = builder.apply(token, bounded.divide, sp.S.One, self._argument(token))
            return builder.apply(token, bounded.power, self._argument(token), exponent)
        if self._next() == "group":
            arguments = builder.arguments(self.items.popleft())
        elif self._next() in (None, "POWER", "BANG"):
            raise builder.error(f"{name} is a function, and needs an argument in brackets", token)
        else:
            arguments = [self._factor()]
            if self.items:
                raise builder.error(f"it is ambiguous where the argument of {name} ends; put it in brackets", token)
        return builder.apply(token, bounded.call, name, *arguments, *base)
