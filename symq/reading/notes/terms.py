"""Sums, products and powers. Where writing has two readings, the parser notes that, and is run again for the other."""

import re
from collections import deque
from dataclasses import dataclass, field
from typing import Any

import sympy as sp
from sympy import Expr, Symbol
from sympy.core.function import AppliedUndef

from symq.core.expressions import factorial, free_in
from symq.reading import bounded
from symq.reading.limits import MAX_NOTE_DEPTH
from symq.reading.notes import dots
from symq.reading.notes.names import Unknown, decimal, name, unit_named
from symq.reading.notes.statements import is_unit
from symq.reading.notes.trees import TOO_DEEP, Fault, Group, Item, Items, is_a, spelled, split
from symq.reading.notes.vocabulary import PER, SECONDS

Rest = deque[Item]
_DOTS = Symbol("...")
_STOPS = ("sign", "times", "stop")

UNSURE_DOTS = "the dots could go on in another way"


@dataclass
class Parser:
    """`others` names the kinds of ambiguity in which the less usual reading is to be taken."""

    functions: set[str]  # The names that the document has used as functions.
    others: frozenset[str] = frozenset()
    ambiguities: set[str] = field(default_factory=set)
    caveats: list[str] = field(default_factory=list)
    bound: dict[str, Symbol] = field(default_factory=dict)
    inner_chains: list[tuple[Items, Items]] = field(default_factory=list)  # In cases, each with its condition.
    depth: int = 0

    def prefers_other(self, ambiguity: str) -> bool:
        self.ambiguities.add(ambiguity)
        return ambiguity in self.others

    def value(self, items: "Items | tuple[Item, ...]", around: Item | None = None) -> Expr:
        rest = deque(item for item in items if item.kind not in ("space", "gap", "&", "row", "caveat"))
        self.caveats += [item.text for item in items if item.kind == "caveat"]
        if not rest:
            raise Fault("something is missing", around)
        if any(item.kind == "over" for item in rest):
            sign = next(item for item in rest if item.kind == "over")
            top, bottom, *_ = split(list(rest), "over")
            return bounded.call(sign.text, self.value(top, sign), self.value(bottom, sign))
        if any(item.kind in ("comma", "relation", "arrow") for item in rest):
            return name(spelled(list(rest))[:40], Unknown)
        value = self._sum(rest)
        # The check evaluates what holds no letters, which SymPy does badly for series and integrals.
        return value if value.has(sp.Sum, sp.Product, sp.Integral, sp.Limit, AppliedUndef) else bounded.checked(value)

    def _sum(self, rest: Rest) -> Expr:
        terms = []
        while rest:
            terms.append(self._term_at_point(rest))
        return self._with_dots(sp.Sum, terms)

    def signed_term(self, rest: Rest) -> Expr:
        sign: Expr = sp.S.One
        while rest and rest[0].kind == "sign":
            last = rest.popleft()
            sign *= {"+": 1, "-": -1}.get(last.text) or name("±", Unknown)
            if not rest:
                raise Fault(f"something must follow '{last.text}'", last)
        if rest[0].kind == "dots" and (len(rest) == 1 or rest[1].kind == "sign"):
            rest.popleft()
            return sign * _DOTS
        factors = self.factors(rest)
        if len(factors) > 1 and factors[-1] == _DOTS and rest and rest[0].kind == "sign":
            raise Fault("the dots need a sign before them", rest[0])
        return sign * self._with_dots(sp.Product, factors)

    def _term_at_point(self, rest: Rest) -> Expr:
        from symq.reading.notes.operators import barred

        term = self.signed_term(rest)
        return barred(self, term, rest) if _is_evaluation(rest) else term

    def factors(self, rest: Rest) -> list[Expr]:
        """Up to the next plus or minus. Those under a slash come inverted."""
        factors = self._adjacent(rest)
        while rest and rest[0].kind in ("times", "stop"):
            operator, negative = rest.popleft(), False
            while rest and rest[0].kind == "sign":
                negative ^= rest.popleft().text == "-"
            if not rest:
                raise Fault(f"something must follow '{operator.text}'", operator)
            more = self._adjacent(rest)
            if operator.text == "/":
                # λ/cμ is λ/(cμ), but in λ/μ π_0 the writer may mean only μ.
                count = 1 if len(more) > 1 and self.prefers_other("slash") else len(more)
                below = self._with_dots(sp.Product, more[:count])
                more = [bounded.divide(sp.S.One, below), *more[count:]]
                if _DOTS in factors:
                    factors = [self._with_dots(sp.Product, factors)]
            factors += [*[sp.S.NegativeOne] * negative, *more]
        return factors

    def _adjacent(self, rest: Rest) -> list[Expr]:
        if rest[0].kind in _STOPS:
            raise Fault(f"unexpected '{rest[0].text}'", rest[0])
        factors: list[Expr] = []
        previous: Item | None = None
        while rest and rest[0].kind not in _STOPS and not (factors and _is_evaluation(rest)):
            item = rest[0]
            if is_a(item, "number") and is_a(previous, "number"):
                raise Fault("two numbers stand side by side", item)
            if previous and item.kind == "text":
                factors.append(self._unit(rest))
            elif (
                is_a(previous, "number")
                and len(rest) == 1
                and is_a(item, "name", "s", "h")
                and item.spaced
                and self.prefers_other("unit")
            ):
                factors.append(unit_named(rest.popleft().text))
            else:
                count, factor = len(rest), self.factor(rest)
                is_mixed = is_a(previous, "number") and item.kind == "stack" and factor.is_Rational and 0 < factor < 1
                if is_mixed and factors[-1].is_Integer and not self.prefers_other("mixed number"):
                    factor += factors.pop()
                factors.append(factor)
                item = item if count - len(rest) == 1 else Group("", (), item.start, item.end)
            previous = item
        return factors

    def _unit(self, rest: Rest) -> Expr:
        """Words after a value: a unit of time, or a noun that changes nothing."""
        item = rest.popleft()
        unit = sp.S.One
        for at, part in enumerate(PER.split(item.text.lower()) if is_unit(item) else ()):
            for word in (word for word in re.findall(r"[^\W\d]+", part) if word in SECONDS):
                unit *= unit_named(word) ** (-1 if at else 1)
        return self.scripted(unit, rest)

    def factor(self, rest: Rest) -> Expr:
        from symq.reading.notes.atoms import atom

        self.depth += 1
        if self.depth > MAX_NOTE_DEPTH:
            raise Fault(TOO_DEEP, rest[0])
        first = rest[0]
        if first.kind == "number":
            rest.popleft()
            value = number(first)
        elif first.kind == "dots":
            rest.popleft()
            value = _DOTS
        else:
            value = self._unit(rest) if is_unit(first) else atom(self, rest)
        value = self.scripted(value, rest)
        self.depth -= 1
        return value

    def scripted(self, value: Expr, rest: Rest) -> Expr:
        while rest and rest[0].kind in ("^", "!", "percent"):
            mark = rest.popleft()
            if mark.kind == "!":
                bounded.call("factorial", value)
                value = sp.factorial(value, evaluate=False) if value.is_Integer else factorial(value)
            elif mark.kind == "percent":
                value /= 100
            elif rest and spelled([rest[0]]) == "+":
                rest.popleft()
                value = sp.Max(value, 0)
            else:
                value = bounded.power(value, self.script(rest, mark))
        return value

    def script(self, rest: Rest, mark: Item) -> Expr:
        """An exponent or a limit: a group, or one token with its sign."""
        if rest and rest[0].kind == "sign":
            return (-1 if rest.popleft().text == "-" else 1) * self.script(rest, mark)
        if not rest:
            raise Fault(f"something must follow '{mark.text}'", mark)
        taken = [rest.popleft()]
        if taken[0].kind == "stack":
            taken += [rest.popleft() for _ in range(min(2, len(rest)))]
        return self.value(taken, mark)

    def _with_dots(self, kind: Any, parts: list[Expr]) -> Expr:
        combine = sp.Add if kind is sp.Sum else bounded.multiply
        if -_DOTS in parts:
            at = parts.index(-_DOTS)
            is_in_turn = any(part.could_extract_minus_sign() for part in parts[max(at - 2, 0) : at])
            parts[at] = _DOTS if is_in_turn else name("...", Unknown)
        while _DOTS in parts:
            at = parts.index(_DOTS)
            before, after = parts[:at], parts[at + 1] if parts[at + 1 :] else None
            taken = {symbol.name for part in parts for symbol in free_in(part)} | self.bound.keys()
            counter = Symbol(next((letter for letter in "jlrq" if letter not in taken), "j_1"), integer=True)
            found = dots.filled(kind, before, after, counter) if before and after != _DOTS else None
            if found is None:
                return combine(name("...", Unknown), *(part for part in parts if part != _DOTS))
            whole, count, is_sure = found
            self.caveats += [] if is_sure else [UNSURE_DOTS]
            parts = [*before[:-count], whole, *parts[at + 2 :]]
        return combine(*parts)


def _is_evaluation(rest: Rest) -> bool:
    return len(rest) > 2 and rest[0].kind == "bar" and rest[1].kind == "_"


def number(token: Any) -> Expr:
    return sp.Rational(token.value) if token.unit is None else decimal(token.text, token.value, token.unit)
