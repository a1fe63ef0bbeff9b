"""Infinite series, summed numerically. SymPy's own `evalf` is silently wrong on some."""

from collections.abc import Callable

from symq.core.arithmetic import Arithmetic, Value, arithmetic, is_exact
from symq.core.deadline import tick
from symq.core.errors import NotComputable

Terms = Callable[[int], Value]

_FIRST_LOOK_AT_DECAY = 256
_FIRST_LOOK_AT_GROWTH = 4096


def sum_series(
    terms_at: Callable[[Arithmetic], Terms], numbers: Arithmetic, at_least: int, at_most: int, converges: bool = False
) -> Value:
    """Sum the terms 0, 1, 2, ... that `terms_at` gives at a precision. None before `at_least` is taken for the last."""
    term = terms_at(numbers)
    mp = numbers.mp
    total, previous, small_in_a_row, noise_in_a_row = mp.zero, mp.zero, 0, 0
    next_look, sizes = _FIRST_LOOK_AT_DECAY, []
    for position in range(at_most):
        tick()
        value = term(position)
        if is_exact(value):
            value = numbers.rounded(value)
        total += value
        size = abs(value)
        if position >= at_least:
            # The rest is at most a geometric series with the latest ratio.
            negligible = not size or (size < previous and size * previous < (previous - size) * abs(total) * mp.eps)
            small_in_a_row = small_in_a_row + 1 if negligible else 0
            # Terms that cancel within themselves fall only to the level of rounding.
            noise_in_a_row = noise_in_a_row + 1 if size < abs(total) * mp.eps * 2**14 else 0
            if small_in_a_row == 4 or noise_in_a_row == 40:
                return total
        previous = size
        if position * 4 in (next_look, next_look * 2, next_look * 4):
            sizes.append(size)
        if position == next_look:
            next_look *= 2
            trend = _trend(sizes[-3:], numbers) if position >= 4 * at_least and not converges else None
            if trend == "grows" and position >= _FIRST_LOOK_AT_GROWTH:
                raise NotComputable("the terms of a series do not fall, so it seems to diverge")
            if trend == "falls slowly" and (rest := _accelerated(terms_at, at_least, numbers.digits)) is not None:
                return numbers.rounded(rest) + numbers.rounded(numbers.add(map(term, range(at_least))))
    raise NotComputable(f"a series has not converged after {at_most:,} terms")


def _trend(sizes: list[Value], numbers: Arithmetic) -> str | None:
    """What the terms at positions m, 2m and 4m say of the rest."""
    if not all(sizes):
        return None
    early, late = (numbers.mp.log(sizes[at] / sizes[at + 1], 2) for at in (0, 1))
    if late <= 1 and (late <= 1.999 * early or abs(late - early) <= abs(early) / 20):
        return "grows" if late <= 0 or abs(late - early) <= abs(early) / 20 else None
    # Between the decay of a power, where both are equal, and that of a geometric series, where late is double.
    return "falls slowly" if 1.01 < late < 40 and 0.95 * early < late < 1.9 * early else None


def _accelerated(terms_at: Callable[[Arithmetic], Terms], start: int, digits: int) -> Value | None:
    """The sum from `start` by Levin's transformation, which cancels heavily and so runs at a higher precision."""
    numbers = arithmetic(5 * digits)
    mp, term = numbers.mp, terms_at(numbers)
    levin = mp.levin(method="levin", variant="u")
    values: list[Value] = []
    for length in range(10, 3 * digits, 5):
        values += [numbers.rounded(term(start + at)) for at in range(len(values), length)]
        if not all(values):
            return None
        estimate, error = levin.update(values)
        if length > 10 and error <= abs(estimate) * mp.mpf(10) ** -digits:
            return estimate
    return None
