"""Broadcasting, and the conditions of a result."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

Conditions = Mapping[str, Callable[..., Any]]


class ConditionError(ValueError):
    """The arguments lie outside the conditions of the result."""


def evaluate(formula: Callable[..., Any], conditions: Conditions, invalid: str, **arguments: Any) -> Any:
    if invalid not in ("raise", "nan"):
        raise ConditionError(f"invalid must be 'raise' or 'nan', not {invalid!r}.")
    with np.errstate(all="ignore"):
        if all(type(value) in (float, int) for value in arguments.values()):
            values = [*map(np.float64, arguments.values())]
            if all(holds(*values) for holds in conditions.values()) and (result := formula(*values)) == result:
                return result.item() if isinstance(result, np.generic | np.ndarray) else result
        try:
            arrays = np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in arguments.values()))
        except (ValueError, TypeError):
            raise ConditionError(f"{', '.join(arguments)} must be numbers, or arrays that broadcast.") from None
        shape, flat = arrays[0].shape if arrays else (), [array.reshape(-1) for array in arrays]
        inside = np.ones(int(np.prod(shape)), dtype=bool)

        def refuse(failure: str, failing: Any) -> None:
            if invalid == "raise" and failing.any():
                at = int(failing.argmax())
                point = ", ".join(f"{name}={array[at]:.15g}" for name, array in zip(arguments, flat, strict=True))
                place = f" (index {', '.join(map(str, np.unravel_index(at, shape)))})" if shape else ""
                raise ConditionError(f"{failure} at {point}{place}.")

        for text, holds in conditions.items():
            inside &= holds(*flat)
            refuse(f"The condition {text} fails", ~inside)
        if inside.all():
            results = np.broadcast_to(formula(*flat), inside.shape).copy()
        else:
            results = np.full(inside.shape, np.nan)
            results[inside] = formula(*(array[inside] for array in flat))
        refuse("The result cannot be computed to full accuracy", results != results)
        return results.reshape(shape)[()]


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
