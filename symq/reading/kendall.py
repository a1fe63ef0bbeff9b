"""Read Kendall notation: arrivals/service/servers/capacity/population/discipline."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

from symq.core.errors import SymqError, quoted, unknown_name
from symq.reading.limits import MAX_KENDALL_LENGTH, MAX_KENDALL_NUMBER
from symq.reading.names import GREEK, joined_name
from symq.reading.source import Refusal, Source

Kind = Literal["M", "D", "E", "H", "G", "PH"]
Discipline = Literal["FCFS", "LCFS", "LCFS-PR", "SIRO", "PS", "PNP", "PP"]
Size = int | str | None  # A number, the user's letter, or None for infinite.

_KINDS: dict[str, Kind] = {"M": "M", "D": "D", "E": "E", "H": "H", "G": "G", "GI": "G", "PH": "PH"}
_SPELLINGS: dict[Discipline, str] = {
    "FCFS": "FCFS FIFO GD",
    "LCFS": "LCFS LIFO LCFS-NP LIFO-NP",
    "LCFS-PR": "LCFS-PR LIFO-PR",
    "SIRO": "SIRO RS RSS ROS RANDOM",
    "PS": "PS",
    "PNP": "PNP",
    "PP": "PP",
}
_DISCIPLINES = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_UNHYPHENATED = {spelling.replace("-", ""): name for spelling, name in _DISCIPLINES.items()}
_INFINITE = ("", "inf", "infty", "infinity", "infinite", "oo", "∞")
_SIZES = ("number of servers", "capacity", "population")

_MARKUP = re.compile(r"\\(?:text|textrm|mathrm|mathit|left|right)(?![A-Za-z])|\\[,;! ]|[${}\\]")
_LAW = re.compile(r"(GI|PH|[MDEHG])(?:_?([0-9]+|[a-z]))??(\^?\[[a-z]\]|\^\([a-z]\)|\^[a-z])?", re.IGNORECASE | re.ASCII)
_LETTER = re.compile(r"([^\W\d_]+)_?([0-9]+)?|([^\W\d_])_([A-Za-z]+)")
_SUFFIXED = re.compile(r"([^-\s]+)\s*[-\s]\s*([A-Za-z]{2}.*)")


@dataclass(frozen=True)
class Law:
    kind: Kind
    order: int | str | None = None  # The number of phases of E, H or PH.
    batch: bool = False

    @property
    def name(self) -> str:
        return self.kind + ("" if self.order is None else f"_{self.order}") + ("^X" if self.batch else "")


@dataclass(frozen=True)
class Kendall:
    arrival: Law
    service: Law
    servers: Size
    capacity: Size = None
    population: Size = None
    discipline: Discipline = "FCFS"

    @property
    def name(self) -> str:
        """The shortest usual spelling."""
        sizes = [self.servers, self.capacity, self.population]
        while len(sizes) > 1 and sizes[-1] is None:
            sizes.pop()
        fields = [self.arrival.name, self.service.name, *("inf" if size is None else str(size) for size in sizes)]
        return "/".join(fields if self.discipline == "FCFS" else [*fields, self.discipline])


def read_kendall(text: str) -> Kendall | None:
    """The queue that `text` names, or None if it has no slash and so is not Kendall notation."""
    if "/" not in text:
        return None
    try:
        return _queue(_fields(text))
    except Refusal as refusal:
        raise Source(text, "the model").error(str(refusal)) from None


def read_size(given: object, role: str) -> Size:
    """A number of servers or places that was given as an option."""
    text = str(int(given)) if isinstance(given, float) and given.is_integer() else str(given)
    try:
        return _size(_MARKUP.sub("", text[:MAX_KENDALL_LENGTH].strip()), role)
    except Refusal as refusal:
        cause = str(refusal).replace(f"the {role} must", "it must")
        raise SymqError(f"Cannot read the {role}: {cause}.") from None


def _fields(text: str) -> list[str]:
    if len(text) > MAX_KENDALL_LENGTH:
        raise Refusal(f"it is too long (the limit is {MAX_KENDALL_LENGTH} characters)")
    text = _MARKUP.sub("", re.sub("[–—−]", "-", unicodedata.normalize("NFKC", text)))
    # Lee's form, (M/M/c):(FCFS/K/N), has the same fields in two groups.
    groups = [group.strip() for group in re.split(r":|(?<=\))\s*(?=\()", text)]
    bare = [group[1:-1] if group.startswith("(") and group.endswith(")") else group for group in groups]
    return [field.strip() for group in bare for field in group.split("/")]


def _queue(fields: list[str]) -> Kendall:
    arrival, service, rest = _law(fields[0], "arrival"), _law(fields[1], "service"), fields[2:]
    if rest and not _is_word(rest[-1]) and (suffixed := _SUFFIXED.fullmatch(rest[-1])):
        rest[-1:] = suffixed.groups()
    if not rest or not rest[0]:
        raise Refusal("the number of servers is missing, as in M/M/1 or M/M/c")
    if len(rest) > 4:
        raise Refusal("it has too many fields; they are arrivals/service/servers/capacity/population/discipline")
    words = [field for field in rest[1:] if _is_word(field)]
    sizes = [rest[0], *(field for field in rest[1:] if not _is_word(field))]
    disciplines = [_discipline(word) for word in words]
    if len(disciplines) > 1:
        raise Refusal("it names more than one discipline")
    if len(sizes) > 3 and sizes[3]:
        raise Refusal(f"the sixth field must be a discipline, such as FCFS, not {quoted(sizes[3])}")
    servers, capacity, population = map(_size, [*sizes, "", ""], _SIZES)
    return Kendall(arrival, service, servers, capacity, population, disciplines[0] if disciplines else "FCFS")


def _law(field: str, role: str) -> Law:
    match = _LAW.fullmatch(field.replace(" ", ""))
    if match is None or (match[2] and match[1].upper() not in ("E", "H", "PH")):
        raise Refusal(f"the {role} law must be M, D, E_k, H_k, PH, G or GI, not {quoted(field)}")
    order = _size(match[2], f"order of the {role} law") if match[2] else None
    return Law(_KINDS[match[1].upper()], order, batch=bool(match[3]))


def _is_word(field: str) -> bool:
    """Whether a field is meant as a discipline. Sizes are numbers, single letters or infinite."""
    head = re.split(r"[-\s_0-9]", field)[0]
    return len(head) > 1 and head.isalpha() and head.lower() not in _INFINITE and head not in GREEK


def _discipline(field: str) -> Discipline:
    discipline = _UNHYPHENATED.get(re.sub(r"[-\s_]", "", field).upper())
    if discipline is None:
        hint = f"The disciplines are {', '.join(_SPELLINGS)}; a capacity or population is a number or one letter."
        raise unknown_name("discipline", field, _DISCIPLINES, hint)
    return discipline


def _size(field: str, role: str) -> Size:
    if field.lower() in _INFINITE:
        return None
    if field.isascii() and field.isdigit() and int(field) > 0:
        if int(field) > MAX_KENDALL_NUMBER:
            raise Refusal(f"the {role} is too large (the limit is {MAX_KENDALL_NUMBER:,})")
        return int(field)
    letter = _LETTER.fullmatch(field)
    name = joined_name(letter[1] or letter[3], letter[2] or letter[4]) if letter and not _is_word(field) else None
    if name is None:
        raise Refusal(f"the {role} must be a whole number from 1, a letter or inf, not {quoted(field)}")
    return name
