"""Cold runs of commands, as multiples of the time that importing SymPy takes in the same run."""

import compileall
import os
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import symq

REPEATS = 3
BASELINE = [sys.executable, "-c", "import sympy"]


def run_once(command: list[str], folder: str) -> tuple[float, float]:
    """Seconds, and peak megabytes."""
    start = time.perf_counter()
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, 1):
        raise SystemExit(f"Failed: {shlex.join(command)}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def measure(line: str, files: dict[str, str]) -> tuple[float, float]:
    """The median ratio of a symq command line to the baseline, run in turns, and its peak megabytes."""
    # As pip does on installing, and has done for SymPy. An editable checkout may have no bytecode yet.
    compileall.compile_dir(Path(symq.__file__).parent, quiet=1)
    command = [sys.executable, "-m", "symq", *shlex.split(line)]
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_text(text, encoding="utf-8")
        runs = [(run_once(BASELINE, folder), run_once(command, folder)) for _ in range(REPEATS)]
    return median(own[0] / baseline[0] for baseline, own in runs), max(own[1] for _, own in runs)


def report(rows: list[tuple[str, float | None]], files: dict[str, str]) -> bool:
    """Print a table of command lines against their limits, and say whether all were met."""
    print("| Command | × `import sympy` | Limit | MB |\n|---|---|---|---|")
    met = True
    for line, limit in rows:
        ratio, megabytes = measure(line, files)
        met &= (limit is None or ratio <= limit) and megabytes < 200
        print(f"| `{line}` | {ratio:.1f} | {limit or ''} | {megabytes:.0f} |", flush=True)
    return met
