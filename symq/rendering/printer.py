"""How an expression is put together on a page. LaTeX and plain text differ only in their signs."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import sympy as sp
from sympy import Basic, Expr
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symq.core.display import (
    CDOTS,
    Between,
    Cases,
    Chance,
    Factors,
    Filled,
    Mean,
    Ratio,
    Slope,
    Terms,
    Typed,
    Variance,
    Words,
)
from symq.core.expressions import free_in, substitute
from symq.core.implicit import (
    Coefficient,
    ContinuedFraction,
    DerivativeAt,
    FixedPoint,
    Implicit,
    InverseLaplace,
    OverRoots,
)
from symq.rendering.notation import FAMILY, FAMILY_OF_FUNCTIONS, FUNCTION, SYMBOL, spelling
from symq.rendering.numbers import decimal
from symq.rendering.ordering import (
    RANGED,
    as_exponent,
    as_fraction,
    is_long_inverse,
    is_negative,
    negated,
    ordered_terms,
    stands_below,
)

_RELATIONS = {"==": "=", "!=": "≠", "<": "<", "<=": "≤", ">": ">", ">=": "≥"}
_MIRRORED = {"<": ">", ">": "<", "≤": "≥", "≥": "≤"}
_MOMENT = re.compile(r"(E|Var)([SAVX])([0-9]*)(_[0-9]+)?")
_VARIABILITY = re.compile(r"c([sa])2(?:_([0-9]+))?")
_FUNCTION_NAMES = {
    sp.re: "Re",
    sp.log: "ln",
    sp.Min: "min",
    sp.Max: "max",
    sp.gamma: "Gamma",
    sp.uppergamma: "Gamma",
    sp.lowergamma: "gamma",
}


class Printer(ABC):
    """`inline` prints fractions with a slash, as in exponents and running text."""

    def __init__(self, inline: bool = False) -> None:
        self.inline, self._spelling = inline, spelling()

    @abstractmethod
    def sign(self, sign: str) -> str:
        """An operator, a relation or a constant, from its Unicode character."""

    @abstractmethod
    def name(self, name: str) -> str: ...

    @abstractmethod
    def words(self, text: str) -> str: ...

    @abstractmethod
    def typed(self, latex: str) -> str:
        """A formula as its author typed it."""

    @abstractmethod
    def brackets(self, inner: str, kind: str = "") -> str:
        """Brackets of the given opening kind, or of whichever kind nests best."""

    @abstractmethod
    def script(self, base: str, mark: str, script: str) -> str:
        """`mark` is ^ or _."""

    @abstractmethod
    def fraction(self, top: str, bottom: str) -> str | None:
        """A stacked fraction, if the notation has one."""

    @abstractmethod
    def joined(self, factors: Sequence[str]) -> str: ...

    @abstractmethod
    def operator(self, name: str) -> str: ...

    @abstractmethod
    def root(self, inner: str) -> str: ...

    @abstractmethod
    def binomial(self, top: str, bottom: str) -> str: ...

    @abstractmethod
    def cases(self, rows: Sequence[tuple[str, str]]) -> str: ...

    @abstractmethod
    def matrix(self, rows: Sequence[Sequence[str]]) -> str: ...

    @contextmanager
    def _small(self) -> Iterator[None]:
        before, self.inline = self.inline, True
        try:
            yield
        finally:
            self.inline = before

    def small(self, expr: Basic) -> str:
        with self._small():
            return self(expr)

    def __call__(self, expr: Basic) -> str:
        if expr.is_Matrix:
            return self.matrix([[self.small(entry) for entry in row] for row in expr.tolist()])
        if random := self._random_variable(expr):
            return self(Mean(random))
        if expr.is_Atom or expr in (sp.true, sp.false):
            return self._atom(expr)
        if expr.is_Add or isinstance(expr, Terms):
            return "".join(self.signed_terms(expr)).strip()
        if is_long_inverse(expr):
            return self.script(self.brackets(self(expr.args[0]), "["), "^", self.sign("−") + "1")
        if expr.is_Mul or (expr.is_Pow and stands_below(expr) and expr.exp.is_Number):
            return self._product(expr)
        if expr.is_Pow or isinstance(expr, sp.exp):
            return self._power(*expr.args) if expr.is_Pow else self._power(sp.E, as_exponent(expr.args[0]))
        if isinstance(expr, Relational | sp.And | sp.Or | sp.Not | Between):
            return self._condition(expr)
        if isinstance(expr, RANGED):
            return self._ranged(expr)
        if isinstance(expr, Implicit):
            return self._implicit(expr)
        return self._layout(expr) or self._function(expr)

    def _named(self, name: str, shape: str = SYMBOL) -> str:
        return self.name(self._spelling(name, shape))

    def _random_variable(self, expr: Basic) -> Basic | None:
        is_name = (expr.is_Symbol and not isinstance(expr, Words | Typed)) or isinstance(expr, AppliedUndef)
        if not is_name or not (name := self._spelling.random_variable(expr.name)):
            return None
        return sp.Symbol(name) if expr.is_Symbol else sp.Function(name, subscripted=_is_subscripted(expr))(*expr.args)

    def _expectation(self, operator: str, inside: str) -> str:
        if operator == "E" and self._spelling.notation.preset == "angle":
            return self.brackets(inside, "⟨")
        return self.operator(operator) + self.brackets(inside, "(" if operator == "P" else "[")

    def _atom(self, atom: Basic) -> str:
        if isinstance(atom, Typed):
            return self.typed(atom.name)
        if atom is sp.E:
            return self._named("e")
        if isinstance(atom, Words):
            return self.words(atom.name)
        if atom.is_Symbol:
            return self._symbol(atom.name)
        if atom in (sp.true, sp.false):
            return self.words("always" if atom else "never")
        if is_negative(atom):
            return self.sign("−") + self(-atom)
        if atom.is_Float or (atom.is_Rational and max(atom.p, atom.q) > 10**24):
            return self._decimal(atom)
        if atom.is_Rational:
            return str(atom.p) if atom.q == 1 else self._over([sp.Integer(atom.p)], [sp.Integer(atom.q)])
        return self.sign({sp.oo: "∞", sp.pi: "π", sp.I: "i"}.get(atom, "?"))

    def _symbol(self, name: str) -> str:
        """ES2 is E[S²], and cs2 is c_s²."""
        if moment := _MOMENT.fullmatch(name):
            kind, letter, order, label = moment.groups("")
            return self._expectation(kind, self.name(self._spelling(letter + label) + (order and f"^{order}")))
        if squared := _VARIABILITY.fullmatch(name):
            return self.name(f"c_{squared[1]}{squared[2] or ''}^2")
        return self._named(name)

    def _implicit(self, expr: Implicit) -> str:
        inner, variable, *others = expr.args
        if isinstance(expr, FixedPoint):
            equation = f"{self(variable)} {self.sign('≥')} 0 : {self(variable)} = {self(inner)}"
            return self.operator("min") + self.brackets(equation, "{")
        if isinstance(expr, ContinuedFraction):
            first, _, step = others
            (a, b), (c, d) = (substitute(inner, {variable: place}) for place in (first, first + step))
            return self(Ratio(a, Terms(b, -Ratio(c, Terms(d, -CDOTS)))))
        if isinstance(expr, InverseLaplace):
            name = self.script(self.sign("ℒ"), "^", self.sign("−") + "1")
            return name + self.brackets(self(inner), "{") + self.brackets(self.small(others[0]), "(")
        if isinstance(expr, DerivativeAt):
            place, order = others
            if isinstance(inner, AppliedUndef) and inner.args == (variable,):
                name = self._named(inner.name, FUNCTION)
                name = self.grouped(name) if "^" in inner.name else name
                name = name + "'" * order if order in (1, 2) else self.script(name, "^", f"({self.small(order)})")
                return name + self.brackets(self.small(place), "(")
            body = self.brackets(self(inner)) if _is_sum(inner) else self(inner)
            derivative = self.joined([self._differential("d", variable, order), body])
            return self.script(self.brackets(derivative, "["), "_", f"{self(variable)} = {self.small(place)}")
        if isinstance(expr, Coefficient):
            operator = self.brackets(self.script(self(variable), "^", self.small(others[0])), "[") + self.sign(" ")
        else:
            inner, polynomial = inner
            operator = self.script(self.sign("Σ"), "_", f"{self.small(polynomial)} = 0") + " "
        return operator + (self.brackets(self(inner)) if _is_sum(inner) or _is_signed(inner) else self(inner))

    def grouped(self, text: str) -> str:
        """The text as one unit, which can take a script."""
        return text

    def _decimal(self, number: Expr) -> str:
        digits, exponent = decimal(number)
        if not exponent:
            return digits
        return f"{digits} {self.sign('×')} {self.script('10', '^', self(sp.Integer(exponent)))}"

    def signed_terms(self, expr: Basic) -> list[str]:
        """The terms of a sum, each with its sign."""
        printed: list[str] = []
        for term in ordered_terms(expr):
            negative = is_negative(term)
            body = negated(term) if negative else term
            text = self.brackets(self(body)) if _is_sum(body) and (negative or printed) else self(body)
            if printed:
                printed.append(f" {self.sign('−' if negative else '+')} {text}")
            else:
                printed.append(self.sign("−") + text if negative else text)
        return printed

    def factor_list(self, factors: Sequence[Expr]) -> list[str]:
        printed = []
        for at, factor in enumerate(factors):
            text, last = self(factor), at == len(factors) - 1
            open_ended = not last and _ends_open(factor) and not isinstance(factors[at + 1], RANGED)
            slashed = "/" in text and _is_fraction(factor)
            if len(factors) > 1 and (_is_sum(factor) or _is_signed(factor) or open_ended or slashed):
                text = self.brackets(text)
            if at and (text[:1].isdigit() or _is_filled(factor) or _needs_dot_after(factors[at - 1], at > 1, text)):
                text = f"{self.sign('·')} {text}"
            printed.append(text)
        return printed

    def _over(self, top: Sequence[Expr], bottom: Sequence[Expr]) -> str:
        above, below = (self.joined(self.factor_list(side)) or "1" for side in (top, bottom))
        if not self.inline and (stacked := self.fraction(above, below)):
            return stacked
        if len(top) == 1 and (_is_sum(top[0]) or _ends_open(top[0]) or _is_fraction(top[0])):
            above = self.brackets(above)
        if len(bottom) > 1 or _is_sum(bottom[0]) or _is_product(bottom[0]) or _ends_open(bottom[0]):
            below = self.brackets(below)
        return f"{above}/{below}"

    def _product(self, expr: Expr) -> str:
        parts = as_fraction(expr)
        if parts.bottom:
            middle = self._over(parts.top, parts.bottom)
            if parts.after and (self.inline or not self.fraction("", "")):
                middle = self.brackets(middle)
            # The stand-in keeps a bracket around a sum that stands alone after the fraction.
            after = self.factor_list([sp.Symbol("x"), *parts.after])[1:]
            text = self.joined([*self.factor_list(parts.before), middle, *after])
        else:
            text = self.joined(self.factor_list(parts.top))
            text = self.brackets(text) if len(parts.top) == 1 and _is_sum(parts.top[0]) else text
        return self.sign("−") + text if parts.negative else text

    def _power(self, base: Expr, exponent: Expr) -> str:
        if exponent == sp.S.Half:
            return self.root(self(base))
        if exponent.is_Add and all(term.as_coeff_Mul()[0].q == 2 for term in exponent.args if not term.has(sp.Float)):
            exponent = Ratio(2 * exponent, 2)
        return self.script(self._tight(base), "^", self.small(exponent))

    def _tight(self, expr: Basic) -> str:
        """The expression as the base of a power or a factorial."""
        shown = expr.args[1] if isinstance(expr, Filled) else expr
        text = self(expr)
        single = shown.is_Symbol or shown is sp.E or (shown.is_Number and text.replace(".", "").isdigit())
        called = isinstance(shown, AppliedUndef | Mean | sp.gamma | sp.binomial | sp.floor | sp.ceiling | sp.Abs)
        return text if (single or called) and not re.search(r"\^(.|\{[^{}]*\})$", text) else self.brackets(text)

    def _condition(self, expr: Basic) -> str:
        if isinstance(expr, Between):
            low, middle, high = map(self.small, expr.args)
            if expr.args[2] is sp.oo:
                return f"{middle} {self.sign('≥')} {low}"
            return f"{middle} = {low}" if low == high else f" {self.sign('≤')} ".join((low, middle, high))
        if isinstance(expr, sp.Not):
            return self.words("not ") + self.brackets(self(expr.args[0]))
        if isinstance(expr, sp.And | sp.Or):
            parts = [self.brackets(self(p)) if isinstance(p, sp.And | sp.Or) else self(p) for p in expr.args]
            return f" {self.words(' and ' if isinstance(expr, sp.And) else ' or ')} ".join(parts)
        left, right, relation = expr.lhs, expr.rhs, _RELATIONS[expr.rel_op]
        is_random = left.is_Symbol and left.is_real is None
        if (left.is_Number and not right.is_Number) or (_has_state(right) and not _has_state(left) and not is_random):
            left, right, relation = right, left, _MIRRORED.get(relation, relation)
        return f"{self(left)} {self.sign(relation)} {self(right)}"

    def _ranged(self, expr: Basic) -> str:
        inner = expr.args[0]
        body = self.brackets(self(inner)) if _is_sum(inner) or _is_signed(inner) else self(inner)
        if isinstance(expr, sp.Limit):
            goal = f"{self(expr.args[1])} {self.sign('→')} {self.small(expr.args[2])}"
            return f"{self.script(self.operator('lim'), '_', goal)} {body}"
        if isinstance(expr, sp.Derivative):
            return self._derivative(expr, body)
        if isinstance(expr, sp.Subs):
            place = f"{self(expr.variables[0])} = {self.small(expr.point[0])}"
            return self.script(self.brackets(self(inner), "["), "_", place)
        for variable, low, high in expr.limits:
            if isinstance(expr, sp.Integral):
                start, sign, body = self.small(low), "∫", f"{body}{self.sign(' ')}d{self(variable)}"
            else:
                start, sign = f"{self(variable)}={self.small(low)}", "Σ" if isinstance(expr, sp.Sum) else "Π"
            body = f"{self.script(self.script(self.sign(sign), '_', start), '^', self.small(high))} {body}"
        return body

    def _derivative(self, expr: Basic, body: str) -> str:
        ((variable, order),) = expr.variable_count
        inner = expr.expr
        is_letter = isinstance(inner, AppliedUndef) and not self._random_variable(inner)
        if is_letter and inner.args == (variable,) and order.is_Integer and order <= 2:
            return self._named(inner.name, FUNCTION) + "'" * order + self.brackets(self(variable), "(")
        d = self.sign("∂") if isinstance(inner, AppliedUndef) and not _is_subscripted(inner) and inner.args[1:] else "d"
        return self.joined([self._differential(d, variable, order), body])

    def _differential(self, d: str, variable: Basic, order: Basic) -> str:
        top, bottom = (x if order == 1 else self.script(x, "^", self.small(order)) for x in (d, self(variable)))
        return self.fraction(top, self.joined([d, bottom])) or f"({top}/{d}{bottom})"

    def _layout(self, expr: Basic) -> str | None:
        if isinstance(expr, Factors):
            return self.joined(self.factor_list(expr.args))
        if isinstance(expr, Ratio):
            return self._over(expr.args[:1], expr.args[1:])
        if isinstance(expr, Filled):
            value = expr.args[1]
            return self(value) if value.is_Rational and not _reads_as_decimal(value) else self._signed_decimal(value)
        if isinstance(expr, Cases | sp.Piecewise):
            otherwise = self.words("otherwise")
            return self.cases([(self(v), otherwise if when is sp.true else self.small(when)) for v, when in expr.args])
        if isinstance(expr, sp.Tuple):
            return ", ".join(map(self, expr.args))
        return None

    def _signed_decimal(self, value: Expr) -> str:
        if not value.is_finite:
            return self(value)
        return self.sign("−") + self._decimal(-value) if value < 0 else self._decimal(value)

    def _function(self, expr: Basic) -> str:
        def call(name: str, arguments: Sequence[Basic]) -> str:
            return name + self.brackets(", ".join(map(self, arguments)), "(") if arguments else name

        first = expr.args[0]
        if isinstance(expr, AppliedUndef):
            if _is_subscripted(expr):
                shape = FAMILY_OF_FUNCTIONS if expr.args[1:] else FAMILY
                stem, _, mark = self._spelling(expr.name, shape).partition("^")
                indexed = self.script(self.name(stem), "_", self.small(first))
                return call(self.script(indexed, "^", self.name(mark)) if mark else indexed, expr.args[1:])
            return call(self._named(expr.name, FUNCTION), expr.args)
        if isinstance(expr, Slope):
            top, bottom = (self.joined([self.sign("∂"), self(part)]).replace("∂ ", "∂") for part in expr.args)
            return self.fraction(top, bottom) or f"{top}/{bottom}"
        if isinstance(expr, Mean | Variance | Chance):
            name = "E" if isinstance(expr, Mean) else "Var" if isinstance(expr, Variance) else "P"
            return self._expectation(name, f" {self.sign('|')} ".join(map(self.small, expr.args)))
        if isinstance(expr, sp.factorial):
            return self._tight(first) + "!"
        if isinstance(expr, sp.binomial):
            return self.binomial(*map(self.small, expr.args))
        if isinstance(expr, sp.RisingFactorial):
            return self.script(self.brackets(self(first), "("), "_", self.small(expr.args[1]))
        if isinstance(expr, sp.FallingFactorial):
            return self(sp.RisingFactorial(first - expr.args[1] + 1, expr.args[1], evaluate=False))
        if isinstance(expr, sp.floor | sp.ceiling | sp.Abs):
            return self.brackets(self(first), {sp.floor: "⌊", sp.ceiling: "⌈", sp.Abs: "|"}[expr.func])
        if isinstance(expr, sp.besseli | sp.besselk):
            return call(self.script("I" if expr.func is sp.besseli else "K", "_", self.small(first)), expr.args[1:])
        if isinstance(expr, sp.LambertW):
            return call(self.script(self.operator("W"), "_", "0"), expr.args[:1])
        if isinstance(expr, sp.hyper):
            rows = [", ".join(map(self.small, row)) or self.sign("−") for row in (expr.ap, expr.bq, [expr.argument])]
            name = self.script(self.script(self.sign(""), "_", str(len(expr.ap))) + "F", "_", str(len(expr.bq)))
            return name + self.brackets("; ".join(rows), "(")
        name = _FUNCTION_NAMES.get(expr.func, expr.func.__name__)
        arguments = sorted(expr.args, key=lambda part: not _has_state(part)) if name in ("min", "max") else expr.args
        return call(self.name(name) if name.lower() == "gamma" else self.operator(name), arguments)


def _is_subscripted(expr: Basic) -> bool:
    return bool(getattr(expr, "subscripted", False))


def _has_state(expr: Basic) -> bool:
    return any(symbol.is_integer and not symbol.is_positive for symbol in free_in(expr))


def _reads_as_decimal(value: Expr) -> bool:
    """0.75 rather than 3/4, 2/3 rather than 0.666667, and 0.852632 rather than 81/95."""
    return bool(10**6 % value.q == 0 or value.q > 30 or abs(value.p) > 999)


def _is_sum(expr: Basic) -> bool:
    return bool(expr.is_Add) or isinstance(expr, Terms)


def _is_signed(expr: Basic) -> bool:
    if isinstance(expr, Factors):
        return False
    return is_negative(expr.args[1] if isinstance(expr, Filled) else expr)


def _is_fraction(expr: Basic) -> bool:
    if isinstance(expr, Filled):
        return bool(expr.args[1].is_Rational) and not _reads_as_decimal(expr.args[1])
    if isinstance(expr, Ratio) or (expr.is_Rational and not expr.is_Integer):
        return True
    return bool(expr.is_Mul or (expr.is_Pow and expr.exp.is_Number)) and bool(as_fraction(expr).bottom)


def _is_product(expr: Basic) -> bool:
    if isinstance(expr, Filled):
        return _is_fraction(expr) or (bool(expr.args[1].is_finite) and decimal(abs(expr.args[1]))[1] != 0)
    return bool(expr.is_Mul) or isinstance(expr, Factors) or _is_fraction(expr)


def _ends_open(expr: Basic) -> bool:
    """Whether a sum or the like in it would swallow a factor that follows."""
    if expr.is_Mul or isinstance(expr, Factors):
        return any(map(_ends_open, expr.args))
    return isinstance(expr, sp.Sum | sp.Product | sp.Limit | Cases | sp.Piecewise | Coefficient | OverRoots)


def _is_filled(expr: Basic) -> bool:
    return isinstance(expr, Filled)


def _needs_dot_after(expr: Basic, has_factor_before: bool, following: str) -> bool:
    is_number = bool(expr.is_Number) or _is_filled(expr)
    return is_number and (has_factor_before or following.startswith(r"\frac"))
