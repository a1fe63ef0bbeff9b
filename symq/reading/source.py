"""The text being read, and messages that point into it."""

from dataclasses import dataclass

from symq.core.errors import SymqError, quoted


class Refusal(Exception):
    """Why a text cannot be read, raised by code that does not know where in the text it is."""


@dataclass(frozen=True)
class Source:
    text: str
    what: str  # The place, for messages: "the birth rate".

    def error(self, cause: str, position: int | None = None) -> SymqError:
        place = "" if position is None else f" at column {position + 1}"
        return SymqError(f"Cannot read {self.what} {quoted(self.text)}{place}: {cause}.")
