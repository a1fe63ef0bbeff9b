"""A model from the rates that the author states."""

from contextlib import suppress

import sympy as sp
from sympy import Basic, Expr, Symbol

from symq.checking.context import DOUBTFUL, FIRM, Context, Stated
from symq.checking.worlds import world_of
from symq.core import symbols
from symq.core.display import Cases
from symq.core.errors import SymqError
from symq.core.expressions import free_in
from symq.models.birth_death import BirthDeath
from symq.reading.notes.names import Name, Unknown, exact, key_of, names_of

RATES = ("lambda_", "mu_", "lambda()", "mu()")


def _pieces(value: Basic, within: Basic = sp.true) -> list[tuple[Expr, Basic]]:
    if not isinstance(value, Cases):
        return [(value, within)]
    return [piece for inner, when in value.args for piece in _pieces(inner, sp.And(within, when))]


def _rate(pieces: list[tuple[Expr, Basic]], is_birth: bool) -> Expr:
    """Outside its ranges a birth rate is 0, and a death rate goes on as in the last."""
    always = [value for value, when in pieces if when is sp.true]
    last = always[-1] if always else sp.S.Zero if is_birth else pieces[-1][0]
    return sp.Piecewise(*(piece for piece in pieces if piece[1] is not sp.true), (last, True))


def add_rate(context: Context, stated: Stated) -> None:
    is_birth, (index,), value = stated.head.name == "lambda", stated.head.args, exact(stated.value)
    if value.has(Unknown) or any(not use.is_Symbol and not use.args[0].is_Integer for use in names_of(value)):
        context.trust = min(context.trust, DOUBTFUL)
        return
    members = {use: Symbol(f"{use.name}_{use.args[0]}") for use in names_of(value) if not use.is_Symbol}
    letters = {use: Symbol(use.name, positive=True) for use in value.atoms(Name)}
    state = symbols.index("n") + (0 if is_birth else 1)
    for piece, when in _pieces(value.xreplace(members | letters | {index: symbols.n})):
        is_always = when.xreplace({symbols.n: state}) is sp.true
        context.rates.setdefault(is_birth, []).append((piece, sp.true if is_always else when))
    system = context.worlds[0].system
    known = system if isinstance(system, BirthDeath) and system.name != "poisson" else None
    birth, death = (
        _rate(context.rates[kind], kind)
        if kind in context.rates
        else context.worlds[0].fixed(getattr(known, part))
        if known
        else None
        for kind, part in ((True, "birth"), (False, "death"))
    )
    rates = {
        key: rate
        for key, rate in (("birth", birth), ("death", death))
        if rate is not None and not rate.atoms(sp.core.function.AppliedUndef)
    }
    capacity = context.worlds[0].fixed(known.capacity) if known else sp.oo
    with suppress(SymqError):
        world = world_of("birth-death", **rates, capacity=None if capacity is sp.oo else str(capacity))
        named = (
            [other for other in context.worlds if other.name not in (None, "birth-death")]
            if context.trust == FIRM
            else []
        )
        context.worlds, context.origin = [world, *named], "with the stated rates"
        context.trust = FIRM if len(rates) == 2 and all(key_of(use) != "t" for use in free_in(value)) else DOUBTFUL
