"""What every report begins with."""

from sympy import Symbol

from symq.core.document import OPENING
from symq.core.symbols import index
from symq.core.work import Work, derived

PASTA = "PASTA (Poisson arrivals see time averages)"


@derived
def story(work: Work) -> None:
    for requirement in work.model.requirements:
        work.require(requirement.condition, requirement.failure)
    work.section(*OPENING)
    work.say("{}", work.model.story)


def number_in_system(work: Work) -> Symbol:
    return work.shared("N", "X", "Y")


def counter(work: Work, depth: int = 0) -> Symbol:
    """The variable of a sum or product, and of those inside it."""
    return work.shared(*("jml", "ml", "lr")[depth], make=index)
