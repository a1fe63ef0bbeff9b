"""The things that are multiplied: names, brackets, fractions, functions and cases."""

import re
from dataclasses import replace
from fractions import Fraction

import sympy as sp
from sympy import Expr, Symbol

from symq.core.display import Cases
from symq.core.implicit import DerivativeAt
from symq.reading import bounded
from symq.reading.notes import events, operators
from symq.reading.notes.conditions import condition
from symq.reading.notes.lexer import Token
from symq.reading.notes.names import Unknown, applied, name
from symq.reading.notes.terms import Parser, Rest
from symq.reading.notes.trees import Fault, Group, Item, Items, is_a, spelled, split

_FUNCTIONS = {"sin": sp.sin, "cos": sp.cos, "sinh": sp.sinh, "cosh": sp.cosh, "erf": sp.erf}
_LAWS = ("p", "P", "pi", "Pi")
_SEQUENCES = (
    *_LAWS,
    "lambda",
    "mu",
    "a",
    "b",
    "q",
    "r",
    "w",
    "d",
    "alpha",
    "k",
    "h",
    "g",
    "f",
    "v",
    "nu",
    "u",
    "x",
    "I",
)
_SCALARS = ("lambda", "mu", "rho", "n", "c", "s", "k", "j", "i", "m", "K", "z", "t", "x", "a", "b", "r", "theta", "l")
_INDEX = re.compile(r"[nkji]|.*[-+].*|\d[nkji]")
_SEQUENCE_INDEX = re.compile(r"\d+|[mlKNMr]")
_SHIFTED_INDEX = re.compile(r"[nkjimKNcs](?:[-+]\d)?|\d+")
_LAMBERT = re.compile(r"-.*(?:e\^|exp)")  # W(−x e^(−x)) is Lambert's function, not a wait times a bracket.


def atom(parser: Parser, rest: Rest) -> Expr:
    item = rest.popleft()
    if isinstance(item, Group):
        return _group(parser, item, rest)
    match item.kind:
        case "name":
            return _named(parser, item, rest)
        case "infinity":
            return sp.oo
        case "text":
            if rest and is_a(rest[0], "group", "(", "[", r"\{"):
                return name(f"{item.text}{spelled([rest.popleft()])}"[:60], Unknown)
            return name(f"'{item.text.lower()}'")
        case "stack":
            top, bottom = (argument(rest, item, one_digit=True) for _ in range(2))
            derivative = operators.derivative(parser, top, bottom, rest) if item.text == "frac" else None
            return (
                bounded.call(item.text, parser.value(top, item), parser.value(bottom, item))
                if derivative is None
                else derivative
            )
        case "function":
            return _function(parser, item, rest)
        case "big":
            return operators.big(parser, item, rest)
        case "accent":
            return _accented(parser, item, rest)
        case "bar" if any(other.kind == "bar" for other in rest):
            inner = []
            while rest[0].kind != "bar":
                inner.append(rest.popleft())
            rest.popleft()
            return sp.Abs(parser.value(inner, item))
        case "bad" if item.text.startswith("\\"):
            raise Fault(f"the command {item.text} is not known; --preamble can give its definition", item)
    raise Fault(f"unexpected '{item.text}'" if item.text.isprintable() else "unexpected character", item)


def argument(rest: Rest, command: Item, one_digit: bool = False) -> Items:
    if not rest:
        raise Fault("an argument is missing", command)
    item = rest.popleft()
    if (
        one_digit
        and isinstance(item, Token)
        and item.kind == "number"
        and item.text[1:].isdigit()
        and item.text.isdigit()
    ):
        rest.appendleft(replace(item, text=item.text[1:], value=Fraction(item.text[1:])))
        item = replace(item, text=item.text[0], value=Fraction(item.text[0]))
    return [i for i in item.items if i.kind != "space"] if isinstance(item, Group) and item.text in "{(" else [item]


def _group(parser: Parser, group: Group, rest: Rest) -> Expr:
    inner = [item for item in group.items if item.kind != "space"]
    if group.text == "matrix" or any(is_a(item, "group", "matrix") for item in inner):
        return name("a matrix", Unknown)
    if group.text == "cases":
        return _cases(parser, group)
    is_name = (
        inner
        and inner[0].kind in ("name", "accent")
        and all(
            is_a(a, "_") or is_a(b, "_") or is_a(a, "^") or is_a(a, "accent") or spelled([c]) == "*"
            for a, b, c in zip(inner, inner[1:], [*inner[2:], inner[0]], strict=False)
        )
    )
    if group.text == "{" and is_name and not (rest and is_a(rest[0], "^") and any(item.kind == "^" for item in inner)):
        rest.extendleft(reversed(inner))
        return atom(parser, rest)
    if (
        group.text == "["
        and len(inner) == 3
        and spelled(inner[:2]) == "z^"
        and rest
        and rest[0].kind not in ("sign", "times")
    ):
        return operators.coefficient(parser, inner[2], rest)
    if (evaluated := operators.evaluated_at(parser, group, rest)) is not None:
        return evaluated
    value = parser.value(inner, group)
    if group.text == "⟨":
        return events.mean(value, spelled(inner))
    if rest and rest[0].kind == "_":
        length = parser.script(rest, rest.popleft())
        parser.caveats.append("a bracket with a subscript is read as a rising factorial")
        return sp.RisingFactorial(value, length, evaluate=False)
    return {"⌊": sp.floor, "⌈": sp.ceiling}.get(group.text, lambda same: same)(value)


def _cases(parser: Parser, group: Group) -> Expr:
    cases: list[tuple[Expr, sp.Basic]] = []
    for row in split(group.items, "row"):
        items = [item for item in row if item.kind != "space"]
        while items and items[0].kind == "&":
            items.pop(0)
        if not items:
            continue
        cut = next(
            (
                at
                for at, item in enumerate(items)
                if item.kind in ("&", "comma", "gap") or (at and item.kind == "text" and items[at - 1].kind != "_")
            ),
            len(items),
        )
        value, when = items[:cut], items[cut:]
        while value and value[-1].kind == "stop":
            value.pop()
        stated = condition(parser, when) if any(item.kind == "relation" for item in when) else None
        if stated is None and cases and not any(item.kind == "relation" for item in when):
            stated = sp.Not(sp.Or(*(other for _, other in cases)))
        if stated is None:
            return name("cases whose conditions are not understood", Unknown)
        if any(item.kind == "relation" for item in value):
            parser.inner_chains.append((value, when))
        cases.append((parser.value(split(value, "relation")[0], group), stated))
    if not cases:
        raise Fault("the cases are empty", group)
    return Cases(*cases)


def _arguments(parser: Parser, group: Group) -> list[Expr]:
    return [parser.value(part, group) for part in split(group.items, "comma")]


def _function(parser: Parser, token: Item, rest: Rest) -> Expr:
    power, base = sp.S.One, []
    while rest and rest[0].kind in ("^", "_"):
        mark = rest.popleft()
        if mark.kind == "^":
            power = parser.script(rest, mark)
        elif token.text == "log":
            base = [parser.script(rest, mark)]
        else:
            return name(f"{token.text} over {spelled(argument(rest, mark))}", Unknown) * sp.Mul(*parser.factors(rest))
    if token.text == "sqrt" and len(rest) > 1 and is_a(rest[0], "group", "["):
        root = parser.value([rest.popleft()])
        return bounded.power(parser.value(argument(rest, token), token), bounded.divide(sp.S.One, root))
    if not rest:
        raise Fault(f"{token.text} needs an argument", token)
    if isinstance(group := rest[0], Group):
        rest.popleft()
        inner = (
            group.items[0]
            if group.text == "{" and len(group.items) == 1 and isinstance(group.items[0], Group)
            else group
        )
        arguments = _arguments(parser, inner)
    else:
        arguments = [
            parser.value(argument(rest, token, one_digit=True)) if token.text == "sqrt" else parser.factor(rest)
        ]
        while token.text != "sqrt" and rest and rest[0].kind == "name" and not parser.prefers_other("argument"):
            arguments[0] *= parser.factor(rest)
    if token.text in _FUNCTIONS:
        return _FUNCTIONS[token.text](arguments[0]) ** power
    return bounded.power(bounded.call(token.text, *arguments, *base), power)


def _accented(parser: Parser, accent: Item, rest: Rest) -> Expr:
    inner = argument(rest, accent)
    if accent.text == "mean":
        while len(rest) > 1 and rest[0].kind == "_":
            inner += [rest.popleft(), rest.popleft()]
        if (
            rest
            and isinstance(after := rest[0], Group)
            and after.text == "("
            and spelled(after.items) in ("t", "s", "x")
        ):
            return name(f"mean {spelled([*inner, rest.popleft()])}", Unknown)
        return events.mean(parser.value(inner, accent), spelled(inner))
    if accent.text == "vector" or not inner or inner[0].kind != "name":
        return name(f"{accent.text} {spelled(inner)}", Unknown)
    mark = Token("star" if accent.text == "*" else "prime", "*", accent.start, accent.end)
    rest.extendleft(reversed([mark, *inner[1:]]))
    return _named(parser, inner[0], rest)


def _operator(parser: Parser, letter: str, rest: Rest) -> Expr | None:
    """E[X], Var(X) and P(X > x)."""
    following = rest[0] if rest else None
    if letter == "E" and following and following.kind == "name" and following.text.isupper():
        inner = [rest.popleft()]
        while len(rest) > 1 and rest[0].kind in ("_", "^"):
            inner += [rest.popleft(), rest.popleft()]
        return events.mean(parser.value(inner), spelled(inner))
    if not isinstance(following, Group) or following.text not in ("(", "[", r"\{", "{"):
        return None
    inner = [item for item in following.items if item.kind != "space"]
    if following.text == "{" and len(inner) == 1 and isinstance(inner[0], Group):
        inner = list(inner[0].items)
    relations, spelling = [item.text for item in inner if item.kind == "relation"], spelled(inner)
    is_event = letter in ("P", "p") and (relations or any(item.kind == "text" for item in split(inner, "_")[0]))
    if not is_event and letter not in ("E", "Var", "V", "D"):
        return None
    if letter in ("V", "D") and not spelling[:1].isupper():
        return None
    rest.popleft()
    if is_event and not relations:
        return name(f"P[{spelling.lower()}]")
    if any(item.kind in ("bar", "comma") or (is_a(item, "text") and at == 0) for at, item in enumerate(inner)) or (
        relations and not is_event
    ):
        return name(f"{letter}[{spelling}]"[:80], Unknown)
    try:
        if is_event:
            return events.chance(
                [parser.value(side, following) for side in split(inner, "relation")], relations, spelling
            )
        return (events.mean if letter == "E" else events.variance)(parser.value(inner, following), spelling)
    except Fault:
        return name(f"{letter}[{spelling}]"[:80], Unknown)


def _named(parser: Parser, token: Item, rest: Rest) -> Expr:
    stem = token.text
    if stem == "Delta" and rest and rest[0].kind == "name":
        return name(f"Delta_{rest.popleft().text}")
    if (
        found := operators.slashed_derivative(parser, token, rest) if stem == "d" else _operator(parser, stem, rest)
    ) is not None:
        return found
    below, star, order, power = _decorations(parser, stem, rest)
    label = spelled(below)
    is_index = bool(below) and not any(item.kind in ("text", "comma", "relation") for item in below)
    is_index = is_index and bool(
        label in parser.bound or _INDEX.fullmatch(label) or (stem in _SEQUENCES and _SEQUENCE_INDEX.fullmatch(label))
    )
    is_index |= label in ("c", "s") and f"{stem}_" in parser.functions and stem not in (*_LAWS, "lambda", "mu")
    index = parser.value(below, token) if is_index else None
    key = stem + ("_" + label if below and not is_index else "") + "^*" * star
    group = rest[0] if rest and isinstance(rest[0], Group) and rest[0].text == "(" else None
    if group and key in ("W", "W_0") and _LAMBERT.match(spelled(group.items)):
        value = sp.LambertW(parser.value([rest.popleft()]), evaluate=False)
    elif group and _is_call(parser, key, stem, is_index, bool(star or order), group):
        arguments = _arguments(parser, rest.popleft())  # type: ignore[arg-type]
        value = _call(key, index, arguments, order)
    elif order and index is not None and stem in _LAWS:
        value = _call(key, index, [name("t")], order)
    elif index is not None:
        value = applied(key + "'" * bool(order), index)
    else:
        key += "'" * bool(order)
        value = parser.bound.get(key) or (sp.E if key == "e" else name(key))
    return value if power is None else bounded.power(value, power)


def _decorations(parser: Parser, stem: str, rest: Rest) -> tuple[Items, bool, Expr | int, Expr | None]:
    """The subscript, a star, the order of a derivative, and an exponent that stands before the subscript."""
    below: Items = []
    star, order, power = False, 0, None
    while rest:
        mark = rest[0]
        raised = spelled([rest[1]]) if mark.kind == "^" and len(rest) > 1 else ""
        if mark.kind in ("prime", "star"):
            rest.popleft()
            star, order = star or mark.kind == "star", order + (mark.kind == "prime")
        elif mark.kind == "_" and not below:
            below = argument(rest, rest.popleft())
        elif raised in ("*", "'", "''") or (raised in ("q", "Q") and stem in "LWNT" and not below):
            rest.popleft()
            script = rest.popleft()
            star, order, below = (
                star or raised == "*",
                order + raised.count("'"),
                [script] if raised.isalpha() else below,
            )
        elif re.fullmatch(r"\(\d\)", raised) and is_a(rest[1], "group", "{") and stem not in _SCALARS and stem != "e":
            rest.popleft()
            rest.popleft()
            order += int(raised[1])
        elif raised and len(rest) > 2 and rest[2].kind == "_" and not below and power is None:
            power = parser.script(rest, rest.popleft())
        else:
            break
    return below, star, order, power


def _is_call(parser: Parser, key: str, stem: str, is_indexed: bool, is_decorated: bool, group: Group) -> bool:
    inside = spelled(group.items)
    is_simple = len([item for item in group.items if item.kind != "space"]) == 1 and group.items[0].kind != "group"
    if any(item.kind == "comma" for item in group.items) or key in ("Gamma", "o", "O") or (stem == "I" and is_indexed):
        return True
    if is_decorated and stem not in _SCALARS:
        return True
    if stem in _LAWS and is_indexed:
        return bool(re.fullmatch(r"(?:Delta|delta|d)?t(?:[-+].*)?|[0hsuz]|\d+\.\d+", inside)) or (
            is_simple and inside.isdigit() and parser.prefers_other("call")
        )
    if key in ("lambda", "mu"):
        return inside in ("n", "k", "j", "i", "t") or (
            f"{key}()" in parser.functions
            and bool(_SHIFTED_INDEX.fullmatch(inside))
            and not parser.prefers_other("call")
        )
    if key in parser.bound or key == "e":
        return False
    if f"{key}{'_' * is_indexed}()" in parser.functions:
        return is_simple or bool(_SHIFTED_INDEX.fullmatch(inside)) or not parser.prefers_other("call")
    if key in _SCALARS:
        return (
            is_simple
            and inside in ("t", "x", "n", "s", "z")
            and key in ("a", "b", "m", "r")
            and not parser.prefers_other("call")
        )
    if stem in _LAWS and key == stem and _SHIFTED_INDEX.fullmatch(inside):
        return True
    return is_simple and not (group.items[0].kind == "number" and key[0] in "LWN" and parser.prefers_other("call"))


def _call(key: str, index: Expr | None, arguments: list[Expr], order: Expr | int) -> Expr:
    if key == "I" and index is not None and len(arguments) == 1 and not order:
        return sp.besseli(index, arguments[0], evaluate=False)
    if index is None and key in ("Gamma", "gamma") and len(arguments) == 2:
        return (sp.uppergamma if key == "Gamma" else sp.lowergamma)(*arguments, evaluate=False)
    if key == "Gamma" and index is None:
        return bounded.call("gamma", *arguments)
    if not order:
        return applied(key, index, *arguments)
    x = Symbol("x", real=True)
    return DerivativeAt(applied(key, index, *arguments[:-1], x), x, arguments[-1], order)
