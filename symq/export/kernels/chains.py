"""Any birth-death process, from its rates: the stationary law by a scaled recurrence, and the law at a time."""

from collections.abc import Callable
from typing import Any

import numpy as np

from symq.export.kernels.erlang import log_poisson

Rate = Callable[[Any], Any]
MOST_STATES = 2**22


def rates_up_to(birth: Rate, death: Rate, top: float, start: int = 0) -> tuple[Any, Any, Any]:
    """The states and the rates out of them, as far as births lead. A negative rate becomes NaN."""
    states = np.arange(int(top) + 1, dtype=np.longdouble)
    up, down = birth(states) + 0 * states, death(states) + 0 * states
    stops = np.flatnonzero(up[start:] == 0)
    size = start + stops[0] + 1 if stops.size else states.size
    up, down = (np.where(rate[:size] >= 0, rate[:size], np.nan) for rate in (up, down))
    up[-1] = down[0] = 0
    return states[:size], up, down


class StationaryLaw:
    """Each weight is the one before times the ratio of the rates. Starting from the largest, none overflows."""

    def __init__(self, birth: Rate, death: Rate, top: float) -> None:
        size = 64
        while True:
            self.n, self.up, self.down = rates_up_to(birth, death, min(top, size))
            ratios = self.up[:-1] / self.down[1:]
            mode = int(np.argmax(np.append(0, np.cumsum(np.log(ratios.astype(float))))))
            weights = np.concatenate([np.cumprod(1 / ratios[:mode][::-1])[::-1], [1], np.cumprod(ratios[mode:])])
            is_whole = self.n[-1] < size or top <= size
            if is_whole or not float(weights[-1]) > 0 or size >= MOST_STATES:
                break
            size *= 4
        is_cut_short = not is_whole and weights[-1] * size**3 > 1e-14
        self.law = weights / weights.sum() * (np.nan if is_cut_short else 1)

    def mean(self, values: Any) -> Any:
        return np.sum(self.law * values)


def law_at_time(birth: Rate, death: Rate, top: float, start: float, time: float, reach: float = 0) -> Any:
    """By uniformization, whose terms are all positive. The states are cut off where no probability arrives."""
    size = int(max(start, reach)) + 48
    while size < MOST_STATES:
        states, up, down = (part.astype(float) for part in rates_up_to(birth, death, min(top, size), int(start)))
        speed = float(np.max(up + down)) * 1.02 + 1e-300
        mean = speed * time
        if not mean * states.size < 4e9:
            break
        steps = np.arange(int(mean + 40 * np.sqrt(mean) + abs(reach - start) + 60), dtype=float)
        rise, fall, stay = up[:-1] / speed, down[1:] / speed, 1 - (up + down) / speed
        now, law, at_edge = (states == start) * 1.0, np.zeros(states.size), 0.0
        for chance in np.exp(log_poisson(steps, mean)):
            law += chance * now
            at_edge = max(at_edge, now[-1] if chance > 1e-30 or not law.any() else 0.0)
            after = stay * now
            after[1:] += rise * now[:-1]
            after[:-1] += fall * now[1:]
            now = after
        if states[-1] < size or top <= size or at_edge <= 1e-20 * (law[int(reach)] or 1e-280):
            return np.pad(law / law.sum(), (0, max(int(reach) + 1 - law.size, 0)))
        size *= 3
    return np.full(int(reach) + 1, np.nan)
