"""How the classification of a process is written, whatever criterion gave it."""

import sympy as sp
from sympy import Basic

from symq.core.display import Words
from symq.core.document import Equation, Table, prose
from symq.core.work import Work
from symq.methods.conditions import cleared

NO_STEADY_STATE = "The queue is unstable, so it has no steady state"
STEADY = Words("a steady state exists")
_KINDS = ("positive recurrent", "null recurrent", "transient")


def equivalence(work: Work, statement: Basic, condition: Basic, theorem: str, reason: str) -> Equation:
    """The boxed condition for a statement, and the same in the parameters."""
    line = work.chain(statement).cite(condition, theorem, reason, "⇔")
    if not condition.has(sp.oo) and (in_parameters := cleared(work, condition)) != condition:
        with work.concretely():
            if not in_parameters.has(sp.oo, sp.Integral):
                line.equals(in_parameters, work.by(condition), "⇔").equation.forms = 2
    return line.result()


def classified(work: Work, conditions: tuple[Basic, Basic, Basic], theorem: str) -> Equation:
    work.say("This classifies the process:")
    rows = tuple((prose(kind), prose("{}", when)) for kind, when in zip(_KINDS, conditions, strict=True))
    work.show(Table((prose("The process is"), prose("exactly when")), rows))
    work.say("In particular,")
    return equivalence(work, STEADY, conditions[0], theorem, "positive recurrence")


def unstable_class(work: Work, kind: str, condition: Basic, theorem: str) -> Equation:
    work.section(kind.capitalize() + " case")
    work.say("The classification above gives")
    return equivalence(work, Words(f"the process is {kind}"), condition, theorem, "the table above")
