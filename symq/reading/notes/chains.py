"""A statement as expressions, in each way that it can be read."""

from dataclasses import dataclass, field
from itertools import combinations

from sympy import Basic, Expr

from symq.reading.notes.conditions import condition
from symq.reading.notes.names import key_of
from symq.reading.notes.statements import Statement
from symq.reading.notes.terms import Parser
from symq.reading.notes.trees import Fault, Items, spelled, split
from symq.reading.source import Refusal

_MOST_AMBIGUITIES = 3
# SymPy's ways of declining what it is given.
DECLINED = (TypeError, ValueError, ArithmeticError, NotImplementedError, AttributeError, IndexError, RecursionError)


@dataclass
class Chain:
    variants: list[list[Expr]]  # The sides, in the usual reading first.
    relations: list[str]
    spans: list[tuple[int, int]]  # Where each side stands in the file.
    conditions: list[Basic] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)
    inner: list["Chain"] = field(default_factory=list)  # Those within its cases.

    @property
    def sides(self) -> list[Expr]:
        return self.variants[0]


def chain_of(statement: Statement, functions: set[str]) -> Chain:
    """Raises a Fault if the statement cannot be read whole. `functions` learns the functions that it defines."""
    if statement.fault:
        raise statement.fault
    try:
        return _chain(statement.items, statement.conditions, statement.caveats, functions)
    except Fault:
        raise
    except Refusal as refusal:
        raise Fault(str(refusal), statement.items[0]) from None
    except DECLINED:
        raise Fault("a part of it has no value as a real number", statement.items[0]) from None


def _chain(items: Items, conditions: list[Items], caveats: list[str], functions: set[str]) -> Chain:
    marks = [item for item in items if item.kind in ("relation", "arrow")]
    sides, relations = split(items, "relation", "arrow"), [mark.text for mark in marks]
    if len(sides) > 2 and not sides[-1]:
        sides, relations = sides[:-1], relations[:-1]
    for at in range(len(sides) - 2, 0, -1):
        if spelled(sides[at]) in ("...", ""):
            del sides[at], relations[at]
    for side, mark in zip(sides, [*marks, *marks[-1:]], strict=False):
        if not side:
            raise Fault(f"a side of '{mark.text}' is missing", mark)
    parser = Parser(functions)
    head = parser.value(sides[0])
    if (key := key_of(head)) and key.endswith(("()", "_")):
        functions.add(key)
    variants = [[head, *map(parser.value, sides[1:])]]
    kinds = sorted(parser.ambiguities)[:_MOST_AMBIGUITIES]
    for others in (chosen for count in range(1, len(kinds) + 1) for chosen in combinations(kinds, count)):
        try:
            variant = [*map(Parser(functions, frozenset(others)).value, sides)]
        except Refusal:
            continue
        variants += [variant] * (variant not in variants)
    chain = Chain(variants, relations, [(side[0].start, side[-1].end) for side in sides])
    chain.inner = [_chain(value, [when], [], functions) for value, when in list(parser.inner_chains)]
    for written in conditions:
        try:
            stated = condition(parser, written)
        except (Refusal, *DECLINED):
            stated = None
        if stated is None:
            parser.caveats.append(f"the condition '{spelled(written)[:40]}' is not understood")
        else:
            chain.conditions.append(stated)
    chain.caveats = list(dict.fromkeys([*caveats, *parser.caveats]))
    return chain
