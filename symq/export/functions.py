"""A module of NumPy functions, from derived results."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp
from sympy import Basic, Symbol
from sympy.core.function import AppliedUndef

from symq.core import symbols
from symq.core.errors import NoAnswer, SymqError
from symq.core.expressions import free_in, substitute
from symq.core.facts import conjuncts
from symq.core.implicit import Implicit
from symq.export.bundling import kernel_names, support_for
from symq.export.code import array_code, identifier, local_name
from symq.export.stable import route_for
from symq.methods.solver import Solution
from symq.models.laws import ARRIVAL
from symq.reading.names import HIGHER_MOMENT

Describe = Callable[[Basic], str]


@dataclass(frozen=True)
class Function:
    name: str
    keywords: dict[str, Symbol]  # Those that it needs.
    code: str  # Down to the signature of the public function.
    doc: str  # The only part that may hold the user's words, such as the name of a station.
    body: str


def _domain(symbol: Symbol, is_rate: bool) -> tuple[str, str]:
    """The text and the code of what a value must be."""
    name, shown = local_name(symbol), identifier(symbol.name)
    if symbol.is_integer:
        least = int(bool(symbol.is_positive))
        return f"{shown} is a whole number from {least}", f"({name} >= {least}) & ({name} - np.floor({name}) == 0)"
    if not symbol.is_nonnegative:
        return f"{shown} is finite", f"abs({name}) < math.inf"
    if HIGHER_MOMENT.fullmatch(symbol.name):
        return f"{shown} >= 0", f"{name} >= 0"
    sign = "<" if is_rate else "<="
    return f"0 {sign} {shown} < inf", f"(0 {sign} {name}) & ({name} < math.inf)"


def _moment_bounds(solution: Solution, used: set[Basic]) -> list[Basic]:
    bounds = []
    for law in getattr(solution.work.model, "laws", ()):
        moments = [
            sp.S.One,
            1 / symbols.lam if law.role == ARRIVAL else law.role.moment(1),
            *map(law.role.moment, range(2, 14)),
        ]
        for low, middle, high in zip(moments, moments[1:], moments[2:], strict=False):
            if law.is_general and free_in(low * middle * high) <= used:
                bounds.append(sp.Ge(low * high, sp.Float(1 - 1e-12) * middle**2, evaluate=False))
    return bounds


def _comment(text: str) -> str:
    """Text that stays text inside a docstring. Lines are wrapped first, or a break could split an escape."""
    return text.replace("\\", "\\\\").replace('"', "'")


def _printable(text: str) -> str:
    return "".join(char if char.isprintable() else " " for char in text)


def function_of(solution: Solution, arguments: Sequence[Symbol], formula: str, describe: Describe) -> Function:
    answer, model = solution.answer, solution.work.model
    if general := answer.result.atoms(AppliedUndef):
        names = ", ".join(sorted({member.name for member in general}))
        raise NoAnswer(
            f"{answer.quantity} has no number while the model is general in {names}; give the distribution or "
            "the rates, or for a moment set k."
        )
    try:
        route = route_for(solution)
    except NoAnswer as error:
        raise NoAnswer(f"{answer.quantity} cannot be exported: {error}.") from None
    stated = [
        c
        for c in answer.conditions
        if (c in solution.failures or not route.covers_all_cases) and not c.has(sp.Sum, sp.Integral, Implicit)
    ]
    required = [substitute(requirement.condition, model.fixed) for requirement in model.requirements]
    everything = dict.fromkeys(
        [
            *model.parameters.values(),
            *sorted(free_in(answer.result) & set(model.optional.values()), key=str),
            *map(model.argument, arguments),
        ]
    )
    offered = [symbol for symbol in everything if symbol not in model.fixed]
    used = set(offered) if route.covers_all_cases else set(free_in(sp.Tuple(answer.result, *stated)))
    used -= {symbol for symbol in used if HIGHER_MOMENT.fullmatch(symbol.name)} - free_in(answer.result)
    needed = [symbol for symbol in offered if symbol in used]
    conditions = [c for c in conjuncts(*required, *stated, *_moment_bounds(solution, used)) if free_in(c) <= used]
    is_rate = [symbol.name.partition("_")[0] in ("mu", "ES") for symbol in needed]
    checks = [*map(_domain, needed, is_rate), *((array_code(c), array_code(c)) for c in conditions)]
    name = identifier(answer.quantity.replace("/", "_"))
    name += "_" * (name in kernel_names())
    inner = ", ".join(map(local_name, needed))
    defaults = {
        symbol: " = 0" if symbol == model.argument(symbols.i) else "" if symbol in needed else " | None = None"
        for symbol in offered
    }
    signature = [f"{identifier(symbol.name)}: ArrayLike{default}" for symbol, default in defaults.items()]
    paragraphs = [f"{answer.description}.", formula, *answer.notes]
    paragraphs += [f"Conditions: {', '.join(map(describe, conditions))}."] * bool(conditions)
    doc = "\n\n".join(
        textwrap.fill(_printable(text), 110, subsequent_indent="    ", initial_indent="    ") for text in paragraphs
    ).lstrip()
    own = ["nudge: Any"] * ("precisely" in route.decorators) + [f"{local_name(symbol)}: Any" for symbol in needed]
    keywords = "".join(f", {identifier(symbol.name)}={identifier(symbol.name)}" for symbol in needed)
    lines = [
        *(f"@{decorator}" for decorator in route.decorators),
        f"def _{name}({', '.join(own)}) -> Any:",
        *(f"    {line}" for line in route.lines),
        "\n",
        f"_{name}_conditions: Conditions = {{",
        *(f"    {text!r}: lambda {inner}: {code}," for text, code in checks),
        "}\n\n",
        f"def {name}({', '.join(['*', *signature, 'invalid: str = ' + repr('raise')])}) -> Any:",
    ]
    body = f"    return evaluate(_{name}, _{name}_conditions, invalid{keywords})"
    return Function(name, {identifier(symbol.name): symbol for symbol in needed}, "\n".join(lines), doc, body)


def module_of(title: str, functions: Sequence[Function]) -> str:
    names = [function.name for function in functions]
    if len(set(names)) < len(names):
        raise SymqError("Two of the quantities would have the same name in Python; export them one by one.")
    body = "\n\n\n".join(f'{own.code}\n    """{_comment(own.doc)}\n    """\n{own.body}' for own in functions)
    imports, support = support_for(body)
    return (
        f'"""{_comment(_printable(title))}: NumPy functions, generated by symq.\n\n'
        "All arguments broadcast. Outside its conditions a function raises ConditionError, a ValueError;\n"
        'with invalid="nan" it gives NaN at those points.\n"""\n\n'
        f"{imports}\nfrom numpy.typing import ArrayLike\n\n__all__ = "
        f"{['ConditionError', *names]!r}\n\n\n{support}\n\n\n{body}\n"
    )


def loaded(function: Function, error: type[Exception]) -> Callable[..., Any]:
    """The function itself. Its source holds no text of the user's, but for names that `identifier` has made safe."""
    namespace: dict[str, Any] = {}
    exec(compile(module_of("", [replace(function, doc="")]), "<symq>", "exec"), namespace)
    namespace["ConditionError"] = error
    namespace[function.name].__doc__ = function.doc
    return namespace[function.name]
