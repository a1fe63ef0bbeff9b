"""The ratio of neighbouring terms, taken apart, and the closed form of its products."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import lru_cache

import sympy as sp
from sympy import Expr, Symbol

from symq.algebra.forms import merged
from symq.core.expressions import factorial, free_in, ranged, substitute
from symq.core.facts import Facts, at_most

_MAX_FACTORED_DEGREE = 12


@dataclass(frozen=True)
class Factored:
    """constant · Π(n + shift)^power · Π(top − n)^power · Π base^(n·slope) · rest."""

    variable: Symbol
    constant: Expr = sp.S.One
    rising: dict[Expr, Expr] = field(default_factory=dict)
    falling: dict[Expr, Expr] = field(default_factory=dict)
    exponential: dict[Expr, Expr] = field(default_factory=dict)
    rest: Expr = sp.S.One

    @property
    def moving(self) -> Expr:
        """All but the constant."""
        n = self.variable
        return sp.Mul(
            *((n + shift) ** power for shift, power in self.rising.items()),
            *((top - n) ** power for top, power in self.falling.items()),
            *(base ** (n * slope) for base, slope in self.exponential.items()),
            self.rest,
        )

    @property
    def expr(self) -> Expr:
        return self.constant * self.moving

    def times(self, factor: Expr) -> "Factored":
        return replace(self, constant=self.constant * factor)

    def turned(self, low: Expr, high: Expr, facts: Facts) -> "Factored":
        """The same, with each linear factor turned so that it is not negative from `low` to `high`."""
        rising, falling, sign = dict(self.rising), dict(self.falling), sp.S.One
        for table, other, is_negative in (
            (rising, falling, lambda shift: at_most(high, -shift, facts) and not at_most(-shift, low - 1, facts)),
            (falling, rising, lambda top: at_most(top, low - 1, facts)),
        ):
            for key in [key for key, power in table.items() if power.is_integer and is_negative(key)]:
                sign *= (-1) ** table[key]
                other[-key] = other.get(-key, 0) + table.pop(key)
        return replace(self, constant=sign * self.constant, rising=rising, falling=falling)


def linear_parts(expr: Expr, variable: Symbol) -> tuple[Expr, Expr] | None:
    """(intercept, slope), if the expression is linear in the variable."""
    if variable not in free_in(expr):
        return expr, sp.S.Zero
    if not expr.is_polynomial(variable) or variable in free_in(slope := expr.diff(variable)):
        return None
    return substitute(expr, {variable: 0}), slope


@lru_cache(maxsize=512)
def factored(expr: Expr, variable: Symbol) -> Factored:
    constant, rest = sp.S.One, sp.S.One
    tables: list[dict[Expr, Expr]] = [defaultdict(lambda: sp.S.Zero) for _ in range(3)]
    rising, falling, exponential = tables
    pending = [(expr, sp.S.One, False)]
    while pending:
        part, power, irreducible = pending.pop()
        base, exponent = part.as_base_exp()
        if variable not in free_in(part):
            constant *= part**power
        elif part.is_Mul and (power.is_integer or all(inner.is_nonnegative for inner in part.args)):
            pending += [(inner, power, irreducible) for inner in part.args]
        elif exponent != 1 and variable not in free_in(exponent):
            pending.append((base, power * exponent, irreducible))
        elif variable not in free_in(base) and (line := linear_parts(exponent, variable)):
            constant *= base ** (line[0] * power)
            exponential[base] += line[1] * power
        elif (line := linear_parts(part, variable)) and (line[1].is_positive or line[1].is_negative):
            scale = line[1] if line[1].is_positive else -line[1]
            constant *= scale**power
            (rising if line[1].is_positive else falling)[sp.expand_mul(line[0] / scale)] += power
        elif not irreducible and _can_factor(part, variable):
            pending.append((sp.factor(part), power, True))
        else:
            rest *= part**power
    rising, falling, exponential = ({key: power for key, power in table.items() if power != 0} for table in tables)
    return Factored(variable, constant, rising, falling, exponential, rest)


def _can_factor(expr: Expr, variable: Symbol) -> bool:
    powers = [abs(power.exp) for power in expr.atoms(sp.Pow) if power.exp.is_Integer]
    return bool(expr.is_Add and expr.is_rational_function(variable)) and sum(powers) <= _MAX_FACTORED_DEGREE


def closed_product(ratio: Factored, low: Expr, counter: Symbol) -> Expr:
    """The product of the ratio from low + 1 to n. What has no closed form stays a product over `counter`."""
    n = ratio.variable
    steps = n - low
    parts = [part**steps for part in (sp.Mul.make_args(ratio.constant) if ratio.exponential else [ratio.constant])]
    for shift, power in ratio.rising.items():
        rising = factorial(n + shift) / factorial(low + shift) if shift.is_integer else sp.rf(low + 1 + shift, steps)
        parts.append(rising**power)
    for top, power in ratio.falling.items():
        first = top - low - 1
        falling = factorial(first) / factorial(top - n - 1) if top.is_integer else sp.ff(first, steps)
        parts.append(falling**power)
    parts += [base ** (slope * steps * (n + low + 1) / 2) for base, slope in ratio.exponential.items()]
    if ratio.rest != 1:
        parts.append(ranged(sp.Product, substitute(ratio.rest, {n: counter}), (counter, low + 1, n)))
    return merged(sp.Mul(*parts))


def at(term: Expr, variable: Symbol, state: Expr) -> Expr:
    """One term of a sequence."""
    return merged(substitute(term, {variable: state}))
