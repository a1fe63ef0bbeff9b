"""Proof by exact algebra: an expression is zero if it is zero as a rational function of its irreducible parts.

The laws used are those of fields, of exponents, Γ(x + 1) = xΓ(x), and the linearity and shifting of sums.
Failing to prove says nothing.
"""

import math
from collections import Counter
from collections.abc import Hashable, Iterable
from fractions import Fraction
from functools import reduce
from operator import add, mul

import sympy as sp
from sympy import Basic, Expr
from sympy.core.relational import Relational

from symq.core.expressions import Opaque, free_in, substitute
from symq.core.facts import Facts, at_most, conjuncts, decide
from symq.core.quotients import ONE, Monomial, Quotient, TooLarge

_MAX_CASE_SPLITS = 3
_MAX_PEELED = 12


def is_zero(expr: Expr, facts: Facts = (), splits: int = _MAX_CASE_SPLITS) -> bool:
    for fact in facts:
        if isinstance(fact, sp.Eq) and fact.lhs.is_Symbol:
            expr = substitute(expr, {fact.lhs: fact.rhs})
    normaliser = _Normaliser()
    try:
        if not normaliser.quotient(expr, facts).top:
            return True
    except (TooLarge, ZeroDivisionError):
        return False
    open_cases = [case for case in normaliser.undecided if free_in(case) <= free_in(expr) and case not in facts]
    if not open_cases or not splits:
        return False
    return all(is_zero(expr, (*facts, case), splits - 1) for case in (open_cases[0], open_cases[0].negated))


class _Normaliser:
    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {}
        self._variables: list[frozenset[Basic]] = []
        self._done: dict[tuple[Basic, Facts], Quotient] = {}
        self._depth = 0
        self.undecided: list[Basic] = []

    def _atom(self, key: Hashable, variables: frozenset[Basic], exponent: int | Fraction = 1) -> Quotient:
        if key not in self._numbers:
            self._numbers[key] = len(self._variables)
            self._variables.append(variables)
        return Quotient.atom(self._numbers[key], exponent)

    def _variables_of(self, monomials: Iterable[Monomial]) -> frozenset[Basic]:
        return frozenset().union(*(self._variables[atom] for monomial in monomials for atom, _ in monomial))

    def quotient(self, expr: Basic, facts: Facts) -> Quotient:
        if (expr, facts) not in self._done:
            self._done[expr, facts] = self._convert(expr, facts)
        return self._done[expr, facts]

    def _convert(self, expr: Basic, facts: Facts) -> Quotient:
        if expr.is_Rational:
            return Quotient.number(expr.p if expr.q == 1 else Fraction(expr.p, expr.q))
        if expr in (sp.oo, -sp.oo, sp.zoo, sp.nan):
            raise ZeroDivisionError
        if expr.is_Add or expr.is_Mul:
            return reduce(add if expr.is_Add else mul, (self.quotient(part, facts) for part in expr.args))
        if expr.is_Pow or expr.func is sp.exp:
            base, exponent = expr.as_base_exp()
            return self._power(base, exponent, facts)
        if gammas := _as_gammas(expr):
            return reduce(mul, (self._gamma(argument, facts) ** power for argument, power in gammas))
        if expr.func in (sp.Sum, sp.Product) and len(expr.limits) == 1:
            return self._ranged(expr, facts)
        if (chosen := self._chosen_case(expr, facts)) is not None:
            return self.quotient(chosen, facts)
        if expr.is_Function and not isinstance(expr, Opaque) and all(isinstance(arg, Expr) for arg in expr.args):
            return self._atom((expr.func, *(self.quotient(arg, facts).key for arg in expr.args)), free_in(expr))
        return self._atom(expr, free_in(expr))

    def _chosen_case(self, expr: Basic, facts: Facts) -> Expr | None:
        if expr.func in (sp.Min, sp.Max) and len(expr.args) == 2:
            left, right = expr.args if expr.func is sp.Min else expr.args[::-1]
            if at_most(left, right, facts) or at_most(right, left, facts):
                return expr.args[0] if at_most(left, right, facts) else expr.args[1]
            self.undecided.append(sp.Le(left, right, evaluate=False))
        if expr.func is sp.Piecewise:
            for value, condition in expr.args:
                holds = decide(condition, facts)
                if holds is None:
                    relations = sorted(condition.atoms(Relational), key=sp.default_sort_key)
                    self.undecided += [relation for relation in relations if decide(relation, facts) is None]
                    return None
                if holds:
                    return value
        return None

    def _power(self, base: Expr, exponent: Expr, facts: Facts) -> Quotient:
        if exponent.is_Integer:
            return self.quotient(base, facts) ** int(exponent)
        if base.is_Mul and (exponent.is_integer or all(part.is_positive for part in base.args)):
            return reduce(mul, (self._power(part, exponent, facts) for part in base.args))
        is_power = base.is_Pow or base.func is sp.exp
        if is_power and (exponent.is_integer or (base.base.is_positive and base.exp.is_real)):
            return self._power(base.base, base.exp * exponent, facts)
        if base.is_Rational and base > 0 and not (base.is_prime or max(base.p, base.q) > 10**6):
            powers = (self._power(sp.Integer(p), exponent * times, facts) for p, times in sp.factorrat(base).items())
            return reduce(mul, powers, Quotient.number(1))
        whole, raised = self.quotient(base, facts), self.quotient(exponent, facts)
        if raised.bottom:
            return self._atom(("power", whole.key, raised.key), free_in(base) | free_in(exponent))
        result = Quotient.number(1)
        for monomial, coefficient in raised.top.items():
            if monomial == ONE and base.is_Symbol:
                result *= self._atom(base, free_in(base), coefficient)
                continue
            if monomial == ONE:
                result *= whole ** math.floor(coefficient)
                coefficient %= 1
            if coefficient:
                variables = free_in(base) | self._variables_of([monomial])
                result *= self._atom(("power", whole.key, monomial), variables, coefficient)
        return result

    def _gamma(self, argument: Expr, facts: Facts) -> Quotient:
        shift = math.floor(argument.as_coeff_Add(rational=True)[0])
        root = argument - shift
        if root == 0 and 0 < shift < 1000:
            return Quotient.number(math.factorial(shift - 1))
        if root == 0 or abs(shift) > _MAX_PEELED:
            root, shift = argument, 0
        result = self._atom(("gamma", self.quotient(root, facts).key), free_in(root))
        for step in range(min(shift, 0), max(shift, 0)):
            result *= self.quotient(root + step, facts) ** (1 if shift > 0 else -1)
        return result

    def _ranged(self, expr: Basic, facts: Facts) -> Quotient:
        ((variable, low, high),) = expr.limits
        combine, unit = (add, 0) if expr.func is sp.Sum else (mul, 1)
        length = high - low + 1
        extra = 0 if high is sp.oo else int(length.as_coeff_Add(rational=True)[0])
        if not 0 <= extra <= _MAX_PEELED or not at_most(sp.S.Zero, length - extra, facts):
            extra = 0
        peeled = [self.quotient(substitute(expr.function, {variable: high - at}), facts) for at in range(extra)]
        if length != extra:
            peeled.append(self._from_zero(expr, length - extra, facts))
        return reduce(combine, peeled, Quotient.number(unit))

    def _from_zero(self, expr: Basic, length: Expr, facts: Facts) -> Quotient:
        """The sum or product of `length` terms, over a standard variable that starts at 0."""
        ((variable, low, _),) = expr.limits
        self._depth += 1
        counter = sp.Symbol(f"#{self._depth}", integer=True, nonnegative=True)
        inside = facts if length is sp.oo else conjuncts(*facts, sp.Le(counter, length - 1, evaluate=False))
        body = self.quotient(substitute(expr.function, {variable: counter + low}), inside)
        self._depth -= 1
        size = length if length is sp.oo else self.quotient(length, facts).key
        if expr.func is sp.Product:
            return self._atom(("product", counter, body.key, size), free_in(expr))
        below = Counter({f: times for f, times in body.bottom.items() if counter in self._variables_of(dict(f))})
        total = Quotient.number(0)
        for monomial, coefficient in body.top.items():
            moving = frozenset(item for item in monomial if counter in self._variables[item[0]])
            variables = self._variables_of([moving, *(term for factor in below for term, _ in factor)])
            key = ("sum", counter, moving, frozenset(below.items()), size)
            outside = Quotient({monomial - moving: coefficient}, body.bottom - below)
            total += outside * self._atom(key, variables - {counter} | free_in(length))
        return total


def _as_gammas(expr: Basic) -> list[tuple[Expr, int]]:
    if expr.func in (sp.gamma, sp.factorial):
        return [(expr.args[0] + (1 if expr.func is sp.factorial else 0), 1)]
    if expr.func is sp.RisingFactorial:
        return [(sp.Add(*expr.args), 1), (expr.args[0], -1)]
    if expr.func in (sp.FallingFactorial, sp.binomial):
        top, count = expr.args
        return [(top + 1, 1), (top - count + 1, -1), *([(count + 1, -1)] if expr.func is sp.binomial else [])]
    return []
