"""The last lines of a derivation: put earlier results in, as long as the formula stays short."""

import sympy as sp
from sympy import Expr

from symq.algebra.forms import size, tidy
from symq.core.chain import Chain
from symq.core.display import plain
from symq.core.document import Equation, listed, prose
from symq.core.expressions import free_in, names_in, substitute
from symq.core.facts import resolved
from symq.core.implicit import Implicit
from symq.core.symbols import index, unused_name
from symq.core.work import Work
from symq.reading.names import MOMENT

_ALWAYS_SHORT = 13
_ROOM_FOR_A_LAW = 22
_GROWTH_ALLOWED = 7
_NOT_WORTH_TIDYING = 110


def put_in(work: Work, chain: Chain, with_sums: bool = False, room: int = _ALWAYS_SHORT) -> None:
    """Replace the names of earlier results by their formulas, if that leaves a short line."""
    last = plain(chain.last)
    names = [name for name in names_in(last) if work.scope.key_of(name) is not None and name not in work.abbreviations]
    if not names:
        return
    opened = resolved(work.scope.unfold(last, keep=work.abbreviations), work.facts)
    new_sums = not opened.atoms(sp.Sum, sp.Product) <= last.atoms(sp.Sum, sp.Product)
    might_cancel = not opened.has(sp.Piecewise) and size(opened) <= 3 * _ALWAYS_SHORT
    if opened.has(Implicit) and not last.has(Implicit):
        return
    if size(opened) > _NOT_WORTH_TIDYING or (new_sums and not with_sums and not might_cancel):
        return
    form = min((tidy(variant, work.facts) for variant in _with_abbreviations(work, opened)), key=size)
    if room > _ROOM_FOR_A_LAW and opened.has(sp.exp):
        form = _with_abbreviations(work, opened)[-1]  # Factoring would turn the delays e^(−ds) into advances.
    new_sums = len(form.atoms(sp.Sum)) > len(last.atoms(sp.Sum))
    if size(form) <= max(room, size(last) + _GROWTH_ALLOWED) and (with_sums or not new_sums):
        chain.attempt(_apart(form), work.by(*names))


def _with_abbreviations(work: Work, expr: Expr) -> list[Expr]:
    """The expression, and the same with λ written as ρμ."""
    variants = [expr]
    for symbol in (symbol for symbol in work.abbreviations if symbol in free_in(expr)):
        top, bottom = sp.fraction(work.scope.definitions[symbol])
        if top.is_Symbol and top in free_in(expr):
            variants.append(substitute(expr, {top: symbol * bottom}))
    return variants[::-1]


def _apart(expr: Expr) -> Expr:
    """The expression with no letter both free and the variable of a sum."""
    clashing = [total for total in expr.atoms(sp.Sum) if total.limits[0][0] in free_in(expr)]
    j = index(unused_name("jml", {symbol.name for symbol in expr.atoms(sp.Symbol)}))
    return expr.xreplace({total: total.xreplace({total.limits[0][0]: j}) for total in clashing})


def finish(
    work: Work, chain: Chain, in_parameters: bool = True, with_sums: bool = False, room: int = _ALWAYS_SHORT
) -> Equation:
    """Box the result. Later parts use it with its abbreviations; the reader also gets it without, if that is short."""
    put_in(work, chain, with_sums, room)
    known = work.scope.definitions
    if plainest := {name for name in free_in(plain(chain.last)) if name in known and known[name].is_Atom}:
        chain.attempt(work.scope.opened(chain.last, plainest), work.by(*plainest))
    equation = chain.result()
    last = plain(chain.last)
    used = [symbol for symbol in work.abbreviations if symbol in free_in(last)]
    others = [name for name in names_in(last) if work.scope.key_of(name) is not None and name not in used]
    if (
        in_parameters
        and used
        and not others
        and size(last) <= _ALWAYS_SHORT
        and not last.has(sp.Sum, sp.Function)
        and last.is_rational_function(*used)
        and not work.scope.unfold(last).has(Implicit, sp.Integral)
    ):
        form = tidy(work.scope.unfold(last), work.facts)
        meanings = [sp.Eq(symbol, work.scope.unfold(symbol), evaluate=False) for symbol in used]
        if size(form) <= size(last) + 3 and chain.attempt(form, prose("since {}", listed(meanings))):
            equation.forms = 1 if size(form) < size(last) else 2
    return equation


def conclude(work: Work, chain: Chain, in_parameters: bool = True, room: int = _ROOM_FOR_A_LAW) -> Equation:
    """End a result that holds for any distribution, and then put the model's own in."""
    chain.done()
    with work.concretely():
        if is_infinite(work, chain.last):
            return chain.cite(sp.oo, "the Kiefer–Wolfowitz theorem on moments", "a moment is infinite").result()
        is_general = any(MOMENT.fullmatch(name.name) for name in work.scope.parameters_of(plain(chain.last)))
        return finish(work, chain, in_parameters and not is_general, room=room)


def is_infinite(work: Work, expr: Expr) -> bool:
    """Whether the expression rests on an infinite moment."""
    return any(work.scope.definitions[key] is sp.oo for key in work.scope.reached([plain(expr)]))
