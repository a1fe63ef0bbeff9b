"""Roots, inverse transforms and continued fractions, numerically."""

from typing import TYPE_CHECKING

from sympy import Basic, Integer

from symq.core.arithmetic import Value
from symq.core.errors import NotComputable
from symq.core.expressions import free_in
from symq.core.implicit import Coefficient

if TYPE_CHECKING:
    from symq.core.numeric import Bindings, Compiled, Evaluator

_MOST_INVERSION_DIGITS = 1100


def fixed_point(at: "Evaluator", expr: Basic, bound: frozenset[Basic]) -> "Compiled":
    """Secants from 0. Under a convex function they rise to the least root, and never pass it."""
    body, variable = expr.args
    image, numbers = at.compile(body, bound | {variable}), at.numbers

    def root(bindings: "Bindings") -> Value:
        def gap(x: Value) -> Value:
            return numbers.rounded(image({**bindings, variable: x})) - x

        before = numbers.mp.zero
        x = gap_before = gap(before)
        for _ in range(60 + 4 * numbers.digits):
            left = gap(x)
            if abs(left) <= abs(x) * numbers.mp.eps * 16 or left == gap_before:
                return x
            step = left * (x - before) / (gap_before - left)
            if abs(step) <= abs(x) * numbers.mp.eps * 2**10:
                return x + step
            before, gap_before, x = x, left, x + step
        raise NotComputable("a root was not found")

    return root


def over_roots(at: "Evaluator", expr: Basic, bound: frozenset[Basic]) -> "Compiled":
    (term, polynomial), variable, degree = expr.args
    summand, numbers = at.compile(term, bound | {variable}), at.numbers
    coefficients = [at.compile(Coefficient(polynomial, variable, Integer(p)), bound) for p in range(degree, -1, -1)]

    def total(bindings: "Bindings") -> Value:
        row = tuple(coefficient(bindings) for coefficient in coefficients)
        if ("roots", row) not in at.known:
            at.known["roots", row] = numbers.mp.polyroots(row, 500, cleanup=False, extraprec=4 * numbers.digits)
        return numbers.mp.re(numbers.add(summand({**bindings, variable: root}) for root in at.known["roots", row]))

    return total


def inverse_laplace(at: "Evaluator", expr: Basic, bound: frozenset[Basic]) -> "Compiled":
    """Bromwich's integral by the trapezoidal rule, accelerated as by Cohen, Rodriguez Villegas and Zagier.

    The path stays to the right of every singularity, so nothing has to be known about them.
    """
    body, variable, time = expr.args
    digits = at.numbers.digits
    if digits > _MOST_INVERSION_DIGITS:
        raise NotComputable("the inversion of a transform does not settle")
    sharper = at.at_digits(3 * digits // 2 + 10)
    transform, when, mp = sharper.compile(body, bound | {variable}), sharper.compile(time, bound), sharper.numbers.mp

    def value(bindings: "Bindings") -> Value:
        def real_part(s: Value) -> Value:
            return mp.re(sharper.numbers.rounded(transform({**bindings, variable: s})))

        t = sharper.numbers.rounded(when(bindings))
        if t <= 0:
            # The initial value theorem. Far out, a formula may cancel to twice the digits of s.
            far, finest = 10**digits, at.at_digits(5 * digits)
            start = far * finest.compile(body, bound | {variable})({**bindings, variable: far}) if t == 0 else 0
            start = at.numbers.rounded(start)
            return start if abs(start) > mp.mpf(10) ** (-digits // 2) else 0
        if not real_part(1 / t) and not real_part(mp.pi / t):
            return 0
        shift, length = (digits + 3) * mp.log(10) / 2, 2 * digits + 10
        scale = (3 + mp.sqrt(8)) ** length
        scale = (scale + 1 / scale) / 2
        b, weight, total = -mp.one, -scale, mp.zero
        for k in range(length):
            weight = b - weight
            total += weight * real_part(mp.mpc(shift, (k + 1) * mp.pi) / t)
            b *= mp.mpf(2 * (k + length) * (k - length)) / ((2 * k + 1) * (k + 1))
        return at.numbers.rounded(mp.exp(shift) / t * (real_part(shift / t) / 2 - total / scale))

    return value


def continued_fraction(at: "Evaluator", expr: Basic, bound: frozenset[Basic]) -> "Compiled":
    """From the far end, which is stable. All the tails are kept, as a product of them is the usual use."""
    (top, bottom), variable, *limits, step = expr.args
    parts = [at.compile(part, bound | {variable}) for part in (top, bottom)]
    first, last = (at.compile(limit, bound) for limit in limits)
    others, numbers, step = sorted((free_in(expr.args[0]) & bound) - {variable}, key=str), at.numbers, int(step)

    def tails(bindings: "Bindings", start: int, end: int, is_cut: bool = False) -> dict[int, Value]:
        if abs(end - start) > at.max_terms // 10:
            raise NotComputable("a continued fraction converges too slowly")
        found, tail = {}, 0
        for place in range(end, start - step, -step):
            a, b = (numbers.rounded(part({**bindings, variable: place})) for part in parts)
            if is_cut and place == end and a:
                # As if the terms stayed the same from here on, which in most queues they do.
                tail = 2 * a / (b * (1 + numbers.mp.sqrt(1 - 4 * a / b**2)))
            tail = found[place] = a and a / (b - tail)
        return found

    def endless(bindings: "Bindings", edge: int) -> dict[int, Value]:
        depth, before = 2, None
        while True:
            far = tails(bindings, edge, edge + depth, is_cut=True)[edge]
            if before is not None and abs(far - before) <= abs(far) * numbers.mp.eps * 2**12:
                return {place: tail for place, tail in tails(bindings, 1, edge + depth, True).items() if place <= edge}
            before, depth = far, 3 * depth

    def value(bindings: "Bindings") -> Value:
        start, end = first(bindings), last(bindings)
        if (end - start) * step < 0:
            return 0
        known = at.known.setdefault((expr.args[0], end, *(bindings[other] for other in others)), {})
        if start not in known and type(end) is not int:
            known.update(endless(bindings, 3 * start + 4))
        elif start not in known and step < 0 and start - 1 in known:
            a, b = (numbers.rounded(part({**bindings, variable: start})) for part in parts)
            known[start] = a and a / (b - known[start - 1])
        elif start not in known:
            known.update(tails(bindings, 1 if step > 0 else start, end))
        return known[start]

    return value
