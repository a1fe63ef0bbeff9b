"""How long cold derivations take. Usage: python -m benchmarks.derive [part of a command line]"""

import sys
from pathlib import Path
from random import Random

from benchmarks.timing import report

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
ROWS += [("derive M/M/1 pn_t -o r.tex", 6), ("derive symbolic.toml -o r.tex", 6)]
ROWS += [(f"{command} {name}.toml", 10) for name in ("open100", "closed1000") for command in ("eval", "derive")]
ROWS += [("eval closed100.toml L W --station s7", 10)]
ROWS += [(f"eval M/M/c L --set lambda={0.99 * c:g} --set mu=1 --set c={c}", None) for c in (1000, 10_000, 100_000)]
ROWS += [(f"eval M/M/c/K L --set lambda=9 --set mu=3 --set c=3 --set K={K}", None) for K in (1000, 100_000)]
ROWS += [("build derivations -o reports", 60)]


def network(stations: int, head: str = "", is_symbolic: bool = False) -> str:
    """Each station sends to three others. With a head that sets the population, nobody leaves."""
    random, tables = Random(stations), [head]
    for at in range(stations):
        shares = ("'p'", 0.1, 0.2) if is_symbolic else (0.5, 0.27, 0.23 if head else 0.1)
        targets = [(at + 1) % stations, *random.sample([to for to in range(stations) if to != (at + 1) % stations], 2)]
        routes = ", ".join(f"s{to} = {share}" for to, share in zip(targets, shares, strict=True))
        rate = f"'mu_{at + 1}'" if is_symbolic else random.randint(20, 40)
        arrivals = "" if head or at % 5 else f"arrivals = {repr('lambda') if is_symbolic else 1.5}"
        tables.append(
            f"[[station]]\nname = 's{at}'\nmu = {rate}\nservers = {1 + at % 3}\n{arrivals}\nroutes = {{ {routes} }}"
        )
    return "\n".join(tables)


FILES = {
    "symbolic.toml": network(5, is_symbolic=True),
    "open100.toml": network(100),
    "closed100.toml": network(100, "population = 50"),
    "closed1000.toml": network(5, "population = 1000"),
}
ROOT = Path(__file__).parent.parent
FILES |= {path.relative_to(ROOT).as_posix(): path.read_text("utf-8") for path in ROOT.glob("derivations/**/*.toml")}

if __name__ == "__main__":
    sys.exit(not report([row for row in ROWS if "".join(sys.argv[1:]) in row[0]], FILES))
