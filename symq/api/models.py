"""Models and their derivations."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from sympy import Basic, Expr

from symq.api.questions import Questions
from symq.core.document import Detail, Paragraph, Report, Section, Table
from symq.core.errors import SymqError
from symq.models.catalogue import OPTIONS
from symq.rendering.formats import Style, notebook_html, render, steps_of
from symq.rendering.latex_lines import answer_latex
from symq.rendering.notation import read_notation
from symq.rendering.text import answer_text

_FLOAT_DIGITS = 18


@dataclass(frozen=True)
class Step:
    """One line of a derivation. Its status is "proved", "tested", "cited" or "definition"."""

    latex: str
    reason: str
    status: str
    equation: int  # The number by which reasons refer to the equation that the step is in.


class Derivation:
    """One quantity of one model, with all the steps that it rests on."""

    def __init__(self, report: Report) -> None:
        self._report, self._answer = report, report.answers[0]

    @property
    def quantity(self) -> str:
        return self._answer.quantity

    @property
    def result(self) -> Basic:
        """A plain SymPy expression in the model's parameters."""
        return self._answer.result

    @property
    def conditions(self) -> list[Basic]:
        """The result holds where all of these do."""
        return list(self._answer.conditions)

    @property
    def notes(self) -> list[str]:
        """Caveats that belong with the result."""
        return list(self._answer.notes)

    @property
    def approximate(self) -> bool:
        return self._answer.approximate

    @property
    def steps(self) -> list[Step]:
        return [Step(**step) for step in steps_of(self._answer)]

    def latex(self, detail: Detail = "normal") -> str:
        """A whole LaTeX document."""
        return self.render("latex", detail)

    def render(
        self,
        format: str = "text",
        detail: Detail = "normal",
        *,
        notation: str | None = None,
        rename: Mapping[str, str] | None = None,
    ) -> str:
        """The derivation in any format of `symq derive`."""
        if not isinstance(rename, Mapping | None):
            raise SymqError("'rename' must be a dictionary from old names to new ones, such as {'c': 's'}.")
        return render(self._report, format, detail, Style(read_notation(notation, (rename or {}).items())))

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return f"<Derivation for {self._report.model}: {answer_text(self._answer)}>"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {answer_latex(self._answer)}$"

    def _repr_html_(self) -> str:
        return notebook_html(self._report)


class Model:
    """A queueing model. `symq.model` makes one."""

    def __init__(self, questions: Questions) -> None:
        self._questions = questions

    @property
    def name(self) -> str:
        return self._questions.system.name

    @property
    def parameters(self) -> list[str]:
        """The names of the parameters that have no fixed value."""
        system = self._questions.system
        return list(dict.fromkeys(symbol.name for symbol in system.parameters.values() if symbol not in system.fixed))

    @property
    def quantities(self) -> list[str]:
        return list(self._questions.solver.quantities)

    def derive(
        self, quantity: str, /, *, via: str | None = None, station: str | None = None, **values: object
    ) -> Derivation:
        """Derive a quantity. Values add a worked example, and pick the case where there are several."""
        questions = self._questions.with_options(via=via, station=station)
        return Derivation(questions.report([quantity], questions.values(values.items())))

    def evaluate(self, quantity: str, /, *, station: str | None = None, **values: object) -> float:
        """The value of a quantity. A condition, such as `stability`, gives True or False."""
        questions = self._questions.with_options(station=station)
        ((_, value),) = questions.evaluate([quantity], questions.values(values.items()), _FLOAT_DIGITS)
        return float(value) if isinstance(value, Expr) else bool(value)

    def lambdify(self, quantity: str, /, *, station: str | None = None) -> Callable[..., Any]:
        """A function of keyword arguments, which broadcast as in NumPy.

        Outside the conditions it raises an error, or with `invalid="nan"` gives NaN at those points.
        """
        from symq.api.exports import numeric_function

        return numeric_function(self._questions.with_options(station=station), quantity)

    def __repr__(self) -> str:
        return f"<Model {self.name} with the parameters {', '.join(self.parameters) or '(none)'}>"

    def _repr_html_(self) -> str:
        system, offered = self._questions.system, self._questions.solver.quantities
        table = Table(
            (("Quantity",), ("Meaning",)), tuple(((key,), (own.description,)) for key, own in offered.items())
        )
        return notebook_html(Report(system.name, system.title, (Section((), [Paragraph(system.story), table]),), ()))


def model(name: str, /, **settings: object) -> Model:
    """A model by its Kendall notation or its name, as `symq list` shows them.

    The keywords are the model's options (`birth`, `service`, `capacity` and so on) and values to fix (`c=2`).
    """
    options = {option: settings.pop(option, None) for option in OPTIONS}
    return Model(Questions(name, options, settings.items()))
