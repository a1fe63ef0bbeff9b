"""Broadcasting, and the conditions of a result."""

from collections.abc import Callable, Mapping
from typing import Any, NoReturn

import numpy as np

Conditions = Mapping[str, Callable[..., Any]]
PLAIN_NUMBERS = frozenset([float, int, np.float64])
BLOCK = 8192


class ConditionError(ValueError):
    """The arguments lie outside the conditions of the result."""


@np.errstate(all="ignore")
def evaluate(formula: Callable[..., Any], conditions: Conditions, invalid: str, **arguments: Any) -> Any:
    if invalid not in ("raise", "nan"):
        raise ConditionError(f"invalid must be 'raise' or 'nan', not {invalid!r}.")
    if PLAIN_NUMBERS.issuperset(map(type, arguments.values())):
        values = [*map(np.float64, arguments.values())]
        for holds in conditions.values():
            if not holds(*values):
                break
        else:
            if (result := formula(*values)) == result:
                return float(result) if type(result) is np.float64 else np.asarray(result).item()
    return evaluate_arrays(formula, conditions, invalid, arguments)


def evaluate_arrays(
    formula: Callable[..., Any], conditions: Conditions, invalid: str, arguments: dict[str, Any]
) -> Any:
    try:
        arrays = np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in arguments.values()))
    except (ValueError, TypeError):
        raise ConditionError(f"{', '.join(arguments)} must be numbers, or arrays that broadcast.") from None
    shape, flat = arrays[0].shape if arrays else (), [array.reshape(-1) for array in arrays]
    inside = np.ones(int(np.prod(shape)), dtype=bool)

    def refuse(failure: str, at: int) -> NoReturn:
        point = ", ".join(f"{name}={array[at]:.15g}" for name, array in zip(arguments, flat, strict=True))
        place = f" (index {', '.join(map(str, np.unravel_index(at, shape)))})" if shape else ""
        raise ConditionError(f"{failure} at {point}{place}.")

    for holds in conditions.values():
        inside &= holds(*flat)
    if inside.all():
        results = in_blocks(formula, flat, inside.size)
    elif invalid == "raise":
        at = int(inside.argmin())
        failed = next(text for text, holds in conditions.items() if not holds(*(array[at] for array in flat)))
        refuse(f"The condition {failed} fails", at)
    else:
        results = np.full(inside.shape, np.nan)
        results[inside] = in_blocks(formula, [array[inside] for array in flat], int(inside.sum()))
    if invalid == "raise" and (is_missing := results != results).any():
        refuse("The result cannot be computed to full accuracy", int(is_missing.argmax()))
    return results.reshape(shape)[()]


def in_blocks(formula: Callable[..., Any], arrays: list[Any], size: int) -> Any:
    """The intermediate arrays of a block stay in the processor's cache."""
    blocks = [
        np.broadcast_to(formula(*(array[start : start + BLOCK] for array in arrays)), min(BLOCK, size - start))
        for start in range(0, size, BLOCK)
    ]
    return np.concatenate(blocks) if blocks else np.empty(0)


def pointwise(formula: Callable[..., Any]) -> Callable[..., Any]:
    """For a formula that takes one point at a time."""

    def at_all_points(*arrays: Any) -> Any:
        if not arrays or np.ndim(arrays[0]) == 0:
            return float(formula(*arrays))
        return np.array([float(formula(*point)) for point in zip(*arrays, strict=True)])

    return at_all_points


def where(condition: Any, then: Any, otherwise: Any) -> Any:
    """np.where, without its cost for a single number."""
    return (
        np.where(condition, then, otherwise) if isinstance(condition, np.ndarray) else then if condition else otherwise
    )


def patched(values: Any, region: Any, formula: Callable[..., Any], *arguments: Any) -> Any:
    """The values, with another formula in a region. That formula is computed only there."""
    if not isinstance(region, np.ndarray):
        return formula(*arguments) if region else values
    if region.any():
        values[region] = formula(*(np.broadcast_to(argument, region.shape)[region] for argument in arguments))
    return values
