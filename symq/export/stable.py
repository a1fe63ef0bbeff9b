"""Which parts of a derivation are rewritten to which kernels. Each route gives the lines of a function's body."""

from dataclasses import dataclass

import sympy as sp
from sympy import Basic, Expr

from symq.algebra.forms import size
from symq.core import symbols
from symq.core.expressions import free_in, substitute
from symq.core.implicit import OverRoots
from symq.core.scope import Scope
from symq.export.code import array_code, decimal_code, local_name
from symq.methods.birth_death.weights import weights
from symq.methods.solver import Solution
from symq.methods.transients.characteristics import linear_rates
from symq.models.birth_death import BirthDeath
from symq.models.general import GeneralQueue

_LARGEST_FACTORED = 90
_ERLANG = {
    "p0": "law.at(np.float64(0))",
    "pn": "law.at({n})",
    "pn_arrival": "law.at({n})",
    "p_wait": "law.waiting",
    "p_block": "law.full",
    "Lq": "law.queue",
    "L": "law.queue + law.throughput/law.death",
    "Wq": "law.wait",
    "W": "law.wait + 1/law.death",
    "throughput": "law.throughput",
    "utilization": "law.throughput/(law.c*law.death)",
}
_OVER_THE_LAW = {
    "p0": "law.law[0]",
    "pn": "law.mean(law.n == {n})",
    "pgf": "law.mean({z}**law.n)",
    "pn_arrival": "law.mean(attempts*(law.n == {n}))/law.mean(attempts)",
    "pn_departure": "law.mean(law.up*(law.n == {n}))/law.mean(law.up)",
    "p_block": "law.mean(attempts - law.up)/law.mean(attempts)",
    "p_wait": "law.mean(law.up*(law.n >= {c}))/law.mean(attempts)",
    "p_abandon": "law.mean({abandonment})/law.mean(attempts)",
    "L": "law.mean(law.n)",
    "Lq": "law.mean(np.maximum(law.n - {c}, 0))",
    "var_N": "law.mean((law.n - law.mean(law.n))**2)",
    "N_moment": "law.mean(law.n**{k})",
    "throughput": "law.mean(law.up)",
    "utilization": "law.mean(np.minimum(law.n, {c}))/({c})",
    "W": "law.mean(law.n)/law.mean(law.up)",
    "Wq": "law.mean(np.maximum(law.n - {c}, 0))/law.mean(law.up)",
}


@dataclass(frozen=True)
class Route:
    lines: list[str]
    decorators: tuple[str, ...] = ()
    covers_all_cases: bool = False  # Whether it also holds outside the case that the derivation has treated.


def route_for(solution: Solution) -> Route:
    for route in (_erlang, _plain, _recurrence, _uniformized, _constant_service):
        if found := route(solution):
            return found
    return _decimal(solution)


def _code(solution: Solution, expr: Basic) -> str:
    return array_code(substitute(solution.work.scope.unfold(sp.S(expr)), solution.work.model.fixed))


def _arguments(solution: Solution) -> dict[str, str]:
    return {usual.name: _code(solution, solution.work.model.argument(usual)) for usual in symbols.ARGUMENTS}


def _erlang(solution: Solution) -> Route | None:
    """A truncated exponential sum, and then a geometric one."""
    model, quantity = solution.work.model, solution.answer.quantity
    if (
        not isinstance(model, BirthDeath)
        or model.service is None
        or model.servers is sp.oo
        or model.abandonment is not None
    ):
        return None
    formulas = _ERLANG | (
        {"Wq_cdf": "law.free - law.waiting*np.expm1(-law.spare*{t})"}
        if model.capacity is sp.oo and model.discipline == "FCFS"
        else {}
    )
    if quantity not in formulas or model.attempts != model.birth or symbols.n in free_in(model.birth):
        return None
    if (weights(solution.work).pieces[-1].high is sp.oo) != (model.capacity is sp.oo) or (
        model.servers == 1 and _plain(solution)
    ):
        return None
    parts = [
        model.birth,
        model.twin_rate or model.service.exponential_rate,
        model.servers,
        *[model.capacity] * (model.capacity is not sp.oo),
    ]
    codes = [_code(solution, part) for part in parts]
    given = ", ".join(code if code.isidentifier() else f"np.float64({code})" for code in codes)
    return Route(
        [f"law = ErlangLaw({given})", f"return {formulas[quantity].format(**_arguments(solution))}"],
        covers_all_cases=True,
    )


def _is_benign(expr: Basic) -> bool:
    """Whether doubles keep their digits: nothing is subtracted, unless it is one product of the data from another."""
    if expr.is_Atom or isinstance(expr, sp.core.relational.Relational | sp.And | sp.Or):
        return not expr.has(sp.Sum)
    if expr.is_Pow:
        return expr.exp.is_Rational and abs(expr.exp) < 20 and _is_benign(expr.base)
    if expr.is_Add:
        is_difference = len(expr.args) == 2 and all(
            term.is_Atom for term in expr.args for term in sp.Mul.make_args(term)
        )
        is_one_sign = len({term.could_extract_minus_sign() for term in expr.args}) == 1
        return (is_difference or is_one_sign) and all(map(_is_benign, expr.args))
    return (expr.is_Mul or expr.func in (sp.exp, _IVE, _EXPM1)) and all(map(_is_benign, expr.args))


_IVE, _EXPM1 = sp.Function("ive"), sp.Function("expm1")


def _scaled_bessel(expr: Expr, t: sp.Symbol) -> Expr | None:
    """c/t · e^(−(λ + μ)t) · I_1(2t√(λμ)) has the decay e^(−(√μ − √λ)²t) once I is scaled; at t = 0 it is a limit."""
    if len(found := expr.atoms(sp.besseli)) != 1 or len(decays := expr.atoms(sp.exp)) != 1 or not expr.is_Mul:
        return None
    (bessel,), (decay,) = found, decays
    total, x = sp.expand(-decay.args[0] / t), bessel.argument
    rate = sp.factor(sp.expand(total**2 - (x / t) ** 2)) / (total + x / t)
    front = expr / bessel / decay * x
    return (
        sp.factor(front) * sp.exp(-rate * t) * sp.Piecewise((_IVE(1, x) / x, x > 0), (sp.S.Half, True))
        if bessel.order == 1
        else None
    )


def _plain(solution: Solution) -> Route | None:
    result, t = solution.answer.result, solution.work.model.argument(symbols.t)
    if result in (sp.true, sp.false):
        return Route([f"return {bool(result)}"])
    if set(solution.answer.conditions) - solution.failures.keys() and isinstance(solution.work.model, BirthDeath):
        return None
    if (
        result.has(sp.besseli)
        and solution.answer.quantity == "busy_pdf"
        and (scaled := _scaled_bessel(result, t)) is not None
    ):
        return Route([f"return {array_code(scaled)}"])
    forms = [result]
    if isinstance(result, Expr) and result.is_rational_function() and size(result) < _LARGEST_FACTORED:
        forms = [sp.factor(result), result, sp.Add(*map(sp.factor, sp.Add.make_args(result)))]
    elif result.is_Add and (1 - result).func is sp.exp:
        forms = [-_EXPM1(sp.factor((1 - result).args[0]))]
    return next((Route([f"return {array_code(form)}"]) for form in forms if _is_benign(form)), None)


def _rates(solution: Solution) -> str:
    model = solution.work.model
    birth, death = (f"lambda n: {_code(solution, rate)}" for rate in (model.birth, model.death))
    return f"{birth}, {death}, {_code(solution, model.capacity)}"


def _has_numeric_rates(solution: Solution) -> bool:
    model = solution.work.model
    return isinstance(model, BirthDeath) and "n" not in model.parameters and solution.answer.result is not sp.oo


def _recurrence(solution: Solution) -> Route | None:
    model, formula = solution.work.model, _OVER_THE_LAW.get(solution.answer.quantity)
    if formula is None or not _has_numeric_rates(solution):
        return None
    is_elementary = not solution.answer.result.has(sp.Sum, sp.Product, sp.hyper, sp.besseli, sp.lowergamma)
    if (
        is_elementary
        and weights(solution.work).pieces[-1].high is sp.oo
        and set(solution.answer.conditions) <= solution.failures.keys()
    ):
        return None  # In heavy traffic an endless tail is too long to add up.

    def over_states(rate: Expr) -> str:
        return f"(lambda n: {_code(solution, rate)})(law.n)"

    parts = {"c": _code(solution, model.servers), "abandonment": over_states(model.abandonment or sp.S.Zero)}
    lines = [
        f"law = StationaryLaw({_rates(solution)})",
        *[f"attempts = {over_states(model.attempts)}"] * ("attempts" in formula),
    ]
    value = formula.format(**_arguments(solution), **parts)
    if "/law.mean(" in formula:
        # With no arrivals at all, a mean over the customers is that of one who comes alone.
        alone = {
            "W": f"1/(lambda n: {_code(solution, model.death)})(1)",
            "pn_arrival": "{n} == 0",
            "pn_departure": "{n} == 0",
        }
        value += f" if law.up[0] else {alone.get(solution.answer.quantity, '0').format(**_arguments(solution))}"
    return Route([*lines, f"return {value}"], ("pointwise",), covers_all_cases=True)


def _uniformized(solution: Solution) -> Route | None:
    quantity, model = solution.answer.quantity, solution.work.model
    if (
        quantity not in ("pn_t", "L_t")
        or not _has_numeric_rates(solution)
        or (linear_rates(model) and model.name != "poisson")
    ):
        return None
    letters = _arguments(solution)
    call = f"law_at_time({_rates(solution)}, {letters['i']}, {letters['t']}"
    if quantity == "pn_t":
        return Route([f"return {call}, {letters['n']})[int({letters['n']})]"], ("pointwise",), True)
    return Route([f"law = {call})", "return law @ np.arange(law.size)"], ("pointwise",), True)


def _constant_service(solution: Solution) -> Route | None:
    model, work = solution.work.model, solution.work
    if not isinstance(model, GeneralQueue) or not model.service.constant or not solution.answer.result.has(sp.I, sp.re):
        return None
    parts = ", ".join(_code(solution, part) for part in (symbols.lam, 1 / model.service.constant, model.servers))
    wait = symbols.positive("W_q")
    value = (
        wait
        if solution.answer.quantity == "Wq"
        else work.scope.unfold(solution.answer.equation.steps[0].rhs, keep=[wait])
    )
    return Route(
        [f"W_q = constant_service_wait({parts})", f"return {array_code(substitute(value, model.fixed))}"],
        ("pointwise",),
    )


def _before_inversion(solution: Solution) -> Basic:
    """The result with each sum over complex roots as the coefficient or the inverse transform that it came from."""
    work, scope = solution.work, Scope()
    scope.definitions = dict(work.scope.definitions)
    for key, meaning in work.scope.definitions.items():
        if meaning.has(OverRoots):
            scope.bind(work.origins[key].lhs, work.origins[key].steps[0].rhs)
    return scope.unfold(solution.answer.equation.steps[0].rhs)


def _decimal(solution: Solution) -> Route:
    answer, model = solution.answer, solution.work.model
    result = answer.result
    if result.has(OverRoots):
        result = substitute(_before_inversion(solution), model.fixed)
    moving = sorted((symbol for symbol in free_in(result) if not symbol.is_integer), key=str)
    lines = []
    for at, symbol in enumerate(moving):
        name, is_z = local_name(symbol), symbol == model.argument(symbols.z)
        # At these ends a transform is 0/0, which rounding may hide.
        is_edge = f" or tiny().sqrt()*({name} == {int(is_z)})" if is_z or symbol == model.argument(symbols.s) else ""
        lines.append(f"{name} {'-' if is_z else '+'}= nudge*{at + 1}{is_edge}")
    return Route([*lines, f"return {decimal_code(result)}"], ("pointwise", "precisely"))
