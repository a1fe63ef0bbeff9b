"""How long cold derivations take. Usage: python benchmarks/derive.py [part of a command line]"""

import sys

from timing import report

BIRTH_DEATH = [
    "M/M/1",
    "M/M/c",
    "M/M/inf",
    "M/M/1/K",
    "M/M/c/K",
    "M/M/c/c",
    "M/M/4/40/400/LIFO",
    "machine-repair",
    "engset",
    "balking",
    "discouraged",
    "erlang-a",
    "linear-growth",
    "birth-death",
    "birth-death --birth lambda --death mu*n^2",
    "birth-death --birth lambda --death 'mu if n<3 else 2*mu'",
]
ROWS: list[tuple[str, float | None]] = [(f"derive {model} L -o r.tex", 3) for model in BIRTH_DEATH]
ROWS += [(f"derive {model} L -o r.tex", 3) for model in ("M/G/1", "M/G/1 --via squaring", "M/G/1 --via pgf", "G/M/1")]
ROWS += [(f"derive M/G/1 {name}_moment --set k=6 -o r.tex", 6) for name in ("Wq", "W", "N", "busy")]
ROWS += [(f"eval M/M/c L --set lambda={0.99 * c:g} --set mu=1 --set c={c}", None) for c in (1000, 10_000, 100_000)]
ROWS += [(f"eval M/M/c/K L --set lambda=9 --set mu=3 --set c=3 --set K={K}", None) for K in (1000, 100_000)]

if __name__ == "__main__":
    sys.exit(not report([row for row in ROWS if "".join(sys.argv[1:]) in row[0]]))
