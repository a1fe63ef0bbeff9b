"""Textbook forms: ρ/(1 − ρ) rather than −ρ/(ρ − 1). These choose how a value is written; the kernel checks each use."""

from collections import defaultdict
from functools import lru_cache
from itertools import permutations

import sympy as sp
from sympy import Basic, Expr

from symq.core.display import Cases, plain
from symq.core.errors import NotComputable
from symq.core.expressions import factorial, free_in, is_name, ranged, rebuilt, substitute, walk
from symq.core.facts import Facts, is_positive, resolved
from symq.core.numeric import Evaluator

# Factoring is exponential in the worst case, so large expressions are left as they are.
_MAX_FACTORED_SIZE = 160
_MAX_FACTORED_DEGREE = 14
_MAX_FACTORED_ATOMS = 8
_MAX_MERGED_FACTORS = 5


@lru_cache(maxsize=8192)
def size(expr: Basic) -> int:
    """Roughly the number of signs that a reader has to take in."""
    if not expr.args or is_name(expr):
        return 1 + (len(str(expr.p)) // 3 if expr.is_Rational and abs(expr.p) < 10**99 else 0)
    if expr.is_Mul:
        return sum(size(part) for part in expr.args if part != -1)
    if expr.is_Pow and expr.exp == -1:
        return size(expr.base)
    if isinstance(expr, sp.Piecewise | Cases):
        return max(size(case[0]) for case in expr.args) + 2
    if expr.is_Add:
        # Alone in a sum, 1/a shows its 1.
        return sum(size(term) + 1 + (sp.numer(term) in (1, -1) and not term.is_Atom) for term in expr.args) - 1
    return sum(map(size, expr.args)) + (1 if expr.is_Function else 0)


def tidy(expr: Expr, facts: Facts = ()) -> Expr:
    """The shortest of a few equal forms, with brackets turned so that they are positive in light traffic."""
    expr = resolved(plain(expr), facts)
    if expr.has(sp.Piecewise) and (split := _by_cases(expr, facts)) is not None:
        return split
    return _turned(_tidy(expr), facts)


def _turned(expr: Expr, facts: Facts) -> Expr:
    """Turn the brackets that the facts show to be negative, and one more if that removes a leading minus."""
    if not expr.is_Mul:
        return expr
    sign, parts = sp.S.One, [list(part.as_base_exp()) if part.is_Pow else [part, sp.S.One] for part in expr.args]
    brackets = [part for part in parts if part[0].is_Add and part[1].is_Integer]
    for part in brackets:
        if is_positive(-part[0], facts):
            sign, part[0] = sign * (-1) ** part[1], -part[0]
    doubtful = [part for part in brackets if part[1].is_odd and not is_positive(part[0], facts)]
    if doubtful and expr.could_extract_minus_sign() == (sign == 1):
        sign, doubtful[0][0] = -sign, -doubtful[0][0]
    return sp.Mul(sign, *(base**exponent for base, exponent in parts))


@lru_cache(maxsize=1024)
def _tidy(expr: Expr) -> Expr:
    if not expr.args or is_name(expr):
        return expr
    if isinstance(expr, sp.Sum | sp.Product):
        return ranged(expr.func, merged(expr.function), *expr.limits)
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow):
        return expr
    forms = [merged(expr)]
    if expr.has(sp.Add) and (factored := _factored(expr)) is not None:
        forms.insert(0, merged(factored))
    if expr.is_Add and len(expr.args) <= 6:
        forms.append(sp.Add(*map(_tidy, expr.args)))
        forms.append(_by_denominators(expr))
    sums = [part for part in sp.Mul.make_args(expr) if part.is_Add]
    if expr.is_Mul and len(sums) == 1 and len(sums[0].args) <= 4:
        spread = sp.Add(*(merged(term * (expr / sums[0])) for term in sums[0].args))
        forms += [spread, _by_denominators(spread)]
    return min(forms, key=size)


def _by_denominators(total: Expr) -> Expr:
    """N − (1 − π_0)/a."""
    groups = defaultdict(list)
    for term in sp.Add.make_args(total):
        top, bottom = sp.fraction(term)
        groups[bottom].append(top)
    return sp.Add(*(merged(sp.Mul(sp.Add(*tops), 1 / bottom)) for bottom, tops in groups.items()))


def _by_cases(expr: Expr, facts: Facts) -> Expr | None:
    """One list of cases for the whole expression, if all its lists turn on the same conditions."""
    lists = [part for part in walk(expr) if isinstance(part, sp.Piecewise)]
    conditions = {tuple(case.cond for case in part.args) for part in lists}
    if len(conditions) > 1 or not free_in(sp.Tuple(*next(iter(conditions)))) <= free_in(expr):
        return None
    if any(part.has(sp.Piecewise) for part in walk(expr) if isinstance(part, sp.Sum | sp.Product)):
        return None
    cases = []
    for position, condition in enumerate(shown := conditions.pop()):
        value = expr.xreplace({part: part.args[position].expr for part in lists})
        if condition is sp.true and len(shown) == 2:
            condition = shown[0].negated
        if isinstance(condition, sp.Eq) and condition.lhs.is_Symbol:
            value = substitute(value, {condition.lhs: condition.rhs})
        cases.append((tidy(value, facts), condition))
    return Cases(*cases)


def _factored(expr: Expr) -> Expr | None:
    """Factor over placeholders for all that is not a rational function of symbols."""
    placeholders: dict[Expr, Expr] = {}

    def hidden(part: Expr) -> Expr:
        if part.is_Symbol or part.is_Rational:
            return part
        if part.is_Add or part.is_Mul:
            return part.func(*map(hidden, part.args))
        base, exponent = part.as_base_exp()
        if part.is_Pow and exponent.is_Integer and abs(exponent) <= _MAX_FACTORED_DEGREE:
            return hidden(base) ** exponent
        shift, moving = exponent.as_coeff_Add()
        if shift and moving:
            return hidden(base**shift) * hidden(base**moving)
        if exponent.is_Add and (base is sp.E or not exponent.is_integer):
            return sp.Mul(*(hidden(base**term) for term in exponent.args))
        if exponent.could_extract_minus_sign():
            return 1 / hidden(base**-exponent)
        return placeholders.setdefault(part, sp.Symbol(f"#{len(placeholders)}"))

    if size(expr) > _MAX_FACTORED_SIZE or expr.has(sp.oo):
        return None
    rational = hidden(expr)
    if len(rational.free_symbols) > _MAX_FACTORED_ATOMS:
        return None
    restore = {symbol: part for part, symbol in placeholders.items()}
    return sp.Mul(*(_collected(part).xreplace(restore) for part in sp.Mul.make_args(sp.factor(rational))))


def _collected(factor: Expr) -> Expr:
    """Gather the terms of an expanded polynomial by a common part, as in 1 − (K + 1)ρ^K + Kρ^(K+1)."""
    base, exponent = factor.as_base_exp()
    if not base.is_Add or len(base.args) < 3:
        return factor
    symbols = sorted(base.free_symbols, key=lambda symbol: symbol.name)
    groupings = [[s for s in symbols if not s.is_integer], [s for s in symbols if s.name[0] == "#"]]
    forms = []
    for shared in groupings:
        groups = defaultdict(list)
        for term in base.args:
            coefficient, common = term.as_independent(*shared, as_Add=False) if shared else (term, sp.S.One)
            groups[common].append(coefficient)
        forms.append(sp.Add(*(sp.factor(sp.Add(*parts)) * common for common, parts in groups.items())))
    # Falling powers, as in the first grouping, are worth a few more signs.
    return min(base, *forms, key=lambda form: size(form) - 3 * (form == forms[0])) ** exponent


@lru_cache(maxsize=4096)
def merged(expr: Expr) -> Expr:
    """Join the powers of each base, cancel neighbouring factorials, and turn brackets positive."""
    if expr.is_Add:
        return sp.Add(*map(merged, expr.args))
    if isinstance(expr, sp.Sum | sp.Product):
        return _written_out(ranged(expr.func, merged(expr.function), *expr.limits))
    if expr.is_Function and not is_name(expr) and all(isinstance(part, Expr) for part in expr.args):
        return rebuilt(expr, [merged(part) for part in expr.args])
    if not (expr.is_Mul or expr.is_Pow):
        return expr
    powers: dict[Expr, Expr] = defaultdict(lambda: sp.S.Zero)
    number = sp.S.One
    for part in sp.Mul.make_args(expr):
        base, exponent = (part, sp.S.One) if part.is_Rational else part.as_base_exp()
        if base.is_Add:
            base = merged(base)
            if exponent.is_Integer and _is_negative_in_light_traffic(base):
                base, number = -base, number * (-1) ** exponent
        if base.is_Rational and exponent == 1:
            number *= base
            continue
        spread = base.is_Mul and (exponent.is_integer or all(inner.is_positive for inner in base.args))
        for inner in sp.Mul.make_args(base) if spread and not _is_plain_ratio(base) else [base]:
            root, times = inner.as_base_exp() if inner.is_positive or exponent.is_integer else (inner, 1)
            powers[root] += times * exponent
    _cancel_factorials(powers)
    parts = [(base if base.is_Add else merged(base)) ** _exponent(power) for base, power in powers.items()]
    return sp.Mul(number, *parts)


def _exponent(power: Expr) -> Expr:
    """n − c + 1, but n(n − 1)/2."""
    power = sp.expand_mul(power)
    return sp.factor(power) if power.is_Add and any(part.exp == 2 for part in power.atoms(sp.Pow)) else power


def _written_out(expr: Expr) -> Expr:
    """An empty or very short product, factor by factor."""
    ((counter, low, high),) = expr.limits
    if not isinstance(expr, sp.Product) or not (high - low).is_Integer or high - low > 2:
        return expr
    return sp.Mul(*(substitute(expr.function, {counter: low + step}) for step in range(high - low + 1)))


def _is_plain_ratio(base: Expr) -> bool:
    """(λ/μ)^n reads better than λ^n μ^−n."""
    return all(any(not symbol.is_integer for symbol in side.free_symbols) for side in sp.fraction(base))


def _cancel_factorials(powers: dict[Expr, Expr]) -> None:
    for kind, offset in ((sp.factorial, 0), (sp.gamma, 1)):
        bases = [base for base in powers if isinstance(base, kind)]
        for upper, lower in permutations(bases, 2):
            distance = upper.args[0] - lower.args[0]
            if (
                distance.is_Integer
                and 0 < distance <= _MAX_MERGED_FACTORS
                and (powers[upper] * powers[lower]).is_negative
            ):
                times, powers[upper] = powers[upper], sp.S.Zero
                powers[lower] += times
                for step in range(distance):
                    powers[upper.args[0] - step - offset] += times
    for base in [base for base in powers if isinstance(base, sp.factorial)]:
        following = base.args[0] + 1
        if powers[base].is_negative and powers.get(following) == powers[base]:
            powers[factorial(following)] += powers.pop(base)
            del powers[following]


def with_binomials(expr: Expr) -> Expr:
    """Write N!/(n!(N − n)!) as a binomial coefficient."""
    powers = {base.args[0]: power for base, power in expr.as_powers_dict().items() if isinstance(base, sp.factorial)}
    for top in (top for top, power in powers.items() if power == 1):
        for bottom in sorted((bottom for bottom, power in powers.items() if power == -1), key=size):
            if powers.get(top - bottom) == -1 and top - bottom != bottom:
                written_out = factorial(top) / (factorial(bottom) * factorial(top - bottom))
                return expr / written_out * sp.binomial(top, bottom, evaluate=False)
    return expr


class _LightTraffic(dict[Basic, Basic]):
    """Fast service, many servers and few arrivals: where 1 − ρ, μ − λ and N − n are all positive."""

    def __missing__(self, symbol: Basic) -> Basic:
        name = str(symbol.name) if symbol.is_Symbol else ""
        if symbol.is_integer:
            return sp.Integer({"N": 40, "K": 20}.get(name, 8 if symbol.is_positive else 2))
        return sp.Integer(10) if name.startswith("mu") else sp.Rational(1, 2 if name == "z" else 50)


@lru_cache(maxsize=1024)
def _is_negative_in_light_traffic(expr: Expr) -> bool:
    if not any(term.could_extract_minus_sign() for term in expr.args):
        return False
    try:
        return bool(Evaluator(_LightTraffic(), 15, max_terms=200)(expr) < 0)
    except NotComputable:
        return all(term.could_extract_minus_sign() for term in expr.args if term.is_Number) and expr.args[0].is_Number
