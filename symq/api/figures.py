"""The usual plots of a course, and any quantity against any parameter."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import sympy as sp
from sympy import Expr

from symq.api.questions import Questions
from symq.api.sweeps import Grid, Point, Series, grid_of, plot_of, series, stated
from symq.core import symbols
from symq.core.document import Plot, Section, listed, prose
from symq.core.errors import NoAnswer, SymqError, unknown_name
from symq.core.expressions import substitute
from symq.reading.names import canonical_name

Given = dict[str, object]
_DIGITS = 8
_LOADS = "0.04:0.92:0.04"
_DEFAULTS = {"mu": 1, "c": 2, "K": 10, "N": 10, "theta": 1, "alpha": 1}
_MOST_STATES, _UNSEEN = 40, 0.002


def figures(questions: Questions, kind: str, settings: Mapping[str, object]) -> list[Plot]:
    """Parameters with no value get a usual one, which the caption states."""
    if kind not in _PRESETS:
        raise unknown_name("plot", kind, _PRESETS, f"The plots are {', '.join(_PRESETS)}.")
    return _PRESETS[kind](questions, _completed(questions, settings))


def own_figure(questions: Questions, names: Sequence[str], settings: Mapping[str, object], moving: Given) -> Plot:
    """Against the last of the settings that move."""
    return _drawn(questions, names, _completed(questions, settings), {canonical_name(k): v for k, v in moving.items()})


def plots_section(plots: Sequence[Plot]) -> Section:
    return Section(prose("In pictures" if plots[1:] else "In a picture"), [*plots])


def _completed(questions: Questions, settings: Mapping[str, object]) -> Given:
    system, given = questions.system, {canonical_name(name): value for name, value in settings.items()}
    known = questions.values(given.items())
    free = {name: symbol for name, symbol in system.parameters.items() if symbol not in known}
    given |= {free[name].name: value for name, value in _DEFAULTS.items() if name in free}
    given |= {name: 1 for moment, name in (("ES", "mu"), ("ES2", "cs2"), ("EA2", "ca2")) if moment in free}
    return given


def _is_fixed(questions: Questions, name: str) -> bool:
    system = questions.system
    return name not in system.parameters or system.parameters[name] in system.fixed


def _at_load(questions: Questions, point: Point) -> Point:
    """The point with λ in place of ρ, the load that is offered to one server."""
    system = questions.system
    if "rho" not in point or "rho" in system.parameters:
        return point
    service = getattr(system, "service", None)
    if service is None or _is_fixed(questions, "lambda") or getattr(system, "batch", None):
        raise SymqError(f"{system.name} has no single load rho; give the rates values, and plot against one of them.")
    others = {name: value for name, value in point.items() if name != "rho"}
    light = questions.values((others | {"lambda": sp.Rational(1, 10**9)}).items())
    mean = substitute(service.role.moment(1) if service.mean is None else service.mean, light)
    if not mean.is_number:
        (_, whole), (_, wait) = questions.evaluate(["W", "Wq"], light, 20)
        mean = sp.Rational(str(sp.N(whole - wait, 12)))
    servers = substitute(system.servers, light)  # type: ignore[attr-defined]
    return others | {"lambda": point["rho"] * (1 if servers is sp.oo else servers) / mean}


def _series(questions: Questions, name: str, points: list[Point]) -> Series:
    if name not in ("pn_t", "L_t"):
        return series(questions, name, points, _DIGITS)
    from symq.api.exports import numeric_function  # An exact transient can take seconds a point.

    answer = questions.solve([name], questions.values(points[-1].items()))[0].answer
    function = numeric_function(questions, name)
    values = [sp.Float(function(**{key: float(value) for key, value in point.items()})) for point in points]
    return Series(values, answer, [])


def _drawn(questions: Questions, names: Sequence[str], given: Given, moving: Given, bars: bool = False) -> Plot:
    system = questions.system
    taken = {argument for name in names for argument in questions.solver.quantity(name).arguments}
    replaced = {system.argument(usual).name for usual in symbols.ARGUMENTS if usual not in taken} | moving.keys()
    replaced |= {"lambda"} if "rho" in moving else set()
    replaced |= {"ES2", "VarS"} if "cs2" in moving else set()
    grid = grid_of([*((name, value) for name, value in given.items() if name not in replaced), *moving.items()])
    if not grid.moving:
        raise SymqError("A plot needs a range, such as lambda = '0.1:0.9:0.1'.")
    points = [_at_load(questions, grid.fixed | point) for point in grid.points]
    columns = [_series(questions, name, points) for name in names]
    shown = [column.answer.equation.lhs for column in columns]
    curves = [(prose("{}", name), column) for name, column in zip(shown, columns, strict=True)]
    plot = plot_of(grid, curves, prose("{}", sp.Tuple(*shown)), bars)
    return replace(plot, caption=_caption(grid, shown, any(column.answer.approximate for column in columns)))


def _caption(grid: Grid, shown: list[Expr], is_approximate: bool) -> tuple:
    across = symbols.positive([*grid.moving][-1])
    values = prose(", for {}", listed([stated(*pair) for pair in grid.fixed.items()])) if grid.fixed else ""
    words = "the load {} of a server" if across.name == "rho" else "{}"
    return prose(
        "{}{} against " + words + "{}.", "An approximation of " * is_approximate, listed(shown), across, values
    )


def _with_load(questions: Questions, given: Given, usual: object) -> Given:
    """What must be added for the arrivals to have a rate."""
    has_rate = _is_fixed(questions, "lambda") or "lambda" in given or "lambda" in questions.stored
    return {} if has_rate else {"rho": usual} if getattr(questions.system, "service", None) else {"lambda": "1/2"}


def _load(questions: Questions, given: Given) -> list[Plot]:
    return [_drawn(questions, ["L", "W"], given, {"rho": _LOADS})]


def _law(questions: Questions, given: Given) -> list[Plot]:
    moving, state = _with_load(questions, given, "0.7"), questions.system.argument(symbols.n).name
    point = _at_load(questions, grid_of((given | moving).items()).fixed)
    top, rest = 0, 1.0
    while top < _MOST_STATES and (rest := rest - _chance(questions, point | {state: top})) > _UNSEEN:
        top += 1
    return [_drawn(questions, ["pn"], given, moving | {state: f"0:{max(top, 1)}"}, bars=True)]


def _chance(questions: Questions, point: Point) -> float:
    return float(questions.evaluate(["pn"], questions.values(point.items()), _DIGITS)[0][1])


def _blocking(questions: Questions, given: Given) -> list[Plot]:
    system = questions.system
    room, servers = (getattr(system, size, sp.oo) for size in ("capacity", "servers"))
    if not room.is_Symbol or room in system.fixed:
        raise NoAnswer(
            f"Blocking is plotted against the capacity, which {system.name} has not as a letter, as M/M/1/K has."
        )
    given = {name: value for name, value in given.items() if system.parameters.get(name) != room}
    if room == servers:
        rates = {} if "lambda" in given else {"lambda": [2, 5, 10]}
        return [_drawn(questions, ["p_block"], given, rates | {room.name: "1:15"})]
    least = substitute(servers, questions.values(given.items()))
    moving = _with_load(questions, given, ["0.5", "0.9", "1.2"]) | {room.name: f"{least}:{least + 14}"}
    return [_drawn(questions, ["p_block"], given, moving)]


def _transient(questions: Questions, given: Given) -> list[Plot]:
    state, time = (questions.system.argument(usual).name for usual in (symbols.n, symbols.t))
    given = {name: value for name, value in given.items() if name != time}
    given.setdefault(questions.system.argument(symbols.i).name, 0)
    load = _with_load(questions, given, "0.7")
    point = _at_load(questions, grid_of((given | load).items()).fixed)
    start = point.get(questions.system.argument(symbols.i).name, 0)
    scale = 1 / (point.get("mu") or point.get("lambda") or sp.S.One)
    is_lasting = getattr(questions.system, "is_irreducible", False) and questions.system.servers is not sp.oo  # type: ignore[attr-defined]
    step = scale * sp.Rational(4 if is_lasting else 1, 10)
    times = {time: f"0:{50 * step}:{step}"}
    states = {state: sorted({0, 1, 2, start if start > 2 else 3})}
    return [_drawn(questions, ["L_t"], given, load | times), _drawn(questions, ["pn_t"], given, load | states | times)]


def _variability(questions: Questions, given: Given) -> list[Plot]:
    if "cs2" not in questions.system.optional:
        raise NoAnswer(f"{questions.system.name} fixes the law of service; variability is plotted for M/G/1 or G/G/c.")
    return [_drawn(questions, ["Wq"], given, {"cs2": [0, 1, 4], "rho": _LOADS})]


_PRESETS: dict[str, Callable[[Questions, Given], list[Plot]]] = {
    "load": _load,
    "law": _law,
    "blocking": _blocking,
    "transient": _transient,
    "variability": _variability,
}
