"""Sums, products, integrals, limits and derivatives."""

from collections.abc import Iterator
from contextlib import contextmanager

import sympy as sp
from sympy import Expr, Symbol

from symq.core.expressions import free_in, ranged, substitute, transformed
from symq.core.implicit import Coefficient, DerivativeAt
from symq.reading import bounded
from symq.reading.notes.names import Unknown, applied, key_of, name
from symq.reading.notes.terms import Parser, Rest
from symq.reading.notes.trees import Fault, Group, Item, Items, is_a, spelled, split


@contextmanager
def _binding(parser: Parser, variable: Symbol) -> Iterator[None]:
    before = dict(parser.bound)
    parser.bound[variable.name] = variable
    try:
        yield
    finally:
        parser.bound = before


def _limits(rest: Rest) -> tuple[Items, Items]:
    found: dict[str, Items] = {"_": [], "^": []}
    while len(rest) > 1 and rest[0].kind in found:
        mark, script = rest.popleft(), rest.popleft()
        found[mark.kind] = [i for i in script.items if i.kind != "space"] if isinstance(script, Group) else [script]
    return found["_"], found["^"]


def _letters(items: "Items | Rest | tuple[Item, ...]") -> list[str]:
    return [
        text for i in items for text in (_letters(i.items) if isinstance(i, Group) else [i.text] * (i.kind == "name"))
    ]


def big(parser: Parser, token: Item, rest: Rest) -> Expr:
    below, above = _limits(rest)
    if not rest:
        return name(f"{token.text}_{spelled(below)}")  # Σ_1, as the name of a series.
    if token.text == "int":
        return _integral(parser, token, below, above, rest)
    if token.text == "lim":
        return _limit(parser, token, below, rest)
    kind = sp.Sum if token.text == "sum" else sp.Product
    if not below and isinstance(call := rest[0], Group) and len(parts := _as_call(call)) == 4:
        rest.popleft()
        with _binding(parser, counter := Symbol(spelled(parts[1]), integer=True)):
            body = parser.value(parts[0], token)
        return ranged(kind, body, (counter, *(parser.value(part, token) for part in parts[2:])))
    span = _span(parser, token, below, above, rest)
    if span is None:
        return name(f"a {token.text} over {spelled(below)}"[:60], Unknown) * sp.Mul(*parser.factors(rest))
    with _binding(parser, counter := span[0]):
        if kind is sp.Sum:
            return ranged(kind, _summand(parser, rest, counter.name), span)
        factors = parser.factors(rest)
    # What follows the last factor with the counter in it stands outside the product.
    inside = max((at + 1 for at, factor in enumerate(factors) if counter in free_in(factor)), default=1)
    if inside < len(factors) and parser.prefers_other("product"):
        inside = len(factors)
    return ranged(kind, bounded.multiply(*factors[:inside]), span) * bounded.multiply(*factors[inside:])


def _as_call(group: Group) -> list[Items]:
    """sum(x^n, n, 0, inf) and sum(x^n, (n, 0, inf))."""
    parts = split(group.items, "comma")
    if len(parts) == 2 and len(parts[1]) == 1 and isinstance(inner := parts[1][0], Group):
        return [parts[0], *split(inner.items, "comma")]
    return parts


def _summand(parser: Parser, rest: Rest, counter: str) -> Expr:
    """One term, and those after it that hold the counter outside a sum of their own."""
    body = parser.signed_term(rest)
    while (
        rest
        and rest[0].kind == "sign"
        and counter in _letters(term := split(list(rest)[1:], "sign")[0])
        and not _has_operator(term)
    ):
        if parser.prefers_other("summand"):
            break
        body += parser.signed_term(rest)
    return body


def _has_operator(items: "Items | tuple[Item, ...]") -> bool:
    return any(_has_operator(item.items) if isinstance(item, Group) else item.kind == "big" for item in items)


def _span(parser: Parser, token: Item, below: Items, above: Items, rest: Rest) -> tuple[Symbol, Expr, Expr] | None:
    sides, relations = split(below, "relation"), [item.text for item in below if item.kind == "relation"]
    high = parser.value(split(above, "relation")[-1], token) if above else sp.oo
    if relations in (["<=", "<="], ["<=", "<"], ["<", "<="], ["<", "<"]):
        low, high = (
            parser.value(sides[0], token) + int(relations[0] == "<"),
            parser.value(sides[2], token) - int(relations[1] == "<"),
        )
        sides = sides[1:]
    elif relations in (["="], [">="], [">"]) and not any(item.kind == "comma" for item in below):
        low = parser.value(sides[1], token) + int(relations == [">"])
    elif relations in (["<"], ["<="]):
        low, high = sp.S.Zero, parser.value(sides[1], token) - int(relations == ["<"])
    elif relations:
        return None
    elif len(below) == 1 and below[0].kind == "name" and not above:
        low = sp.Integer(parser.prefers_other("start"))
        parser.caveats.append("a sum does not say where it starts and ends")
    else:
        letters = [letter for letter in _letters(rest) if letter in "nkji" and letter not in parser.bound]
        if not letters:
            return None
        low = parser.value(below, token) if below else sp.Integer(parser.prefers_other("start"))
        parser.caveats += [] if below and above else ["a sum does not say where it starts and ends"]
        return Symbol(letters[0], integer=True), low, high
    return (
        (Symbol(sides[0][0].text, integer=True), low, high)
        if len(sides[0]) == 1 and sides[0][0].kind == "name"
        else None
    )


def _integral(parser: Parser, token: Item, below: Items, above: Items, rest: Rest) -> Expr:
    items, depth = list(rest), 0
    for at, item in enumerate(items[:-1]):
        depth += is_a(item, "big", "int") - is_a(item, "name", "d")
        if depth < 0 and items[at + 1].kind == "name":
            after = items[at + 2 : at + 3]
            if not below or not above or (after and (is_a(after[0], "group", "(") or after[0].kind == "_")):
                break
            for _ in range(at + 2):
                rest.popleft()
            ends = [parser.value(split(end, "relation")[-1], token) for end in (below, above)]
            with _binding(parser, variable := Symbol(items[at + 1].text, real=True)):
                return ranged(sp.Integral, parser.value(items[:at], token) if at else sp.S.One, (variable, *ends))
    rest.clear()
    return name(f"the integral of {spelled(items)}"[:60], Unknown)


def _limit(parser: Parser, token: Item, below: Items, rest: Rest) -> Expr:
    variable, *goal = split(below, "arrow")
    if len(goal) != 1 or len(variable) != 1:
        return name(f"the limit {spelled(below)}"[:60], Unknown) * sp.Mul(*parser.factors(rest))
    target, side = split(goal[0], "^")[0], "-" if spelled(goal[0]).endswith("-") else "+"
    target = target[:-1] if len(target) > 1 and target[-1].kind == "sign" else target
    place = parser.value(target, token)
    with _binding(parser, moving := Symbol(variable[0].text, real=True)):
        body = parser.signed_term(rest)
    if any(key_of(part) for part in body.atoms(Symbol, sp.Function)):
        parser.caveats.append("the names in a limit may move with its variable")
    return sp.Limit(body, moving, place, "-" if place == 1 else side) if moving in free_in(body) else body


def _differential(items: Items) -> tuple[Items, Items] | None:
    """What follows the d, without and with an order."""
    if not items or not is_a(items[0], "name", "d"):
        return None
    return (items[3:], items[2:3]) if len(items) > 2 and items[1].kind == "^" else (items[1:], [])


def derivative(parser: Parser, top: Items, bottom: Items, rest: Rest) -> Expr | None:
    upper, lower = _differential(top), _differential(bottom)
    if (
        not upper
        or not lower
        or not lower[0]
        or lower[0][0].kind != "name"
        or (len(lower[0]) > 1 and lower[0][1].kind != "^")
    ):
        return None
    if not upper[0] and not rest:
        raise Fault("a derivative needs something to act on", top[0])
    order, letter = parser.value(upper[1]) if upper[1] else sp.S.One, lower[0][0].text
    outer = parser.bound.get(letter) or name(letter)
    with _binding(parser, x := Symbol(letter, real=True)):
        body = parser.value(upper[0], top[0]) if upper[0] else parser.signed_term(rest)
    if letter == "t":
        # In dp_n/dt the time is understood.
        body = transformed(body, lambda p: applied(p.name, *p.args, x) if key_of(p) in ("p_", "P_", "pi_") else p)
    if (letter not in "tzsx" and any(key_of(part) for part in body.atoms(Symbol, sp.Function))) or x not in free_in(
        body
    ):
        parser.caveats.append("the names in a derivative may depend on its variable")
    return DerivativeAt(body, x, outer, order)


def slashed_derivative(parser: Parser, token: Item, rest: Rest) -> Expr | None:
    """dp_n(t)/dt, and d/dt followed by its operand."""
    items = list(rest)
    for at in range(min(len(items) - 2, 6)):
        if is_a(items[at], "times", "/") and is_a(items[at + 1], "name", "d") and items[at + 2].kind == "name":
            for _ in range(at + 3):
                rest.popleft()
            return derivative(parser, [token, *items[:at]], items[at + 1 : at + 3], rest)
    return None


def evaluated_at(parser: Parser, group: Group, rest: Rest) -> Expr | None:
    """[f]_{x=a} and [F]_a^b."""
    if len(rest) > 1 and rest[0].kind == "_" and (group.text == "[" or "=" in spelled([rest[1]])):
        return at_point(parser, parser.value(group.items, group), *_limits(rest), group)
    return None


def at_point(parser: Parser, value: Expr, below: Items, above: Items, place: Item) -> Expr:
    sides = split(below, "relation")
    if above or len(sides) != 2:
        return name("a bracket between limits", Unknown)
    return substitute(value, {parser.value(sides[0], place): parser.value(sides[1], place)})


def barred(parser: Parser, value: Expr, rest: Rest) -> Expr:
    """A term with |_{x=a} after it."""
    bar = rest.popleft()
    return at_point(parser, value, *_limits(rest), bar)


def coefficient(parser: Parser, power: Item, rest: Rest) -> Expr:
    """[z^n] f(z)."""
    order = parser.value([power])
    with _binding(parser, z := Symbol("z", real=True)):
        return Coefficient(parser.signed_term(rest), z, order)
