"""A limit on the time that a computation may take. Long loops call `tick`."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf
from time import process_time

from symq.core.errors import SymqError

_end = ContextVar("end", default=inf)


class OutOfTime(SymqError):
    pass


def tick() -> None:
    if (end := _end.get()) < inf and process_time() > end:
        raise OutOfTime("it takes too long to compute")


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Of processor time, so that a busy machine changes no verdict. The time does not count against an outer limit."""
    outer, start = _end.get(), process_time()
    _end.set(start + seconds)
    try:
        yield
    finally:
        _end.set(outer + process_time() - start)
