"""Any system that customers enter and leave, for Little's law."""

from collections.abc import Mapping
from dataclasses import dataclass

from sympy import Expr, Symbol

from symq.core.document import prose
from symq.core.errors import SymqError
from symq.core.symbols import lam, positive
from symq.models.system import System

NUMBER, TIME = positive("L"), positive("W")


@dataclass(frozen=True, kw_only=True)
class BlackBox(System):
    def check_values(self, values: Mapping[Symbol, Expr]) -> None:
        if {lam, NUMBER, TIME} <= values.keys() and values[NUMBER] != values[lam] * values[TIME]:
            raise SymqError("Any two of lambda, L and W fix the third; give only two.")


def little() -> BlackBox:
    story = (
        "Customers enter a system at the long-run rate {}, stay for the mean time {}, and leave. The mean number "
        "inside is {}. Nothing is assumed about the arrivals, the servers or the order of service, except that these "
        "averages exist and that the system empties again and again."
    )
    return BlackBox(
        name="little",
        title=prose("Little's law"),
        story=prose(story, lam, TIME, NUMBER),
        parameters={"lambda": lam, "W": TIME, "L": NUMBER},
    )
