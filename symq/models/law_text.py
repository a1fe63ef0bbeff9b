"""Read a distribution: `uniform(a,b)`, `density(2*t, 0, 1)`, `transform(mu/(mu+s))`, or a bare formula."""

import re
from collections.abc import Callable
from itertools import pairwise

import sympy as sp
from sympy import Expr, Symbol

from symq.core.document import prose
from symq.core.errors import SymqError, quoted, unknown_name
from symq.core.expressions import free_in, substitute
from symq.core.facts import resolved
from symq.core.symbols import count, positive
from symq.models import laws
from symq.models.laws import BATCH, Law, Piece, Role, X
from symq.reading.expressions import read_expression
from symq.reading.limits import MAX_LENGTH, MAX_PHASES
from symq.reading.names import HIGHER_MOMENT
from symq.reading.vocabulary import FUNCTIONS

_CALL = re.compile(r"\s*([A-Za-z][A-Za-z_-]{2,})\s*[(:](.*)", re.DOTALL)
_TIMES: dict[str, tuple[Callable[..., Law], str]] = {
    "exponential": (laws.exponential, "rate"),
    "deterministic": (laws.deterministic, "length"),
    "erlang": (laws.gamma, "k, rate"),
    "gamma": (laws.gamma, "shape, rate"),
    "uniform": (laws.uniform, "a, b"),
}
_SIZES: dict[str, tuple[Callable[..., Law], str]] = {
    "deterministic": (laws.deterministic, "size"),
    "geometric": (laws.geometric, "p"),
}
_OTHER_TIMES = ("hyperexp", "phase", "density", "transform")
_SYNONYMS = {"hyperexponential": "hyperexp", "phase-type": "phase", "phasetype": "phase", "phase_type": "phase"}
_SYNONYMS |= {"pdf": "density", "lst": "transform", "laplace": "transform", "constant": "deterministic"}


def read_law(given: object, role: Role) -> Law:
    text = str(given).strip()
    if text in ("G", "GI", "general"):
        return laws.general(role)
    return _Reader(role, text).law()


def _split(text: str) -> list[str]:
    """At the commas that stand in no bracket."""
    parts, depth = [""], 0
    for char in text:
        depth += (char in "([{") - (char in ")]}")
        if char == "," and not depth:
            parts.append("")
        else:
            parts[-1] += char
    return parts


class _Reader:
    def __init__(self, role: Role, text: str) -> None:
        self.role, self.text, self.what = role, text, f"the {role.noun}"

    def error(self, cause: str) -> SymqError:
        return SymqError(f"Cannot read {self.what} {quoted(self.text)}: {cause}.")

    def value(self, text: str, variables: str = "", whole: bool = False) -> Expr:
        def symbol(name: str) -> Symbol:
            if name in tuple(variables):
                return X
            if HIGHER_MOMENT.fullmatch(name):
                raise self.error(f"{name} is the name of a moment")
            # Each priority class has its own copy of a letter.
            return (count if whole else positive)(name if "_" in name else name + self.role.label)

        return read_expression(text, self.what, symbol)

    def law(self) -> Law:
        call = _CALL.fullmatch(self.text) if len(self.text) <= MAX_LENGTH else None
        name = _SYNONYMS.get(call[1].lower(), call[1].lower()) if call else ""
        table = _SIZES if self.role == BATCH else _TIMES
        known = [*table, *(["pgf"] if self.role == BATCH else _OTHER_TIMES)]
        if call is None or name not in known:
            if call and name not in (*FUNCTIONS, "lambda", "lam", "alpha", "beta", "theta"):
                raise unknown_name("distribution", name, known, f"The distributions are {', '.join(known)}.")
            return self._bare()
        bracketed = self.text[call.start(2) - 1] == "("
        if bracketed and not call[2].endswith(")"):
            raise self.error("it must end in a closing bracket")
        arguments = _split(call[2][:-1] if bracketed else call[2])
        if name in table:
            return self._named(name, *table[name], arguments)
        if name in ("hyperexp", "phase"):
            return self._hyperexponential(arguments) if name == "hyperexp" else self._phase_type(arguments)
        if len(arguments) not in ((1, 3) if name == "density" else (1,)):
            raise self.error(f"write {name}(formula)" + " or density(formula, from, to)" * (name == "density"))
        return self._density(*arguments) if name == "density" else self._transform(arguments[0])

    def _positive(self, text: str, whole: bool = False, may_be_zero: bool = False) -> Expr:
        value = self.value(text, whole=whole)
        if value.is_finite is False or value.is_negative or (value == 0 and not may_be_zero):
            raise self.error(f"{quoted(text.strip())} must be positive and finite")
        if whole and not value.is_integer:
            raise self.error(f"{quoted(text.strip())} must be a whole number")
        return value

    def _named(self, name: str, make: Callable[..., Law], usage: str, arguments: list[str]) -> Law:
        roles = usage.split(", ")
        if len(arguments) != len(roles):
            raise self.error(f"write {name}({usage})")
        pairs = zip(arguments, roles, strict=True)
        return make(self.role, *(self._positive(text, role in ("k", "size"), role == "a") for text, role in pairs))

    def _hyperexponential(self, arguments: list[str]) -> Law:
        branches, is_even = (len(arguments) + 1) // 2, len(arguments) % 2 == 0
        if is_even or not 2 <= branches <= MAX_PHASES:
            raise self.error(f"write hyperexp(p, rate1, rate2), or k − 1 probabilities and then k ≤ {MAX_PHASES} rates")
        weights = [self._positive(text, may_be_zero=True) for text in arguments[: branches - 1]]
        return laws.hyperexponential(self.role, weights, [self._positive(text) for text in arguments[branches - 1 :]])

    def _phase_type(self, arguments: list[str]) -> Law:
        usage = self.error(
            f"write phase([1, 0], [[-2, 1], [0, -3]]), with a square matrix of at most {MAX_PHASES} rows"
        )

        def items(text: str) -> list[str]:
            if not text.strip().startswith("[") or not text.strip().endswith("]"):
                raise usage
            return _split(text.strip()[1:-1])

        if len(arguments) != 2:
            raise usage
        start, *rows = ([*map(self.value, items(row))] for row in (arguments[0], *items(arguments[1])))
        if any(len(row) != len(rows) for row in (start, *rows)) or len(rows) > MAX_PHASES:
            raise usage
        return laws.phase_type(self.role, start, rows)

    def _bare(self) -> Law:
        names = {symbol.name.removesuffix(self.role.label) for symbol in free_in(self.value(self.text))}
        if self.role == BATCH:
            return (
                self._transform(self.text) if "z" in names else self._named("", *_SIZES["deterministic"], [self.text])
            )
        if names & {"t", "x"}:
            return self._density(self.text)
        if "s" in names:
            return self._transform(self.text)
        raise self.error("name a distribution, as in deterministic(2), or give a density in t or a transform in s")

    def _transform(self, text: str) -> Law:
        transform = self.value(text, "z" if self.role == BATCH else "s")
        if X not in free_in(transform):
            raise self.error(f"a transform is a function of {'z' if self.role == BATCH else 's'}")
        if self.role == BATCH and substitute(transform, {X: 0}) != 0:
            raise self.error("a batch holds at least one customer, so its generating function is 0 at z = 0")
        return Law(self.role, prose("independent, with the transform given below"), transform=transform, is_users=True)

    def _density(self, text: str, low: str = "0", high: str = "inf") -> Law:
        density = self.value(text, "t")
        density = density if X in free_in(density) else self.value(text, "x")
        ends = [self._positive(low, may_be_zero=True), self.value(high)]
        return Law(
            self.role, prose("independent, with the density given below"), self._pieces(density, *ends), is_users=True
        )

    def _pieces(self, density: Expr, low: Expr, high: Expr) -> tuple[Piece, ...]:
        """Cut the range wherever the formula changes."""
        gaps = [part.lhs - part.rhs for part in density.atoms(sp.Rel)] + [
            part.args[0] for part in density.atoms(sp.Abs)
        ]
        gaps += [part.args[0] - part.args[1] for part in density.atoms(sp.Min, sp.Max)]
        if not all(gap.is_polynomial(X) and sp.degree(gap, X) == 1 for gap in gaps):
            raise self.error("its cases must turn on linear conditions, such as t < 2")
        roots = {-substitute(gap, {X: 0}) / gap.diff(X) for gap in gaps}
        try:
            cuts = [low, *sorted(cut for cut in roots if cut > low and cut < high), high]
            if (high - low).is_nonpositive:
                raise self.error("its range is empty")
        except TypeError:
            raise self.error("the order of its thresholds must be clear; use density(formula, from, to)") from None
        density = density.replace(sp.Abs, lambda inner: sp.Max(inner, -inner))
        pieces = []
        for start, end in pairwise(cuts):
            middle = start + 1 if end is sp.oo else (start + end) / 2
            chosen = density.xreplace({part: part.subs(X, middle) for part in density.atoms(sp.Rel)})
            chosen = chosen.replace(
                lambda part: isinstance(part, sp.Min | sp.Max),
                lambda part, x=middle: next((a for a in part.args if a.subs(X, x) == part.subs(X, x)), part),
            )
            pieces += [Piece(resolved(chosen, ()), start, end)] if chosen != 0 else []
        if not pieces:
            raise self.error("it integrates to 0, not to 1")
        return tuple(pieces)
