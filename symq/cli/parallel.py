"""Many independent jobs on all cores, with a progress bar."""

import os
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from typing import TypeVar

Job = TypeVar("Job")
Result = TypeVar("Result")


def mapped(work: Callable[[Job], Result], jobs: Sequence[Job], label: str) -> list[Result]:
    """The results in the order of the jobs."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if len(jobs) < 2:
        return [*map(work, jobs)]
    from rich.console import Console
    from rich.progress import track

    with ProcessPoolExecutor(min(cores, len(jobs))) as pool:
        futures = [pool.submit(work, job) for job in jobs]
        bar = track(
            as_completed(futures),
            label,
            len(jobs),
            console=Console(stderr=True),
            transient=True,
            disable=not sys.stderr.isatty(),
        )
        for future in bar:
            future.result()
    return [future.result() for future in futures]
