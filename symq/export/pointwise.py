"""A NumPy function from a function of single points."""

from collections.abc import Callable
from typing import Any

import numpy as np

from symq.core.errors import SymqError


def broadcasting(at_point: Callable[..., float]) -> Callable[..., Any]:
    def function(**arguments: Any) -> Any:
        try:
            arrays = np.broadcast_arrays(*arguments.values())
        except ValueError:
            shapes = ", ".join(f"{name} has the shape {np.shape(value)}" for name, value in arguments.items())
            raise SymqError(f"The arguments do not broadcast: {shapes}.") from None
        shape = arrays[0].shape if arrays else ()
        values = [
            at_point(**{name: array[at] for name, array in zip(arguments, arrays, strict=True)})
            for at in np.ndindex(shape)
        ]
        return np.array(values).reshape(shape)[()]

    return function
