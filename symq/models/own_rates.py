"""Rates that the user writes: which letters are whole numbers, and how many servers the rates imply."""

from collections.abc import Callable, Collection
from dataclasses import replace

import sympy as sp
from sympy import Basic, Expr, Symbol
from sympy.core.relational import Relational

from symq.core.document import prose
from symq.core.errors import SymqError
from symq.core.expressions import free_in, walk
from symq.core.symbols import count, n, positive, unused_name
from symq.models.birth_death import BirthDeath
from symq.models.laws import SERVICE, exponential
from symq.models.markovian import GENERAL_BIRTH, GENERAL_DEATH
from symq.reading.expressions import read_expression
from symq.reading.names import GREEK
from symq.reading.values import read_value

_ALWAYS_WHOLE = ("c", "K", "N")
# A larger threshold becomes a letter with a fixed value: 200! and 200^200 are not to be written out.
_LARGEST_WRITTEN_THRESHOLD = 12
_ONE_SERVER = "The rates do not show how many servers there are, so one is assumed; the option 'servers' sets it."


def read_rates(texts: dict[str, object], whole: Collection[str] = ()) -> dict[str, Expr]:
    """Read expressions in the state n, by what each is called in messages. Thresholds of n become whole numbers."""

    def read_all(integers: Collection[str]) -> dict[str, Expr]:
        def symbol(name: str) -> Symbol:
            return n if name == "n" else count(name) if name in integers else positive(name)

        return {what: _read(text, what, symbol) for what, text in texts.items()}

    known = {*_ALWAYS_WHOLE, *whole}
    rates = read_all(known)
    found = {threshold.name for rate in rates.values() for threshold in _thresholds(rate) if threshold.is_Symbol}
    found = {name for name in found if name.partition("_")[0] not in GREEK}  # Greek letters are rates.
    return rates if found <= known else read_all(known | found)


def _read(text: object, what: str, symbol: Callable[[str], Symbol]) -> Expr:
    if isinstance(text, Expr) and text.free_symbols:
        rate = text.xreplace({old: symbol("lambda" if old.name == "lam" else old.name) for old in text.free_symbols})
        rate = rate.xreplace({number: read_value(number, what) for number in rate.atoms(sp.Float)})
    else:
        rate = read_expression(text, what, symbol) if isinstance(text, str) else read_value(text, what)
    if rate.has(sp.oo, -sp.oo):
        raise SymqError(f"{what.capitalize()} must be finite.")
    return rate


def _thresholds(rate: Expr) -> list[Expr]:
    """The states at which something linear in n changes sign: c in min(n, c), and N in N − n or 1 − n/N."""
    gaps: list[Expr] = []
    for part in walk(rate):
        if isinstance(part, Relational):
            gaps.append(part.lhs - part.rhs)
        elif isinstance(part, sp.Min | sp.Max):
            gaps += [first - part.args[-1] for first in part.args[:-1]]
        elif part.is_Add:
            gaps.append(part)
    roots = []
    for gap in gaps:
        if n in free_in(gap) and gap.is_polynomial(n) and n not in free_in(slope := gap.diff(n)) and slope != 0:
            root = sp.expand_mul(-gap.xreplace({n: sp.S.Zero}) / slope)
            roots.append(root if root.is_Number else root.as_coeff_Add(rational=True)[1])
    return roots


def parameters_in(*rates: Basic) -> dict[str, Symbol]:
    symbols = frozenset().union(*map(free_in, rates)) - {n}
    return {
        symbol.name: symbol for symbol in sorted(symbols, key=lambda symbol: (symbol.is_integer or False, symbol.name))
    }


def own_process(birth: object, death: object, capacity: int | str | None, servers: int | str | None) -> BirthDeath:
    """`servers` is "" if the user has not said. A rate that is None stays general."""
    texts = {what: text for what, text in (("the birth rate", birth), ("the death rate", death)) if text is not None}
    rates = read_rates(texts, [size for size in (capacity, servers) if isinstance(size, str)])
    births, deaths = rates.get("the birth rate", GENERAL_BIRTH), rates.get("the death rate", GENERAL_DEATH)
    process = BirthDeath(
        name="birth-death",
        title=prose("A birth–death process"),
        story=prose("Customers arrive and leave one at a time, at rates that depend only on how many are present."),
        parameters=parameters_in(births, deaths),
        birth=births,
        attempts=births,
        death=deaths,
        servers=sp.S.One,
    )
    process = _with_letters(process)
    process, places = _size(process, capacity, "K")
    if servers == "":
        implied = _implied_servers(process.death)
        process, stated = replace(process, queue_caveat=None if implied else _ONE_SERVER), implied or sp.S.One
    else:
        process, stated = _size(process, servers, "c")
    each = process.death / (1 if stated == 1 else sp.Min(n, stated))
    service = None if n in free_in(each) else exponential(SERVICE, each)
    return replace(process, capacity=places, servers=stated, service=service)


def _size(process: BirthDeath, size: int | str | None, usual: str) -> tuple[BirthDeath, Expr]:
    if size is None:
        return process, sp.oo
    if size == "n":
        raise SymqError("n is the state, so it cannot be the capacity or the number of servers.")
    if isinstance(size, str):
        return replace(process, parameters={usual: count(size), **process.parameters, size: count(size)}), count(size)
    if usual == "c" and size <= _LARGEST_WRITTEN_THRESHOLD:
        return process, sp.Integer(size)
    same = [symbol for symbol, value in process.fixed.items() if value == size]
    return (process, same[0]) if same else _with_letter(process, size, usual)


def _with_letter(process: BirthDeath, value: int, *preferred: str) -> tuple[BirthDeath, Symbol]:
    letter = count(unused_name((*preferred, "m"), process.parameters))
    parameters, fixed = {**process.parameters, letter.name: letter}, {**process.fixed, letter: sp.Integer(value)}
    return replace(process, parameters=parameters, fixed=fixed), letter


def _with_letters(process: BirthDeath) -> BirthDeath:
    """Give letters to large whole thresholds."""
    for rate, usual in ((process.death, "c"), (process.birth, "N")):
        for threshold in dict.fromkeys(_thresholds(rate)):
            if (
                threshold.is_Integer
                and threshold > _LARGEST_WRITTEN_THRESHOLD
                and threshold not in process.fixed.values()
            ):
                is_usual = rate.has(sp.Min(n, threshold)) if usual == "c" else not rate.has(sp.Piecewise)
                process, letter = _with_letter(process, int(threshold), *([usual] if is_usual else []))
                birth, death = (_lettered(old, threshold, letter) for old in (process.birth, process.death))
                process = replace(process, birth=birth, attempts=birth, death=death)
    return process


def _lettered(rate: Basic, threshold: Expr, letter: Symbol) -> Basic:
    """Replace the number where it is compared with n or n is taken from it, and nowhere else."""
    if n not in free_in(rate) or not rate.args:
        return rate
    parts = [_lettered(part, threshold, letter) for part in rate.args]
    if isinstance(rate, Relational | sp.Min | sp.Max):
        parts = [letter if part == threshold else part for part in parts]
    elif rate.is_Add and n not in free_in(slope := rate.diff(n)) and sp.expand_mul(rate - slope * (n - threshold)) == 0:
        return slope * (n - letter) if slope.is_positive else -slope * (letter - n)
    return rate.func(*parts)


def _implied_servers(death: Expr) -> Expr | None:
    """c, if the death rate is proportional to n up to a state c and then grows by another rule."""
    if n not in free_in(death):
        return sp.S.One
    if n not in free_in(sp.cancel(death / n) if death.is_polynomial(n) else death):
        return sp.oo
    for threshold in _thresholds(death):
        for servers in (threshold, threshold - 1):
            if servers.is_integer and not servers.is_nonpositive and _is_proportional_up_to(death, servers):
                return servers
    return None


def _is_proportional_up_to(death: Expr, servers: Expr) -> bool:
    examples = {
        symbol: sp.Integer(5 + 4 * at) for at, symbol in enumerate(parameters_in(death).values()) if symbol.is_integer
    }
    last = servers.xreplace(examples)
    if not last.is_Integer or not 1 < last < 100:
        return False
    shares = [sp.expand(death.xreplace({**examples, n: sp.Integer(state)}) / state) for state in range(1, last + 2)]
    return len(set(shares[:-1])) == 1 and shares[-1] != shares[0]
