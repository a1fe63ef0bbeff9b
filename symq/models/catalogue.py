"""From a model's name and options to its declaration."""

import re
from collections.abc import Callable
from dataclasses import dataclass, fields, replace

import sympy as sp

from symq.core.document import prose
from symq.core.errors import SymqError, unknown_name
from symq.core.symbols import n
from symq.models import general, markovian
from symq.models.birth_death import BirthDeath
from symq.models.little import little
from symq.models.network_tables import tandem
from symq.models.own_rates import own_process, parameters_in, read_rates
from symq.models.sizes import in_print
from symq.models.system import System
from symq.reading.kendall import Size, read_kendall, read_size


@dataclass(frozen=True)
class Options:
    """What the user may say beside the name. Each is None unless it was given."""

    birth: object = None
    death: object = None
    capacity: object = None
    servers: object = None
    join: object = None
    service: object = None
    arrival: object = None
    batch: object = None
    vacation: object = None
    classes: object = None
    via: object = None
    station: object = None

    def size(self, option: str, default: Size) -> Size:
        given = getattr(self, option)
        return (
            default if given is None else read_size(given, "capacity" if option == "capacity" else "number of servers")
        )


OPTIONS = tuple(option.name for option in fields(Options))


@dataclass(frozen=True)
class Entry:
    summary: str
    declare: Callable[[Options], System]
    options: tuple[str, ...] = ()

    @property
    def flags(self) -> str:
        """The options, to follow a summary."""
        return f" [{' '.join(f'--{option}' for option in self.options)}]" if self.options else ""


def _station(options: Options, servers: Size) -> BirthDeath:
    return markovian.exponential(options.size("servers", servers), options.size("capacity", None))


def _balking(options: Options) -> BirthDeath:
    queue, joining = _station(options, 1), markovian.GENERAL_JOINING
    if options.join is not None:
        whole = [name for name, symbol in queue.parameters.items() if symbol.is_integer]
        (joining,) = read_rates({"the joining probability": options.join}, whole).values()
    queue = markovian.with_balking(queue, joining, "A queue with balking")
    return replace(queue, parameters={**queue.parameters, **parameters_in(joining)})


def _erlang_a(options: Options) -> BirthDeath:
    if options.size("servers", "c") is None:
        raise SymqError("With infinitely many servers nobody waits or gives up; use M/M/inf.")
    return markovian.with_abandonment(_station(options, "c"))


def _titled(title: str, queue: BirthDeath) -> BirthDeath:
    return replace(queue, title=prose("{} ({})", title, in_print(queue.name)))


def _one_way(process: BirthDeath) -> BirthDeath:
    kind, rate, way = ("birth", process.birth, "grows") if process.death == 0 else ("death", process.death, "shrinks")
    story = prose("A population only ever {}. With {} members, the next {} comes at the rate {}.", way, n, kind, rate)
    return replace(process, title=prose("A pure {} process", kind), story=story)


_SIZES = ("servers", "capacity")
NAMED = {
    "birth-death": Entry(
        "Any rates in the state n; with none, general λ_n and μ_n",
        lambda o: own_process(o.birth, o.death, o.size("capacity", None), o.size("servers", "")),
        ("birth", "death", *_SIZES),
    ),
    "erlang-b": Entry("M/M/c/c", lambda _: _titled("The Erlang loss system", markovian.exponential("c", "c"))),
    "erlang-c": Entry("M/M/c", lambda _: _titled("The Erlang delay system", markovian.exponential("c"))),
    "erlang-a": Entry("M/M/c whose waiting customers give up at rate theta", _erlang_a, _SIZES),
    "machine-repair": Entry(
        "N machines and c repairers",
        lambda options: markovian.machine_repair(options.size("servers", "c")),
        ("servers",),
    ),
    "engset": Entry(
        "N sources, c servers and no room to wait",
        lambda _: _titled("The Engset loss system", markovian.exponential("c", "c", "N")),
    ),
    "balking": Entry("An arrival that finds n joins with probability p_n", _balking, ("join", *_SIZES)),
    "discouraged": Entry(
        "An arrival that finds n joins with probability 1/(n+1)",
        lambda options: markovian.with_balking(_station(options, 1), 1 / (n + sp.S.One), "Discouraged arrivals"),
        _SIZES,
    ),
    "linear-growth": Entry(
        "Births at rate n·lambda, deaths at rate n·mu, immigration at rate alpha", lambda _: markovian.linear_growth()
    ),
    "linear-birth-death": Entry("The same without immigration", lambda _: markovian.linear_birth_death()),
    "poisson": Entry("The Poisson process: its law, gaps, merging and splitting", lambda _: markovian.poisson()),
    "yule": Entry("Births at rate n·lambda", lambda _: markovian.yule()),
    "pure-birth": Entry(
        "Births at any rate in n, and no deaths",
        lambda o: _one_way(own_process(o.birth, 0, None, None)),
        ("birth",),
    ),
    "pure-death": Entry(
        "Deaths at rate n·mu, or any rate in n, and no births",
        lambda o: _one_way(own_process(0, o.death or "n*mu", None, None)),
        ("death",),
    ),
    "tandem": Entry(
        "Two single servers in a row; FILE.toml gives any network", lambda o: tandem(o.station), ("station",)
    ),
    "little": Entry("Little's law, for any system", lambda _: little()),
}
KENDALL_EXAMPLES = {
    "M/M/1": "One server",
    "M/M/c": "c servers",
    "M/M/inf": "A server for every customer",
    "M/M/1/K": "One server, and at most K customers",
    "M/M/c/K": "c servers, and at most K customers",
    "M/M/c/c": "c servers and no room to wait",
    "M/M/c/K/N": "N sources; lambda is the rate per idle source",
    "M/G/1": "Any service time [--service --via --vacation --batch]; also M/D/1, M/E_k/1, M/H_2/1",
    "M/G/1/K": "The same, with at most K customers",
    "M/G/1/PS": "Processor sharing; also LCFS, LCFS-PR, SIRO, and M/G/c/PS",
    "M/G/1/PNP": "Priority classes [--classes]; PP with preemption",
    "M/G/inf": "Insensitive to the service time, as is M/G/c/c",
    "M/D/c": "c servers and a constant service time",
    "G/M/1": "Any gaps between arrivals [--arrival]; also D/M/1, E_k/M/1, H_2/M/1",
    "G/G/c": "Approximations, for G/G/1 and M/G/c too [--arrival --service]",
}
_SYNONYMS = {
    "general": "birth-death",
    "machine-repairman": "machine-repair",
    "machine-interference": "machine-repair",
    "discouraged-arrivals": "discouraged",
    "linear-growth-with-immigration": "linear-growth",
    "linear-growth-immigration": "linear-growth",
    "poisson-process": "poisson",
    "linear": "linear-birth-death",
    "littles-law": "little",
    "little's-law": "little",
    "m/m/c+m": "erlang-a",
}


def declare(name: str, options: Options) -> System:
    spelled = re.sub(r"[\s_–—-]+", "-", name.strip().lower())
    spelled = _SYNONYMS.get(spelled, spelled)
    if spelled in NAMED:
        _refuse_other_options(options, NAMED[spelled].options, spelled)
        return replace(NAMED[spelled].declare(options), name=spelled)
    queue = read_kendall(name)
    if queue is None:
        raise unknown_name("model", name, [*NAMED, *KENDALL_EXAMPLES], "'symq list' shows the models.")
    _refuse_other_options(options, (*general.OPTIONS, *(["capacity"] if queue.capacity is None else [])), queue.name)
    queue = replace(queue, capacity=options.size("capacity", queue.capacity))
    return general.from_kendall(queue, {option: getattr(options, option) for option in general.OPTIONS})


def _refuse_other_options(options: Options, allowed: tuple[str, ...], name: str) -> None:
    for option in fields(options):
        if getattr(options, option.name) is not None and option.name not in allowed:
            users = [other for other, entry in NAMED.items() if option.name in entry.options]
            users += ["queues in Kendall notation"] if option.name in general.OPTIONS else []
            raise SymqError(f"The option '{option.name}' does not apply to {name}; it is for {', '.join(users)}.")
