"""Read a formula, in plain text or LaTeX.

The text passes through `tokens`, `nesting`, `syntax` and `building`. They load lark, so they are imported on first use.
"""

from collections.abc import Callable

from sympy import Expr, Symbol

from symq.core.symbols import n, positive
from symq.reading.source import Source


def usual_symbol(name: str) -> Symbol:
    """The state for `n`, and a positive parameter for any other name."""
    return n if name == "n" else positive(name)


def read_expression(text: str, what: str, symbol: Callable[[str], Symbol] = usual_symbol) -> Expr:
    """`what` names the text in messages ("the birth rate"), and `symbol` makes the Symbol for each name."""
    from symq.reading.building import Builder
    from symq.reading.nesting import TOO_DEEP
    from symq.reading.syntax import parse

    source = Source(text, what)
    tree = parse(source)
    builder = Builder(source, symbol, tree)
    try:
        return builder.value(tree)
    except RecursionError:
        # The limit on depth leaves SymPy room enough, unless the caller's own stack is nearly full.
        raise source.error(TOO_DEEP) from None
