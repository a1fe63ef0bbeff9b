"""Put the sections behind several answers together, each once, and explain the notation where it first appears."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import sympy as sp

from symq.algebra.forms import size
from symq.core.display import CDOTS, Factors, Terms, plain
from symq.core.document import Block, Equation, Paragraph, Prose, Report, Section, prose
from symq.core.expressions import free_in, ranged
from symq.core.implicit import Coefficient, InverseLaplace
from symq.core.kernel import EXAMPLE_DIGITS
from symq.core.symbols import function as function_named
from symq.core.symbols import index, positive
from symq.methods.example import worked_example
from symq.methods.solver import Solution, Values, evaluated, is_numeric

_LONGEST_REPEATED = 14


def report_of(solutions: Sequence[Solution], values: Values) -> Report:
    model = solutions[0].work.model
    sections = _explained(_joined(dict.fromkeys(s for solution in solutions for s in solution.answer.sections)))
    if example := worked_example(solutions, values):
        sections.append(example)
    answers = [
        replace(answer, value=evaluated(answer.result, values, EXAMPLE_DIGITS))
        if values and is_numeric(answer.result, values)
        else answer
        for answer in (solution.answer for solution in solutions)
    ]
    work = solutions[0].work
    forms = [plain(step.rhs) for answer in answers for step in answer.equation.steps[-answer.equation.forms :]]
    used = free_in(sp.Tuple(*forms))
    meanings = [_meaning(name, work.origins[name]) for name in work.abbreviations if name in used]
    return Report(model.name, model.title, tuple(sections), tuple(answers), tuple(meanings))


def _meaning(name: sp.Symbol, origin: Equation) -> Prose:
    if size(plain(origin.rhs)) > _LONGEST_REPEATED or origin.where is not None:
        return prose("{} is given in {}", name, origin)
    return prose("{}", sp.Eq(name, origin.rhs, evaluate=False))


def _joined(sections: Iterable[Section]) -> list[Section]:
    """Parts that write under the same title share one section."""
    by_title: dict[Prose, Section] = {}
    seen: set[Equation] = set()
    for section in sections:
        blocks = by_title.setdefault(section.title, Section(section.title)).blocks
        for block in section.blocks:
            if isinstance(block, Equation) and block in seen:
                blocks.append(Paragraph(prose("{} as in {}.", block.lhs, block)))
            else:
                blocks.append(block)
        seen.update(block for block in blocks if isinstance(block, Equation))
    return list(by_title.values())


def _notation(function: type) -> Prose:
    v, y, m = positive("v"), positive("y"), index("m")
    if function is sp.RisingFactorial:
        return prose(
            "{} is the rising factorial",
            sp.Eq(sp.rf(v, m), Factors(v, Terms(v, 1), CDOTS, Terms(v, m, -1)), evaluate=False),
        )
    if function is sp.lowergamma:
        integral = sp.Integral(positive("u") ** (v - 1) * sp.exp(-positive("u")), (positive("u"), 0, y))
        return prose("{} is the lower incomplete gamma function", sp.Eq(sp.lowergamma(v, y), integral, evaluate=False))
    if function is sp.uppergamma:
        integral = sp.Integral(positive("u") ** (v - 1) * sp.exp(-positive("u")), (positive("u"), y, sp.oo))
        return prose("{} is the upper incomplete gamma function", sp.Eq(sp.uppergamma(v, y), integral, evaluate=False))
    if function is Coefficient:
        z = positive("z")
        return prose("{} is the coefficient of {} in the power series", Coefficient(function_named("f")(z), z, m), z**m)
    if function is InverseLaplace:
        s, t = positive("s"), positive("t")
        return prose("{} is the inverse Laplace transform", InverseLaplace(function_named("F")(s), s, t))
    if function is sp.besseli:
        series = ranged(sp.Sum, (y / 2) ** (2 * m + v) / (sp.factorial(m) * sp.gamma(m + v + 1)), (m, 0, sp.oo))
        return prose("{} is the modified Bessel function", sp.Eq(sp.besseli(v, y), series, evaluate=False))
    if function is sp.LambertW:
        return prose("{} is the principal branch of Lambert's function", sp.LambertW(y))
    return prose("{} with its two subscripts is the generalised hypergeometric function", positive("F"))


def _explained(sections: list[Section]) -> list[Section]:
    pending = [sp.RisingFactorial, sp.lowergamma, sp.uppergamma, sp.besseli, sp.LambertW, sp.hyper]
    pending += [Coefficient, InverseLaplace]
    explained = []
    for section in sections:
        blocks: list[Block] = []
        for block in section.blocks:
            blocks.append(block)
            for function in list(pending) if isinstance(block, Equation) else ():
                kinds = (function, sp.FallingFactorial) if function is sp.RisingFactorial else (function,)
                if any(step.rhs.has(*kinds) for step in block.steps):  # type: ignore[union-attr]
                    pending.remove(function)
                    blocks.append(Paragraph(prose("Here {}.", _notation(function)), kinds))
        explained.append(Section(section.title, blocks))
    return explained
