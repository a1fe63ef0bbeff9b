"""The values that a user gives to a model's parameters and to a quantity's arguments."""

from collections.abc import Iterable

from sympy import Expr, Symbol

from symq.core.errors import SymqError, unknown_name
from symq.core.symbols import ARGUMENTS
from symq.models.system import System
from symq.reading.names import HIGHER_MOMENT, canonical_name
from symq.reading.values import read_value


def symbols_of(model: System, names: Iterable[str]) -> dict[str, Symbol]:
    """The symbol that each name sets."""
    canonical = {name: canonical_name(name) for name in names}
    arguments = {model.argument(usual).name: model.argument(usual) for usual in ARGUMENTS}
    known = arguments | dict(model.optional) | dict(model.parameters)
    for usual in ARGUMENTS:
        # In M/M/n, n is the state after all if the servers are given as c.
        others = (name for name in canonical.values() if name != usual.name)
        if usual.name in model.parameters and any(model.parameters.get(name) == known[usual.name] for name in others):
            known[usual.name] = model.argument(usual)
    for name in canonical.values():
        if name not in known:
            own = [name for name, symbol in model.parameters.items() if symbol not in model.fixed]
            hint = f"The parameters of {model.name} are {', '.join(own)}." if own else f"{model.name} has none."
            raise unknown_name("parameter", name, [*own, *model.optional], hint)
    return {name: known[spelled] for name, spelled in canonical.items()}


def read_settings(model: System, settings: Iterable[tuple[str, object]]) -> dict[Symbol, Expr]:
    """The given values, after those that the model fixes."""
    pairs = list(settings)
    symbols = symbols_of(model, (name for name, _ in pairs))
    values = dict(model.fixed)
    for name, given in pairs:
        symbol, value = symbols[name], read_value(given, f"the value of {name}")
        _check(symbol, name, value)
        if values.setdefault(symbol, value) != value:
            source = f"{model.name} has" if symbol in model.fixed else "it was already set by"
            raise SymqError(f"{name} cannot be {_shown(value)}: {source} {symbol} = {_shown(values[symbol])}.")
    return dict(model.completed(values))


def _check(symbol: Symbol, name: str, value: Expr) -> None:
    if not value.is_finite and not (value > 0 and HIGHER_MOMENT.fullmatch(symbol.name)):
        advice = (
            "; write inf in the model's name instead, as in M/M/inf" if symbol.is_integer and symbol.is_positive else ""
        )
        raise SymqError(f"{name} must be finite{advice}.")
    least = 1 if symbol.is_positive else 0
    if symbol.is_integer and not (value.is_Integer and value >= least):
        raise SymqError(f"{name} must be a whole number (an integer) from {least}, but it is {_shown(value)}.")
    if symbol.is_nonnegative and value < 0:
        raise SymqError(f"{name} cannot be negative, but it is {_shown(value)}.")


def _shown(value: Expr) -> str:
    return f"{float(value):.15g}" if abs(value) < 1e300 else str(value.evalf(15))
