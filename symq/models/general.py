"""Queues whose times need not be exponential."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import sympy as sp
from sympy import Expr, Symbol

from symq.core.document import Prose, listed, prose
from symq.core.errors import NoAnswer, SymqError, quoted, unknown_name
from symq.core.expressions import substitute
from symq.core.symbols import count, lam, positive
from symq.models import laws
from symq.models.law_text import read_law
from symq.models.laws import ARRIVAL, BATCH, SERVICE, VACATION, Law, Role
from symq.models.markovian import markovian_queue
from symq.models.moments import completed
from symq.models.sizes import sizes_of, title_of
from symq.models.system import System
from symq.reading import kendall
from symq.reading.limits import MAX_CLASSES, MAX_PHASES

OPTIONS = ("service", "arrival", "batch", "vacation", "classes", "via")
_ROUTES = {"residual": "residual", "squaring": "squaring", "pgf": "pgf", "mean-value": "residual"}
_ROUTES |= {"square": "squaring", "recursion": "squaring", "generating-function": "pgf", "transform": "pgf"}


@dataclass(frozen=True, kw_only=True)
class GeneralQueue(System):
    services: tuple[Law, ...]  # One for each priority class, the highest first.
    rates: tuple[Expr, ...] = (lam,)  # Of the Poisson arrivals, or batches, of each class.
    arrival: Law | None = None  # If the arrivals are not Poisson.
    batch: Law | None = None
    vacation: Law | None = None
    servers: Expr = sp.S.One
    capacity: Expr = sp.oo
    discipline: str = "FCFS"
    via: str = "residual"

    @property
    def service(self) -> Law:
        return self.services[0]

    @property
    def laws(self) -> list[Law]:
        return [law for law in (self.arrival, *self.services, self.batch, self.vacation) if law]

    def completed(self, values: Mapping[Symbol, Expr]) -> Mapping[Symbol, Expr]:
        for law in self.laws:
            values = completed(law, values)
        return values

    def check_values(self, values: Mapping[Symbol, Expr]) -> None:
        for law in self.laws:
            law.check_values(values)

    def with_values(self, values: Mapping[Symbol, Expr]) -> Self:
        arrival, batch, vacation = (
            law and law.with_values(values) for law in (self.arrival, self.batch, self.vacation)
        )
        services = tuple(law.with_values(values) for law in self.services)
        servers = substitute(self.servers, values)
        return replace(self, arrival=arrival, services=services, batch=batch, vacation=vacation, servers=servers)


def _law(written: kendall.Law, role: Role, given: object, name: str) -> Law:
    """The law that a letter of Kendall notation stands for. Its mean is 1/mu or 1/lambda, except for H and G."""
    rate, option = role.rate, "service" if role.letter == "S" else "arrival"
    assert rate is not None
    if given is not None:
        if written.kind not in ("G", "PH") and written != kendall.Law("H"):
            raise SymqError(f"{name} already fixes the {role.noun}; write G in its place to use the option '{option}'.")
        return read_law(given, role)
    if written.kind == "E":
        order = written.order or "k"
        phases = sp.Integer(order) if isinstance(order, int) else count(order)
        return laws.gamma(role, phases, phases * rate)
    if written.kind == "H" and isinstance(written.order, int) and 2 <= written.order <= MAX_PHASES and not role.label:
        stem = "p" if role == SERVICE else "q" if name.count("H") > 1 else "p"
        weights = [stem] if written.order == 2 else [f"{stem}_{at}" for at in range(1, written.order)]
        rates = [positive(f"{rate}_{at + 1}") for at in range(written.order)]
        return laws.hyperexponential(role, [*map(positive, weights)], rates)
    if written.kind in ("H", "PH"):
        usage = f"H_2 to H_{MAX_PHASES}, or the option '{option}' with hyperexp(...) or phase(...)"
        raise SymqError(f"{name} does not fix the phases of the {role.noun}; use {usage}.")
    if written.kind == "G":
        return laws.general(role)
    return laws.exponential(role, rate) if written.kind == "M" else laws.deterministic(role, 1 / rate)


def _services(queue: kendall.Kendall, given: object, classes: object) -> tuple[Law, ...]:
    texts = [None] if given is None else str(given).split(";")
    if queue.discipline not in ("PNP", "PP"):
        if classes is not None or texts[1:]:
            raise SymqError("Classes need a priority discipline: M/G/1/PNP, or M/G/1/PP with preemption.")
        return (_law(queue.service, SERVICE, given, queue.name),)
    number = max(len(texts), 2) if classes is None else kendall.read_size(classes, "number of classes")
    if not isinstance(number, int) or not 2 <= number <= MAX_CLASSES or len(texts) not in (1, number):
        raise SymqError(f"There must be 2 to {MAX_CLASSES} classes, and one service time for all or one for each.")
    roles = [replace(SERVICE, noun=f"service time of class {at}", label=f"_{at}") for at in range(1, number + 1)]
    return tuple(_law(queue.service, role, texts[at % len(texts)], queue.name) for at, role in enumerate(roles))


def _route(via: object) -> str:
    if via is not None and str(via).lower() not in _ROUTES:
        raise unknown_name("route", str(via), _ROUTES, "The routes are residual, squaring and pgf.")
    return _ROUTES[str(via or "residual").lower()]


def from_kendall(queue: kendall.Kendall, options: Mapping[str, object]) -> System:
    is_poisson = queue.arrival.kind == "M" and options["arrival"] is None
    batch = options["batch"] or ("G" if queue.arrival.batch else None)
    has_extras = any(option is not None for option in (batch, options["vacation"], options["classes"]))
    if is_poisson and not has_extras and not queue.service.batch:
        if queue.service.kind == "M" and options["service"] is None and options["via"] is None:
            return markovian_queue(queue)
        is_symmetric = queue.discipline == "PS" or (queue.discipline == "LCFS-PR" and queue.servers == 1)
        if (is_symmetric or queue.servers in (None, queue.capacity)) and options["via"] is None:
            return markovian_queue(queue, _law(queue.service, SERVICE, options["service"], queue.name))
    sizes, services = sizes_of(queue), _services(queue, options["service"], options["classes"])
    model = GeneralQueue(
        name=queue.name,
        title=prose(
            "{}{}",
            title_of(queue),
            " with batch arrivals" * bool(batch) + " with vacations" * bool(options["vacation"]),
        ),
        story=(),
        parameters={},
        fixed=sizes.fixed,
        services=services,
        rates=tuple(positive(f"lambda{law.role.label}") for law in services),
        arrival=None if is_poisson else _law(queue.arrival, ARRIVAL, options["arrival"], queue.name),
        batch=None if batch is None else read_law(batch, BATCH),
        vacation=None if options["vacation"] is None else read_law(options["vacation"], VACATION),
        servers=sizes.servers,
        capacity=sizes.capacity,
        discipline=queue.discipline,
        via=_route(options["via"]),
    )
    _refuse_unsolved(model, queue, options["via"] is not None)
    parameters = {rate.name: rate for rate in model.rates if is_poisson}
    for name, symbol in (item for law in model.laws for item in law.parameters.items()):
        if parameters.setdefault(name, symbol) != symbol or name in sizes.parameters:
            raise SymqError(f"The letter {name} has two meanings in {queue.name}; choose another for one of them.")
    story = prose(
        "{} {} {}", _story(model), prose("{}.", sizes.servers_in_words), sizes.room_in_words(queue.discipline)
    )
    return replace(
        model,
        story=story,
        parameters=parameters | sizes.parameters,
        optional={name: symbol for law in model.laws for name, symbol in law.optional.items()},
        requirements=(*sizes.requirements, *(requirement for law in model.laws for requirement in law.requirements)),
    )


def _refuse_unsolved(model: GeneralQueue, queue: kendall.Kendall, has_route: bool) -> None:
    variants = [model.batch, model.vacation, model.services[1:], model.capacity is not sp.oo]
    is_single = model.arrival is None and model.servers == 1
    is_ordered = model.discipline in ("FCFS", "LCFS", "SIRO") or bool(model.services[1:])
    if queue.population or queue.service.batch or model.servers is sp.oo or not is_ordered:
        is_solved = False
    else:
        is_solved = sum(map(bool, variants)) <= is_single
    if not is_solved:
        raise NoAnswer(
            f"symq knows no result for {quoted(queue.name)} with these options. On offer are M/G/1 with one of a "
            "capacity, batches, vacations or priorities; G/M/1; M/G/c/c, M/G/inf and M/G/c/PS; M/D/c; and "
            "approximations for G/G/c."
        )
    if has_route and (not is_single or (any(variants) and model.via != "residual")):
        raise SymqError("The option 'via' picks the route to the mean of plain M/G/1, and applies to nothing else.")


def _story(model: GeneralQueue) -> Prose:
    if model.services[1:]:
        classes = (
            "Customers of {} classes arrive in Poisson streams of the rates {}; class 1 has the highest priority. "
        )
        times = [prose("Service times of class {} are {}.", at, law.words) for at, law in enumerate(model.services, 1)]
        return prose(classes + " ".join(["{}"] * len(times)), len(times), listed(model.rates), *times)
    if model.arrival:
        arrivals = prose("The gaps between arrivals are {}.", model.arrival.words)
    elif model.batch:
        arrivals = prose("Batches arrive in a Poisson stream of rate {}; their sizes are {}.", lam, model.batch.words)
    else:
        arrivals = prose("Customers arrive in a Poisson stream of rate {}.", lam)
    away = "Whenever the server finds the system empty it takes a vacation, and vacations are {}."
    return prose(
        "{} Service times are {}.{}",
        arrivals,
        model.service.words,
        prose(" " + away, model.vacation.words) if model.vacation else "",
    )
