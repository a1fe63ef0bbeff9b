"""The one small edit that mends a wrong link, if there is one."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations, islice

import sympy as sp
from sympy import Basic, Expr

from symq.checking.links import Outcome, compared
from symq.checking.readings import Reading
from symq.checking.rounding import excuse_for
from symq.core.errors import NotComputable
from symq.core.expressions import factorial, free_in, ranged, rebuilt
from symq.reading.notes.names import Decimal, Unit, applied, is_numeric, key_of, name
from symq.rendering.text_signs import to_text

_MOST_EDITS = 500
_MOST_READINGS = 24
_SIBLINGS = {
    "lambda": ("lambda_eff", "mu"),
    "mu": ("lambda",),
    "L": ("L_q",),
    "L_q": ("L",),
    "W": ("W_q",),
    "W_q": ("W",),
}
Edit = tuple[Basic, str, tuple[Basic, ...]]  # The new part, and what to say, with a place for each expression.


@dataclass(frozen=True)
class Mend:
    sides: tuple[Basic, Basic]
    advice: str
    reading: Reading
    failed: Outcome
    weight: int  # 2 for a sign, a limit or a power; 1 for a term or factor of a long formula; else 0.

    @property
    def is_telling(self) -> bool:
        """False for an edit so loose that it would also turn one quantity into another."""
        return self.weight > 0

    @property
    def is_structural(self) -> bool:
        """False for an edit that may be all the difference between two models."""
        return self.weight > 1

    def bears_out(self, use: Basic) -> bool:
        """Whether it is evidence for a guess at what a name means. It is none if it makes a letter idle."""
        chosen = self.reading.chosen
        letters = [own for own in {use, *free_in(sp.Tuple(*self.sides))} if own.is_Symbol and own in chosen]
        doubled = (
            (self.sides[0].xreplace({own: 2 * own}), self.sides[1].xreplace({own: 2 * own}))
            for own in letters
            if chosen[own].kind in ("parameter", "load")
        )
        return self.is_telling and not any(_meets(self.reading, self.failed, pair) for pair in doubled)


def _local(part: Basic, letters: list[Basic]) -> Iterator[Edit]:
    """The edits of one part, without entering it."""
    if part.is_Add:
        for term in part.args:
            yield part - 2 * term, "change the sign of {}", (_unsigned(term),)
        yield -part, "turn {} round", (part,)
    if isinstance(part, sp.Sum | sp.Product):
        (counter, low, high), noun = part.limits[0], "sum" if part.func is sp.Sum else "product"
        steps = [1, -1, *(letter + more for letter in letters if key_of(letter) in tuple("nkim") for more in (0, 1, 2))]
        for step in steps:
            yield (
                ranged(part.func, part.function, (counter, low + step, high)),
                f"start the {noun} at {{}}",
                (low + step,),
            )
        for step in (1, -1) if high is not sp.oo else ():
            last = part.function.xreplace({counter: high + step})
            yield ranged(part.func, part.function, (counter, low, high + step)), f"end the {noun} with {{}}", (last,)
    if part.is_Pow or part.func is sp.exp:
        base, exponent = part.as_base_exp()
        sign = -1 if exponent.is_negative else 1
        for changed in dict.fromkeys([exponent + 1, exponent - 1, sp.Integer(sign), -exponent]):
            if changed not in (exponent, 0):
                yield base**changed, "write {} for {}", (base ** (sign * changed), base ** (sign * exponent))
    if isinstance(part, sp.factorial):
        yield part.args[0], "drop the factorial in {}", (part,)
    if isinstance(part, sp.factorial | sp.besseli) or (key_of(part) and part.args):
        for step in (1, -1):
            moved = rebuilt(part, [part.args[0] + step, *part.args[1:]])
            yield moved, "write {} for {}", (moved, part)
    if part.is_Mul:
        plain_letters = [factor for factor in part.args if factor.is_Symbol]
        for first, second in combinations(plain_letters, 2):
            for power in [*letters, 2]:
                raised = sp.Pow(first * second, power, evaluate=False)
                yield part / (first * second) * raised, "raise {} to the power {}", (first * second, sp.S(power))
    if part.is_Symbol and not isinstance(part, Decimal | Unit):
        yield from (
            (part**power, "raise {} to the power {}", (part, sp.S(power))) for power in [2, *letters] if power != part
        )
        yield from ((name(other), "write {} for {}", (name(other), part)) for other in _SIBLINGS.get(part.name, ()))
        if part.is_integer or key_of(part) in tuple("nkjmcsKN"):
            yield from ((new, "write {} for {}", (new, part)) for new in (part + 1, part - 1, factorial(part)))
    if part.is_Rational and part != -1:
        yield from (
            (new, "write {} for {}", (new, part)) for new in (part + 1, part - 1, 2 * part, part / 2) if new != 0
        )


def _unsigned(term: Expr) -> Expr:
    return -term if term.could_extract_minus_sign() else term


def _everywhere(
    expr: Basic, letters: list[Basic], local: Callable[[Basic, list[Basic]], Iterator[Edit]] = _local
) -> Iterator[Edit]:
    yield from local(expr, letters)
    if isinstance(expr, sp.Sum | sp.Product | sp.Integral):
        inner = _everywhere(expr.function, [*letters, expr.limits[0][0]], local)
        yield from ((ranged(expr.func, new, *expr.limits), words, parts) for new, words, parts in inner)
    elif isinstance(expr, Expr) and not key_of(expr) and not isinstance(expr, sp.Piecewise | sp.Limit):
        for at, part in enumerate(expr.args):
            if isinstance(part, Expr) and not (expr.is_Pow and at == 1 and part.is_Number):
                for new, words, parts in _everywhere(part, letters, local):
                    yield rebuilt(expr, [*expr.args[:at], new, *expr.args[at + 1 :]]), words, parts


def _of_terms(part: Basic, letters: list[Basic]) -> Iterator[Edit]:
    if part.is_Add:
        yield from ((part - term, "drop the term {}", (term,)) for term in part.args)
        yield from ((part + step, "write {} for {}", (part + step, part)) for step in (1, -1))


def _of_factors(part: Basic, letters: list[Basic]) -> Iterator[Edit]:
    for factor in part.args if part.is_Mul else ():
        if factor != -1:
            yield (
                part / factor,
                "drop the factor {}",
                (factor if not factor.is_Pow or not factor.exp.is_negative else 1 / factor,),
            )


def _edits(side: Basic, letters: list[Basic], names: list[Basic]) -> Iterator[tuple[Edit, int]]:
    lam, mu, rho = name("lambda"), name("mu"), name("rho")
    yield from ((edit, 2) for edit in _everywhere(side, letters))
    yield from ((edit, 1) for edit in _everywhere(side, letters, _of_terms))
    if side.has(lam) and side.has(mu):
        yield (side.xreplace({lam: mu, mu: lam}), "swap {} and {}", (lam, mu)), 2
    yield from ((edit, sp.count_ops(side) > 5) for edit in _everywhere(side, letters, _of_factors))
    yield (-side, "change the sign", ()), 2
    lost = dict.fromkeys(
        [sp.Integer(2), *names, lam, mu, rho, 1 - rho, *map(factorial, letters), applied("p", sp.S.Zero)]
    )
    for term in sp.Add.make_args(side):
        for factor in lost:
            what = ("multiply {} by {}", "divide {} by {}") if side.is_Add else ("multiply by {1}", "divide by {1}")
            for new, words in zip((term * factor, term / factor), what, strict=True):
                yield (side - term + new, words, (term, factor)), sp.count_ops(side) > 7


def mend(failures: list[tuple[Reading, Outcome]], relation: str) -> Mend | None:
    """`failures` holds the failure of one link under each reading."""
    usable = [
        (reading, failed) for reading, failed in failures[:_MOST_READINGS] if failed.verdict and failed.verdict.at
    ]
    for position in (1, 0):
        for side in dict.fromkeys(failed.sides[position] for _, failed in usable):
            if not key_of(side) and not is_numeric(side):
                own = [pair for pair in usable if pair[1].sides[position] == side]
                if found := _mended(own, position, relation):
                    return found
    return None


def _mended(failures: list[tuple[Reading, Outcome]], position: int, relation: str) -> Mend | None:
    sides = failures[0][1].sides
    names = sorted((use for use in free_in(sp.Tuple(*sides)) if not isinstance(use, Decimal | Unit)), key=str)
    letters = [use for use in names if key_of(use) in tuple("nkjimcsKN")]
    names = [use for use in names if use != sides[1 - position]]
    seen = {sides[position], sides[1 - position]}
    for (new, words, parts), weight in islice(_edits(sides[position], letters, names), _MOST_EDITS):
        if new in seen or new.has(sp.zoo, sp.nan):
            continue
        seen.add(new)
        for reading, failed in failures:
            pair = (failed.sides[0], new) if position else (new, failed.sides[1])
            if _meets(reading, failed, pair) and compared(reading, *pair, failed.facts, relation).status == "same":
                return Mend(pair, words.format(*map(to_text, parts)), reading, failed, weight)
    return None


def _meets(reading: Reading, failed: Outcome, pair: tuple[Basic, Basic]) -> bool:
    """A quick look at the one point where the link failed."""
    assert failed.verdict and failed.verdict.at
    at = failed.verdict.at
    reading.prepared(*pair)
    limit, at.max_terms = at.max_terms, 700  # An edit may well make a series diverge.
    try:
        left, right = (at.numbers.rounded(at(side)) for side in pair)
    except (NotComputable, TypeError):
        return False
    finally:
        at.max_terms = limit
    excuse = excuse_for(*pair, False, reading.context) if abs(left - right) < abs(left) / 10 else None
    return bool(abs(left - right) <= abs(left) * 1e-25 or (excuse and excuse(at)))
