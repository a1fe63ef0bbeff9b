"""Distributions of times and of batch sizes, as the user states them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import sympy as sp
from sympy import Expr, Symbol

from symq.core.document import Prose, listed, prose
from symq.core.errors import NotComputable, SymqError
from symq.core.expressions import factorial, free_in, substitute
from symq.core.implicit import DerivativeAt
from symq.core.numeric import Evaluator
from symq.core.symbols import lam, positive
from symq.models.system import Requirement

X = sp.Dummy("x", nonnegative=True)  # The variable of every density and transform.
MOST_MOMENTS = 14
_SCANNED_POINTS = 240
_SCANNED_DERIVATIVES = 9


@dataclass(frozen=True)
class Role:
    letter: str
    noun: str
    transform: str
    label: str = ""  # "_2" for the second priority class.

    def moment(self, order: int) -> Symbol:
        return positive(f"E{self.letter}{order if order > 1 else ''}{self.label}")

    @property
    def rate(self) -> Symbol | None:
        """The name of one over the mean."""
        return {"S": positive(f"mu{self.label}"), "A": lam}.get(self.letter)

    @property
    def variance(self) -> Symbol:
        return Symbol(f"Var{self.letter}{self.label}", nonnegative=True)

    @property
    def variability(self) -> Symbol:
        """The squared coefficient of variation."""
        return Symbol(f"c{self.letter.lower()}2{self.label}", nonnegative=True)


SERVICE = Role("S", "service time", "B")
ARRIVAL = Role("A", "gap between arrivals", "A")
VACATION = Role("V", "vacation", "V")
BATCH = Role("X", "batch size", "X")


class Piece(NamedTuple):
    density: Expr
    low: Expr = sp.S.Zero
    high: Expr = sp.oo


@dataclass(frozen=True)
class Law:
    """A density, a constant or a transform; with none of them the law is general."""

    role: Role
    words: Prose  # Completes "service times are".
    pieces: tuple[Piece, ...] = ()
    constant: Expr | None = None
    transform: Expr | None = None  # Of a batch size, the generating function.
    mean: Expr | None = None  # Where the notation fixes it, as 1/μ in M/D/1.
    requirements: tuple[Requirement, ...] = ()
    is_users: bool = False  # Whether it has yet to be shown to be a law.

    @property
    def is_general(self) -> bool:
        return not self.pieces and self.constant is None and self.transform is None

    @property
    def exponential_rate(self) -> Expr | None:
        if len(self.pieces) != 1 or self.pieces[0][1:] != (0, sp.oo):
            return None
        rate = substitute(self.pieces[0].density, {X: 0})
        return rate if self.pieces[0].density == rate * sp.exp(-rate * X) else None

    @property
    def parameters(self) -> dict[str, Symbol]:
        if self.is_general:
            symbols = [lam if self.role == ARRIVAL else self.role.moment(1), self.role.moment(2)]
        else:
            parts = [part for part in (*sum(self.pieces, ()), self.constant, self.transform) if part is not None]
            symbols = sorted(free_in(sp.Tuple(*parts)) - {X}, key=lambda symbol: symbol.name)
        return {symbol.name: symbol for symbol in symbols}

    @property
    def optional(self) -> dict[str, Symbol]:
        role = self.role
        moments = [role.moment(order) for order in range(1, MOST_MOMENTS + 1)]
        others = [role.variance, *([role.rate, role.variability] if role.rate else [])]
        return {symbol.name: symbol for symbol in (*moments, *others)} if self.is_general else {}

    def with_values(self, values: Mapping[Symbol, Expr]) -> Self:
        constant, transform, mean = (x and substitute(x, values) for x in (self.constant, self.transform, self.mean))
        pieces = tuple(Piece(*(substitute(part, values) for part in piece)) for piece in self.pieces)
        changed = replace(self, pieces=pieces, constant=constant, transform=transform, mean=mean)
        parts = sp.Tuple(*sum(pieces, ()), constant or 1, 1 if transform is None else transform)
        if parts.has(sp.zoo, sp.nan) or 0 in (constant, transform) or (pieces and not any(p.density for p in pieces)):
            raise SymqError(f"At these values the {self.role.noun} has no law with a positive, finite mean.")
        return changed

    def check_values(self, values: Mapping[Symbol, Expr]) -> None:
        if self.is_users and set(self.parameters.values()) <= values.keys():
            at = Evaluator(values, 40)
            try:
                fault = self._transform_fault(at) if self.transform is not None else self._density_fault(at)
            except (NotComputable, ZeroDivisionError, TypeError):
                fault = "it is not a finite real number everywhere"
            if fault:
                given = "density" if self.pieces else "transform"
                raise SymqError(f"No {self.role.noun} has this {given}: {fault}.")

    def _density_fault(self, at: Evaluator) -> str | None:
        for density, low, high in self.pieces:
            value, (start, end) = at.compile(density, frozenset([X])), (at.numbers.rounded(at(x)) for x in (low, high))
            for step in range(1, _SCANNED_POINTS):
                share = step / _SCANNED_POINTS
                place = start + (10 ** (12 * share - 6) if high is sp.oo else (end - start) * share)
                if value({X: place}) < 0:
                    return f"it is negative at t = {float(place):.4g}"
        return None

    def _transform_fault(self, at: Evaluator) -> str | None:
        """Bernstein's theorem: the derivatives of a Laplace transform alternate in sign."""
        places, sign = ([sp.S.Zero], 1) if self.role == BATCH else ([sp.Rational(7, 10**p) for p in (3, 1, 0)], -1)
        for place in places:
            for order in range(_SCANNED_DERIVATIVES):
                if sign**order * at(DerivativeAt(self.transform, X, place, order)) < -1e-15:
                    return f"its derivative of order {order} has the wrong sign at {float(place):g}"
        return None


def general(role: Role) -> Law:
    return Law(role, prose("independent, with any one distribution"))


def exponential(role: Role, rate: Expr) -> Law:
    words = prose("independent and exponential with rate {}", rate)
    return Law(role, words, (Piece(rate * sp.exp(-rate * X)),), mean=1 / rate)


def deterministic(role: Role, length: Expr) -> Law:
    if role == BATCH:
        return Law(role, prose("all equal to {}", length), transform=X**length)
    return Law(role, prose("all equal to {}", length), constant=length, mean=length)


def gamma(role: Role, shape: Expr, rate: Expr) -> Law:
    if shape.is_integer:
        words = prose("independent and Erlang, with {} phases of rate {}", shape, rate)
    else:
        words = prose("independent and gamma, with shape {} and rate {}", shape, rate)
    norm = factorial(shape - 1) if shape.is_integer else sp.gamma(shape, evaluate=False)
    return Law(role, words, (Piece(rate**shape * X ** (shape - 1) * sp.exp(-rate * X) / norm),), mean=shape / rate)


def uniform(role: Role, low: Expr, high: Expr) -> Law:
    ordered = Requirement(sp.Lt(low, high), f"The lower end of a uniform {role.noun} must be below the upper")
    words = prose("independent and uniform between {} and {}", low, high)
    return Law(role, words, (Piece(1 / (high - low), low, high),), requirements=(ordered,))


def hyperexponential(role: Role, weights: Sequence[Expr], rates: Sequence[Expr]) -> Law:
    """The last rate takes the weight that is left."""
    shares = [*weights, 1 - sp.Add(*weights)]
    density = sp.Add(*(share * rate * sp.exp(-rate * X) for share, rate in zip(shares, rates, strict=True)))
    words = "independent and hyperexponential: exponential with the rates {}, with the probabilities {}"
    total = Requirement(sp.Le(sp.Add(*weights), 1), "The probabilities of the branches cannot sum to more than 1")
    return Law(role, prose(words, listed(rates), listed(shares)), (Piece(density),), requirements=(total,))


def phase_type(role: Role, start: Sequence[Expr], rates: Sequence[Sequence[Expr]]) -> Law:
    """The time to absorption of a chain that starts by `start`, and has the generator `rates` among its phases."""
    from sympy.polys.matrices import DomainMatrix

    generator, phases = sp.Matrix(rates), range(len(start))
    exits = -generator * sp.ones(len(start), 1)
    conditions = [(sp.Eq(sp.Add(*start), 1), "The starting probabilities of the phases must sum to 1")]
    conditions += [(sp.Ge(share, 0), "A starting probability cannot be negative") for share in start]
    conditions += [(sp.Ge(rate, 0), "No row of a phase generator can sum to more than 0") for rate in exits]
    between = (generator[a, b] for a in phases for b in phases if a != b)
    conditions += [(sp.Ge(rate, 0), "A rate between two phases cannot be negative") for rate in between]

    def characteristic(matrix: sp.Matrix) -> Expr:
        field = DomainMatrix.from_Matrix(matrix)
        return sp.Poly([field.domain.to_sympy(coefficient) for coefficient in field.charpoly()], X).as_expr()

    # By the matrix determinant lemma, α(sI − T)⁻¹t = 1 − det(sI − T − tα)/det(sI − T).
    bottom = characteristic(generator)
    if substitute(bottom, {X: 0}) == 0:
        raise SymqError(f"Some phases of the {role.noun} can never be left.")
    transform = sp.factor(1 - characteristic(generator + exits * sp.Matrix([start])) / bottom)
    words = prose("independent and of phase type, with {} phases", len(start))
    return Law(role, words, transform=transform, requirements=tuple(Requirement(*pair) for pair in conditions))


def geometric(role: Role, last: Expr) -> Law:
    words = prose("independent and geometric from 1, with parameter {}", last)
    chance = Requirement(sp.Le(last, 1), "The parameter of a geometric law is a probability")
    return Law(role, words, transform=last * X / (1 - (1 - last) * X), requirements=(chance,))
