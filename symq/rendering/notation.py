"""The lecturer's own letters. They change how a report is printed, never what it derives."""

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from symq.core.errors import SymqError, quoted, unknown_name
from symq.reading.names import canonical_name

PRESETS = ("classic", "expectation", "angle")
ACCENTS = {"bar": "\u0304", "overline": "\u0305", "hat": "\u0302", "tilde": "\u0303"}
_ACCENTED = re.compile(rf"\\?({'|'.join(ACCENTS)})\s*(?:[{{(]([^{{}}()]+)[}})]|\s(\\?[^\W_]+))(_.+)?")
# How a name is used. Names clash only if they are printed in the same shape: p, p_n and p_n(t) are told apart.
SYMBOL, FAMILY, FUNCTION, FAMILY_OF_FUNCTIONS = "{}", "{}_n", "{}(x)", "{}_n(x)"


@dataclass(frozen=True)
class Notation:
    preset: str = "classic"
    renames: tuple[tuple[str, str], ...] = ()


def read_notation(preset: object, renames: Iterable[tuple[object, object]] = ()) -> Notation:
    if preset is not None and preset not in PRESETS:
        raise unknown_name("notation", str(preset), PRESETS, f"The presets are {', '.join(PRESETS)}.")
    read: dict[str, str] = {}
    for old, new in renames:
        name = re.sub(r"^([LW])q$", r"\1_q", canonical_name(str(old))).removesuffix("_n")
        if name in read:
            raise SymqError(f"{name} is renamed twice.")
        read[name] = _target(str(new), is_family=str(old).endswith("_n"))
    return Notation(str(preset or "classic"), tuple(read.items()))


def _target(text: str, is_family: bool) -> str:
    match = _ACCENTED.fullmatch(text.strip().strip("$"))
    name = canonical_name((match[2] or match[3]) + (match[4] or "") if match else text)
    stem, bar, label = (name.removesuffix("_n") if is_family else name).partition("_")
    return stem + (ACCENTS[match[1]] if match else "") + bar + label


class Spelling:
    """A notation at work on one report. It notes what each name became, so that clashes come to light."""

    def __init__(self, notation: Notation, parameters: Collection[str] = ()) -> None:
        self.notation, self._parameters = notation, parameters
        self._renames = dict(notation.renames)
        self.used: set[str] = set()
        self._origins: dict[str, set[str]] = {}

    def random_variable(self, name: str) -> str | None:
        """What a mean is the mean of, if the notation says so: N_q for L_q."""
        stem, bar, label = name.partition("_")
        is_kept = self.notation.preset == "classic" or {name, stem} & self._renames.keys() or name in self._parameters
        letters = {"L": "NXY", "W": "TR"}.get(stem, "") if "^" not in name and label != "max" and not is_kept else ""
        return next((letter + bar + label for letter in letters if letter not in self._parameters), None)

    def __call__(self, name: str, shape: str = SYMBOL) -> str:
        base, caret, mark = name.partition("^")
        stem, bar, label = base.partition("_")
        is_law = stem == "pi" and (shape == FAMILY or label.isdigit())
        new = "p" + bar + label if is_law and self.notation.preset != "classic" else base
        for key, rest in ((base, ""), (stem, bar + label)):
            # A subscript follows its letter, unless the new name brings one of its own.
            if key in self._renames and not ("_" in self._renames[key] and (rest or "_" in shape)):
                self.used.add(key)
                new = self._renames[key] + rest
                break
        if self.notation != _CLASSIC:
            self._origins.setdefault(shape.format(new + caret + mark), set()).add(shape.format(name))
        return new + caret + mark

    def refuse_clashes(self) -> None:
        for shown, own in self._origins.items():
            stem, _, label = shown.partition("_")
            origins = own | (self._origins.get(FAMILY.format(stem), set()) if label.isdigit() else set())
            # π_0 is a member of the family π_n, under whatever letter.
            letters = {origin.partition("_")[0] for origin in origins}
            if len(own) > 1 or len(letters) > 1:
                first, second = sorted(own if len(own) > 1 else origins)[:2]
                raise SymqError(
                    f"The notation has a clash: {quoted(first)} and {quoted(second)} would both be written "
                    f"{quoted(shown)}. Rename one of them to a free letter."
                )


_CLASSIC = Notation()
_active: ContextVar[Spelling | None] = ContextVar("spelling", default=None)


def spelling() -> Spelling:
    return _active.get() or Spelling(_CLASSIC)


@contextmanager
def spelled(own: Spelling) -> Iterator[None]:
    """Everything that is printed inside follows the notation."""
    token = _active.set(own)
    try:
        yield
    finally:
        _active.reset(token)
    own.refuse_clashes()
