"""What the usual names may mean. Each has its meanings in order of likelihood."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import sympy as sp
from sympy import Basic, Expr

from symq.checking.worlds import World
from symq.core import symbols
from symq.core.errors import NoAnswer, SymqError
from symq.core.expressions import free_in
from symq.core.implicit import Coefficient, DerivativeAt
from symq.methods import times
from symq.methods.twins import erlang_formula
from symq.models.general import GeneralQueue
from symq.reading.notes.names import key_of, name


@dataclass(frozen=True)
class Meaning:
    expr: Basic  # A Lambda, for a family or a function.
    words: str
    kind: str  # parameter, load, quantity, variable, defined or unknown.
    is_sure: bool = True  # Whether the name can hardly mean anything else.
    states: tuple[Expr, Expr] | None = None  # Where a family's index lies, unless the author says.


def _table(rows: dict[str, str]) -> dict[str, list[str]]:
    return {key: meanings.split("; ") for keys, meanings in rows.items() for key in keys.split()}


_SURE = _table(
    {
        "lambda": "lambda",
        "mu": "mu",
        "theta": "theta",
        "rho": "rho; a",
        "L": "L",
        "L_s L_S": "L; L-Lq",
        "L_sys L_system": "L",
        "L_q L_Q L_queue N_q N_Q": "Lq",
        "W": "W; Wq",
        "W_s W_S": "W; ES",
        "W_sys W_system": "W",
        "W_q W_Q W_queue T_q T_Q": "Wq",
        "lambda_eff lambda_e lambda_effective E[lambda]": "throughput",
        "P_block P_loss p_block p_loss P_blocking P[block] P[loss] P[blocked] P[blocking]": "p_block",
        "P_wait p_wait P_delay p_delay P[wait] P[waiting] P[delay] P[queueing]": "p_wait",
        "P[empty] P_empty": "p0",
    }
)
_USUAL = _table(
    {
        "c C": "c",
        "s": "c",
        "S": "c; ES; W",
        "m": "N; K; c",
        "M": "N; K; c",
        "K": "K; N",
        "N": "K; N; L",
        "B": "K; p_block; L-Lq",
        "R": "W; c",
        "k": "K; c",
        "r": "rho; a",
        "a": "a; lambda",
        "A u": "a",
        "alpha": "a; lambda",
        "b": "mu; ES",
        "p": "p0; rho",
        "gamma X": "throughput",
        "lambda_a lambda_in lambda' lambda^* Lambda": "throughput",
        "lambda_lost lambda_loss": "lambda-throughput",
        "T": "W",
        "N_s N_S L_b": "L-Lq; L",
        "T_s T_S": "ES; W",
        "N_w L_w L_0 L' Q": "Lq",
        "T_w W_w W_0 w_q D d": "Wq",
        "w": "W; Wq",
        "U 'utilization' 'utilisation'": "utilization",
        "'throughput'": "throughput",
        "P_B P_b p_b p_B P_L": "p_block",
        "P_W P_w p_w P_Q P_q P_D P_d Pi_W pi_W pi_w": "p_wait",
        "P_busy P[busy]": "p_wait; utilization",
        "P_idle P[idle]": "p0; 1-utilization",
        "P_ab P_abandon P[abandon]": "p_abandon",
        "P_c p_c pi_c P_s p_s pi_s P_S P_C": "p_c; p_wait",
        "sigma": "sqrt(VarS); beta; sqrt(var_N)",
        "sigma_S sigma_s sigma_B sigma_b": "sqrt(VarS)",
        "sigma_N": "sqrt(var_N)",
        "c_s c_S C_s C_S c_B C_B C_b c_b c_v C_v C_V": "sqrt(cs2)",
        "beta": "beta",
    }
)
# Random variables. Those marked ? have many other uses.
_RANDOM = _table(
    {
        "N L n": "number",
        "N? X? Y? L? Q? Z": "number",
        "X": "number; service",
        "Y Q": "number; queue",
        "N_q N_Q L_q L_Q Y_q X_q n_q N_w": "queue",
        "N_s L_s": "number; serving",
        "T R": "sojourn",
        "W w": "sojourn; wait",
        "T_q T_Q W_q W_Q T_w D": "wait",
        "T_s W_s": "sojourn; service",
        "S": "service; sojourn",
        "B": "service; busy",
        "x s": "service",
        "t G BP": "busy; service; sojourn",
    }
)
_SURE_RANDOM = ("N", "L", "N_q", "N_Q", "L_q", "L_Q", "Y_q", "T", "W", "T_q", "T_Q", "W_q", "W_Q", "S")
_PREFIXES = {"number": "N", "sojourn": "W", "wait": "Wq", "busy": "busy"}
WORDS = {
    "lambda": "the arrival rate", "mu": "the service rate", "rho": "λ/(cμ)", "a": "λ/μ", "c": "the number of servers",
    "K": "the capacity", "N": "the population", "L": "the mean number in the system", "Lq": "the mean number waiting",
    "L-Lq": "the mean number in service", "W": "the mean time in the system", "Wq": "the mean wait",
    "ES": "the mean service time", "throughput": "the admitted rate", "p0": "the chance of an empty system",
    "number": "the number in the system", "queue": "the number waiting", "serving": "the number in service",
    "sojourn": "the time in the system", "wait": "the wait", "service": "the service time", "busy": "the busy period",
}  # fmt: skip
_LAWS = ("p_", "P_", "pi_", "Pi_", "p()", "pi()", "P()")
_TRANSFORMS = _table(
    {
        "W^* W w^*": "sojourn; wait",
        "T^* T": "sojourn",
        "W_q^* W_Q^* T_q^* W_q": "wait",
        "S^*": "service; sojourn",
        "B^* B b^* X^*": "service; busy",
        "G^* f^* g^*": "busy; service; sojourn; wait",
    }
)
_TIME_LAWS = _table(
    {
        "W F_W w f_W": "sojourn; wait",
        "F_T f_T": "sojourn",
        "W_q F_q w_q F_W_q f_W_q F_T_q": "wait",
        "F f g b": "sojourn; wait; busy; service",
    }
)
EVENT = re.compile(r"P\[(.+?)(<=|>=|<|>|=)\]\(\)")
MOMENT = re.compile(r"(E|Var)\[([^\^ ]+)(?:\^(\d+))?\]")
_CLASS_MOMENT = re.compile(r"E\[[SB]_(\d)(?:\^(2))?\]")
GENERATING = re.compile(r"E\[(exp|power) (.+)\]\(\)")
VARIABLES = {"n": True, "k": True, "j": True, "i": True, "m": True, "l": True} | dict.fromkeys("zstxhu", False)
_x, _y = sp.Dummy(real=True), sp.Dummy(real=True)
Maker = Callable[[], Any]


def variable(letter: str, is_whole: bool) -> Meaning:
    symbol = (
        sp.Symbol(letter, integer=True, nonnegative=True)
        if is_whole
        else sp.Symbol(letter, positive=True, rational=True)
    )
    return Meaning(symbol, "a variable", "variable")


def is_known_quantity(key: str) -> bool:
    """Whether a formula for this name is a claim, with or without a model to judge it by."""
    moment = MOMENT.fullmatch(key) or EVENT.fullmatch(key)
    is_moment = moment and moment[2 if moment.re is MOMENT else 1] in _SURE_RANDOM and "[S" not in key
    return bool(
        is_moment
        or key in (*_LAWS[:3], "pi()", "p_()", "P_()")
        or (key in _SURE and key not in ("lambda", "mu", "theta", "rho"))
    )


def first_meaning(key: str) -> str | None:
    return _SURE[key][0] if key in _SURE else None


def scalar(world: World, text: str, is_sure: bool) -> Meaning:
    expr = world.formula(text)
    is_quantity = any(
        part in world.conditions or getattr(part, "func", None) in world.conditions
        for part in sp.preorder_traversal(expr)
    )
    kind = "quantity" if is_quantity else "load" if text in ("rho", "a") else "parameter"
    return Meaning(expr, WORDS.get(text, text), kind, is_sure)


def usual_meanings(world: World, uses: list[Basic], others: set[str]) -> list[Meaning]:
    """Of one name, given how the claim uses it, and the keys of the other names in the claim."""
    key, found = key_of(uses[0]) or "", list[Meaning]()
    for make in _makers(world, key, uses, others):
        with suppress(SymqError):
            meaning = make()
            found += [meaning] * all(meaning.expr != other.expr for other in found)
    return found


def _makers(world: World, key: str, uses: list[Basic], others: set[str]) -> Iterator[Maker]:
    if not uses[0].is_Symbol:
        yield from _functions(world, key, uses, others)
        return
    if (
        world.system
        and key in world.system.parameters
        and (key not in "cKN" or key in re.split(r"\W", world.name or "") or "/" not in (world.name or ""))
    ):
        yield lambda: scalar(world, key, True)
        if key != "N":
            return
    if key in VARIABLES and key not in "sm":
        yield lambda: variable(key, VARIABLES[key])
    for text in _SURE.get(key) or _USUAL.get(key, []):
        is_one_server = text == "c" and getattr(world.system, "servers", None) == 1 and key != "c"
        if not is_one_server and (world.system or key in _SURE):
            yield partial(
                scalar,
                world,
                text,
                key in _SURE or key == text or (text in ("sqrt(VarS)", "sqrt(cs2)") and "/G/" in (world.name or "")),
            )
    if key == "rho":
        yield lambda: scalar(world, "a", True)
    if key in "sm":
        yield lambda: variable(key, VARIABLES[key])
    if key == "pi":
        yield lambda: Meaning(sp.pi, "the number π", "parameter", False)
    if (of_class := _CLASS_MOMENT.fullmatch(key)) and world.system:
        text = f"ES{of_class[2] or ''}_{of_class[1]}"
        yield from [partial(scalar, world, text, True)] * (text in world.system.parameters)
    if (moment := MOMENT.fullmatch(key)) and key not in _SURE:
        for kind in _RANDOM.get(moment[2], ()):
            yield partial(_moment, world, kind, moment[1], int(moment[3] or 1), moment[2] in _SURE_RANDOM)


def _moment(world: World, kind: str, operator: str, order: int, is_sure: bool) -> Meaning:
    def raw(k: int) -> Expr:
        if kind == "service":
            return world.service_moment(k)
        if k == 1:
            return world.formula(
                {"number": "L", "queue": "Lq", "serving": "L-Lq", "sojourn": "W", "wait": "Wq"}.get(kind, "busy_mean")
            )
        return world.quantity(f"{_PREFIXES.get(kind)}_moment", k)

    value = raw(order) if operator == "E" else raw(2) - raw(1) ** 2
    return Meaning(value, f"a moment of {WORDS[kind]}", "parameter" if kind == "service" else "quantity", is_sure)


def _function(body: Callable[..., Expr], count: int, words: str, is_sure: bool, states: Any = None) -> Meaning:
    variables = (_x, _y)[:count]
    return Meaning(
        sp.Expr.__new__(sp.Lambda, sp.Tuple(*variables), sp.S(body(*variables))), words, "quantity", is_sure, states
    )


def _transform(world: World, kind: str, s: Expr) -> Expr:
    return (
        world.of_service(times.transform, s) if kind == "service" else world.quantity(f"{_PREFIXES.get(kind)}_lst")(s)
    )


def _density(world: World, kind: str, t: Expr) -> Expr:
    if kind in ("busy", "service"):
        return world.quantity("busy_pdf")(t) if kind == "busy" else world.of_service(times.density, t)
    u = sp.Dummy(real=True)
    return DerivativeAt(world.quantity(f"{_PREFIXES[kind]}_cdf")(u), u, t, 1)


def _event(world: World, kind: str, relation: str, x: Expr) -> Expr:
    if kind in ("number", "queue"):
        law, j, shift = world.quantity("pn"), sp.Dummy(integer=True), world.named("c") if kind == "queue" else 0
        up_to = sp.Sum(law(j), (j, 0, x + shift - int(relation in ("<", ">="))))
        exactly = law(x) if kind == "number" else sp.Piecewise((up_to, sp.Eq(x, 0)), (law(x + shift), True))
        return exactly if relation == "=" else up_to if "<" in relation else 1 - up_to
    if kind == "service" and world.service and (rate := world.service.exponential_rate):
        below = 1 - sp.exp(-rate * x)
    elif kind == "wait" and world.solver and "Wq_cdf" not in world.solver.quantities:
        below = sp.Piecewise((1 - world.quantity("p_wait"), sp.Eq(x, 0)))
    else:
        below = world.quantity(f"{_PREFIXES.get(kind)}_cdf")(x)
    return sp.Piecewise((below, sp.Eq(x, 0))) if relation == "=" else below if "<" in relation else 1 - below


def _count(world: World, j: Expr) -> Expr:
    """The chance of j arrivals during a service, or of j services during a gap."""
    z, arrival = sp.Dummy(real=True), getattr(world.system, "arrival", None)
    if arrival and not arrival.is_general:
        raise NoAnswer("the transform of the gaps has no name")
    pgf = (
        symbols.function("A^*")(world.named("mu") * (1 - z))
        if arrival
        else _transform(world, "service", world.named("lambda") * (1 - z))
    )
    return sp.Piecewise((0, j < 0), (Coefficient(pgf, z, j), True))


def _any_law(world: World, n: Expr, t: Expr) -> Expr:
    """Numbers with no simple relation between them, on the states of the model."""
    return sp.Piecewise((1 / (2 + t + n**2) + sp.exp(-n * t) / 7, sp.And(n >= 0, n <= world.top)), (0, True))


def _functions(world: World, key: str, uses: list[Basic], others: set[str]) -> Iterator[Maker]:
    count, stem = len(uses[0].args), key.removesuffix("()")
    letters = {symbol.name for use in uses for symbol in free_in(use)}
    is_transform, states = "s" in letters or stem.endswith("*"), (sp.S.Zero, world.top)

    def offer(body: Callable[..., Expr], words: str, is_sure: bool = False, span: Any = None) -> Maker:
        return lambda: _function(body, count, words, is_sure, span)

    if any(len(use.args) != count for use in uses) or count > 2:
        return
    if key in ("#birth_", "#death_") or (key in ("lambda_", "mu_", "lambda()", "mu()", "a_", "b_") and count == 1):
        is_birth = stem[0] in "la" or key == "#birth_"
        span = None if "#" in key else (sp.S.Zero, world.top - 1) if is_birth else (sp.S.One, world.top)
        is_sure = (
            "#" in key
            or (len(stem) > 2 and any(use.args[0].free_symbols for use in uses))
            or world.name == "birth-death"
        )
        yield lambda: Meaning(world.rate(is_birth), "the rate in a state", "quantity", is_sure, span)
    if key == "#law_()":
        yield offer(partial(_any_law, world), "the law at time t", True, states)
    elif event := EVENT.fullmatch(key):
        for kind in _RANDOM.get(event[1], ()):
            span = states if kind == "number" and event[2] == "=" else None
            yield offer(partial(_event, world, kind, event[2]), WORDS[kind], event[1] in _SURE_RANDOM, span)
        if world.top is not sp.oo and "wait" in _RANDOM.get(event[1], ()):
            yield offer(
                lambda t: (
                    (world.quantity("p_wait") if ">" in event[2] else 1 - world.quantity("p_wait"))
                    * sp.Piecewise((1, sp.Eq(t, 0)))
                ),
                "the wait of any arrival",
            )
    elif generating := GENERATING.fullmatch(key):
        for kind in _RANDOM.get(generating[2], ()):
            body = (
                (lambda z: world.quantity("pgf")(z))
                if generating[1] == "power" and kind == "number"
                else partial(_transform, world, kind)
            )
            yield offer(body, WORDS[kind], generating[2] in _SURE_RANDOM)
    elif key in ("p_()", "P_()", "pi_()") and count == 2 and not letters & set("zs"):
        starts = [name(letter) for letter in ("i", "m", "n_0") if letter in others and letter not in letters]
        for start in starts or ([0] if world.name == "poisson" else [0, 1]):
            yield offer(
                lambda n, t, i=start: world.quantity("pn_t")(n, t, i),
                f"the law at time t from the state {start}",
                bool(starts) or world.name == "poisson",
                states,
            )
    elif count == 2:
        if stem in ("B", "E", "E_1", "E_B", "C", "E_2", "E_C"):
            is_loss = stem[-1] in "B1E"
            yield from (
                offer(lambda *pair, way=way: erlang_formula(is_loss, *pair[::way]), f"Erlang {'B' if is_loss else 'C'}")
                for way in (1, -1)
            )
        if stem == "C":
            yield offer(sp.binomial, "a binomial coefficient")
    else:
        if key in _LAWS and not letters & set("zxst"):
            yield offer(lambda n: world.quantity("pn")(n), "the stationary law", key != "P()", states)
            if getattr(world.system, "arrival", None) or (world.top is not sp.oo and "G" in (world.name or "")):
                yield offer(lambda n: world.quantity("pn_departure")(n), "the law of the embedded chain", True, states)
        if (
            stem in ("P", "G", "Pi", "pi", "Q", "N", "P_N", "G_N", "L", "F")
            and key.endswith("()")
            and (letters & set("zx") or not letters)
        ):
            yield offer(
                lambda z: world.quantity("pgf")(z), "the generating function", stem in ("P", "Pi") and "z" in letters
            )
        if stem in ("A", "K", "V") and not is_transform:
            yield offer(
                lambda z: _transform(world, "service", world.named("lambda") * (1 - z)), "the arrivals in a service"
            )
        if key in ("a_", "q_", "k_", "b_", "alpha_") and isinstance(world.system, GeneralQueue):
            yield offer(partial(_count, world), "the count during one time", False, states)
        for family, quantity in (("alpha_ a_ q_ pi^*_ pi^*()", "pn_arrival"), ("d_", "pn_departure")):
            if key in family.split() and (key not in ("a_", "q_") or not isinstance(world.system, GeneralQueue)):
                yield offer(lambda n, quantity=quantity: world.quantity(quantity)(n), quantity, False, states)
        if is_transform and key.endswith("()"):
            for kind in _TRANSFORMS.get(stem, ()):
                yield offer(
                    partial(_transform, world, kind),
                    f"the transform of {WORDS[kind]}",
                    stem[-1] == "*" and stem[0] in "WBT",
                )
            if stem == "A^*" and (arrival := getattr(world.system, "arrival", None)) and arrival.is_general:
                yield offer(symbols.function("A^*"), "the transform of the gaps", True)
        elif key.endswith("()") and "z" not in letters:
            for kind in _TIME_LAWS.get(stem, ()):
                if stem[0].isupper():
                    yield from (
                        offer(partial(_event, world, kind, relation), f"the law of {WORDS[kind]}")
                        for relation in ("<=", ">")
                    )
                else:
                    yield offer(partial(_density, world, kind), f"the density of {WORDS[kind]}")
