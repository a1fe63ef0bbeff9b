"""What a verdict says to the author."""

import sympy as sp
from sympy import Basic, Expr

from symq.algebra.forms import size, tidy
from symq.checking.links import Outcome
from symq.checking.mending import Mend
from symq.checking.notation import EVENT, GENERATING, MOMENT
from symq.checking.readings import Reading
from symq.core.display import Chance, Mean, Variance
from symq.core.document import listed
from symq.core.expressions import free_in, substitute
from symq.core.implicit import Implicit
from symq.reading.notes.names import Unit, Unknown, is_numeric, key_of, names_of
from symq.rendering.latex_signs import SIGNS, to_latex
from symq.rendering.numbers import number_text
from symq.rendering.text_signs import prose_text, to_text

_LONGEST_FORMULA = 60
_SIGNS = {"<=": "≤", ">=": "≥", "!=": "≠"}


def _joined(parts: list[str]) -> str:
    return prose_text(listed(parts))


def _written(use: Basic) -> Basic:
    """A mean or a probability as people write it: P(W > t), which is filed as the function "P[W>]" of t."""
    key = (key_of(use) or "").replace("?", "")
    if event := EVENT.fullmatch(key):
        return Chance(sp.Rel(sp.Symbol(event[1]), use.args[0], "==" if event[2] == "=" else event[2], evaluate=False))
    if generating := GENERATING.fullmatch(key):
        variable, (at,) = sp.Symbol(generating[2]), use.args
        return Mean(at**variable if generating[1] == "power" else sp.exp(-at * variable))
    if (moment := MOMENT.fullmatch(key)) and not isinstance(use, Unknown):
        return (Mean if moment[1] == "E" else Variance)(sp.Symbol(moment[2]) ** int(moment[3] or 1))
    return use


def _shown(side: Basic) -> Basic:
    return side.xreplace({use: written for use in names_of(side) if (written := _written(use)) is not use})


def _number(value: Basic) -> str:
    if not isinstance(value, Expr):
        return str(value).lower()
    return (
        str(value)
        if value.is_Rational and value.q < 100 and abs(value.p) < 10**4 and 10**4 % value.q
        else number_text(value)
    )


def _letters(reading: Reading) -> dict[Basic, Basic]:
    """The author's letter for each of the model's."""
    pairs = ((meaning.expr, entry) for entry, meaning in reading.chosen.items() if isinstance(entry, Basic))
    return {own: letter for own, letter in pairs if own.is_Symbol and not own.name.startswith("#") and letter.is_Symbol}


def _choices(reading: Reading, *sides: Basic) -> list[str]:
    chosen = ((use, reading.ambiguous.get(use) or reading.ambiguous.get(use.func)) for use in names_of(*sides))
    return list(
        dict.fromkeys(
            f"{to_text(_shown(use))} as {m.words}"
            for use, m in chosen
            if m and m.kind not in ("variable", "defined") and not m.words.startswith("a moment of the service")
        )
    )


def _setting(reading: Reading) -> str:
    origin = reading.context.origin
    return f"in {reading.world.name}" + f" ({origin})" * bool(origin)


def of_success(reading: Reading, outcome: Outcome, is_about_quantities: bool) -> str:
    choices = _choices(reading, *outcome.sides)
    parts = [
        "it holds",
        _setting(reading) * is_about_quantities,
        outcome.note,
        f"with {_joined(choices)}" * bool(choices),
    ]
    return " ".join(filter(None, parts))


def _right_formula(reading: Reading, lhs: Basic) -> Basic | None:
    """What the model gives for a name, in the author's letters."""
    if not key_of(lhs) or not any(meaning.kind == "quantity" for meaning in reading.meanings_in(lhs)):
        return None
    formula = reading.kernel.scope.unfold(lhs)
    if size(formula) > _LONGEST_FORMULA or formula.has(Implicit):
        return None
    loads = [(entry, m.expr) for entry, m in reading.chosen.items() if m.kind == "load" and sp.numer(m.expr).is_Symbol]
    for letter, value in loads[:1]:
        marker = sp.Symbol(letter.name, positive=True)
        shorter = tidy(substitute(formula, {sp.numer(value): marker * sp.denom(value)}))
        formula = shorter if size(shorter) <= size(formula) + 2 else formula
    return substitute(
        formula, {own: sp.Symbol(letter.name, **own.assumptions0) for own, letter in _letters(reading).items()}
    )


def of_failure(
    reading: Reading, failed: Outcome, relation: str, mend: Mend | None, link: int | None
) -> tuple[str, dict[str, float], str | None]:
    """The message, the counterexample, and the right line in LaTeX."""
    assert failed.verdict is not None
    (lhs, rhs), (left, right), letters, sign = (
        failed.sides,
        failed.verdict.values,
        _letters(reading),
        _SIGNS.get(relation, relation),
    )
    if units := rhs.atoms(Unit):
        scale = reading.kernel.scope.unfold(rhs / rhs.xreplace(dict.fromkeys(units, sp.S.One)))
        left, right = (left / scale, right / scale) if scale.is_Number and scale else (left, right)
    point = {letters.get(symbol, symbol): value for symbol, value in failed.verdict.point.items()}
    place = ", ".join(f"{to_text(symbol)} = {_number(value)}" for symbol, value in point.items())
    is_about_quantities = any(meaning.kind == "quantity" for meaning in reading.meanings_in(lhs, rhs))
    subject = "it" if link is None else f"link {link + 1}, {to_text(_shown(lhs))} {sign} {to_text(_shown(rhs))},"
    subject = f"link {(link or 0) + 1}" if len(subject) > 90 or "#" in subject else subject
    where = " ".join(filter(None, [_setting(reading) * is_about_quantities, f"at {place}" * bool(place)]))
    message = (
        f"{subject} fails{' ' * bool(where)}{where}: the left side is {_number(left)} and the right side "
        f"{_number(right)}"
    )
    message += f", and {failed.note}" * bool(failed.note)
    if choices := _choices(mend.reading if mend else reading, lhs, rhs):
        message += f" (with {_joined(choices)}; no other reading holds)"
    corrected = mend.sides if mend else None
    if (
        corrected is None
        and relation in "=≈"
        and key_of(lhs)
        and not is_numeric(rhs)
        and (formula := _right_formula(reading, lhs)) is not None
    ):
        corrected = lhs, formula
    if mend:
        message += f". {mend.advice[0].upper()}{mend.advice[1:]}"
    if corrected and any("#" in str(getattr(use, "name", "")) for use in names_of(*corrected)):
        corrected = None
    if corrected:
        corrected = _shown(corrected[0]), _shown(corrected[1])
        message += f"{':' if mend else '. It should be'} {to_text(corrected[0])} {sign} {to_text(corrected[1])}"
    numbers = {symbol.name: value for symbol, value in point.items()} | {"left": left, "right": right}
    example = {key: float(value) if isinstance(value, Expr) else float(bool(value)) for key, value in numbers.items()}
    latex = (
        f"{to_latex(corrected[0])} {SIGNS.get(sign, sign)} {to_latex(corrected[1])}"
        if corrected and free_in(sp.Tuple(*corrected))
        else None
    )
    return message, example, latex
