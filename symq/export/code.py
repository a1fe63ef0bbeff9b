"""An expression as Python source. Only names that this module has made reach the source."""

import keyword
import re
from collections.abc import Callable

import sympy as sp
from sympy import Basic, Symbol
from sympy.printing.str import StrPrinter

from symq.core.errors import NoAnswer
from symq.core.implicit import Coefficient, ContinuedFraction, DerivativeAt, FixedPoint, InverseLaplace
from symq.export.bundling import kernel_names


def identifier(name: str) -> str:
    safe = re.sub(r"\W", "_", "lam" if name == "lambda" else name, flags=re.ASCII)
    is_taken = keyword.iskeyword(safe) or safe in (
        "invalid",
        "evaluate",
        "formula",
        "conditions",
        "attempts",
        "np",
        "special",
        "math",
        "law",
        "nudge",
        "float",
        "abs",
        "min",
        "max",
        "int",
    )
    return f"{safe}_" if is_taken else f"x{safe}" if not safe[0].isalpha() else safe


def local_name(symbol: Symbol) -> str:
    """Inside a formula a parameter must not hide a kernel, as `gamma` would."""
    name = identifier(symbol.name) + (f"_{symbol.dummy_index % 97}" if symbol.is_Dummy else "")
    return f"{name}_" if name in kernel_names() else name


class _Code(StrPrinter):
    FUNCTIONS: dict[object, Callable[..., str]] = {}  # noqa: RUF012

    def _print(self, expr: Basic, **options: object) -> str:
        if isinstance(expr, Basic) and expr.func in self.FUNCTIONS:
            return self.FUNCTIONS[expr.func](*map(self._print, expr.args))
        if isinstance(expr, Symbol):
            return local_name(expr)
        if isinstance(expr, sp.Function | sp.Limit | sp.Derivative) and not isinstance(
            expr, sp.Piecewise | sp.And | sp.Or
        ):
            raise NoAnswer(f"it holds the function {expr.func}, for which there is no numeric kernel")
        return super()._print(expr, **options)

    def _print_Relational(self, relation: Basic) -> str:
        return f"{self._print(relation.lhs)} {relation.rel_op} {self._print(relation.rhs)}"

    def _print_And(self, expr: Basic) -> str:
        return " & ".join(f"({self._print(part)})" for part in expr.args)

    def _print_Or(self, expr: Basic) -> str:
        return " | ".join(f"({self._print(part)})" for part in expr.args)

    def _print_Infinity(self, _: Basic) -> str:
        return "math.inf"


def _nested(function: str) -> Callable[..., str]:
    """By halves, since Python allows only 200 nested brackets and a network has up to 500 stations."""

    def code(*parts: str) -> str:
        half = len(parts) // 2
        return f"{function}({code(*parts[:half])}, {code(*parts[half:])})" if half else parts[0]

    return code


class _Arrays(_Code):
    FUNCTIONS = {  # noqa: RUF012
        **{kind: f"np.{kind.__name__}({{}})".format for kind in (sp.exp, sp.log, sp.floor)},
        sp.ceiling: "np.ceil({})".format,
        sp.Abs: "abs({})".format,
        sp.Min: _nested("np.minimum"),
        sp.Max: _nested("np.maximum"),
        sp.gamma: "special.gamma(np.float64({}))".format,
        sp.factorial: "special.gamma(np.float64({} + 1))".format,
        sp.binomial: "special.binom(np.float64({}), np.float64({}))".format,
        sp.Function("ive"): "special.ive({}, {})".format,
        sp.Function("expm1"): "np.expm1({})".format,
    }

    def _print_Pow(self, power: Basic, rational: bool = False) -> str:
        return (
            super()._print_Pow(power).replace("sqrt(", "np.sqrt(", 1)
            if abs(power.exp) == sp.S.Half
            else super()._print_Pow(power)
        )

    def _print_Exp1(self, _: Basic) -> str:
        return "np.e"

    def _print_Pi(self, _: Basic) -> str:
        return "np.pi"

    def _print_Float(self, number: Basic) -> str:
        return repr(float(number))

    def _print_Piecewise(self, cases: Basic) -> str:
        code = "np.nan"
        for value, when in reversed(cases.args):
            code = (
                self._print(value) if when is sp.true else f"where({self._print(when)}, {self._print(value)}, {code})"
            )
        return code


class _Decimals(_Code):
    FUNCTIONS = {  # noqa: RUF012
        sp.exp: "exp({})".format,
        sp.log: "log({})".format,
        sp.floor: "Decimal(math.floor({}))".format,
        sp.ceiling: "Decimal(math.ceil({}))".format,
        sp.Abs: "abs({})".format,
        sp.Min: lambda *parts: f"Decimal(min({', '.join(parts)}))",
        sp.Max: lambda *parts: f"Decimal(max({', '.join(parts)}))",
        sp.gamma: "gamma({})".format,
        sp.factorial: "gamma({} + 1)".format,
        sp.RisingFactorial: "product(lambda step: {} + step, 0, {} - 1)".format,
        sp.FallingFactorial: "product(lambda step: {} - step, 0, {} - 1)".format,
        sp.binomial: "product(lambda step: ({0} + 1 - step)/step, 1, {1})".format,
        sp.lowergamma: "lower_gamma({}, {})".format,
        sp.uppergamma: "upper_gamma({}, {})".format,
        sp.erf: "(lower_gamma(Decimal('0.5'), ({0})**2)/pi().sqrt())".format,
        sp.LambertW: "(-fixed_point(lambda root: -({})*exp(root)))".format,
        FixedPoint: "fixed_point(lambda {1}: {0})".format,
        Coefficient: "coefficient(lambda {1}: {0}, 0, {2})".format,
        DerivativeAt: "(gamma({3} + 1)*coefficient(lambda {1}: {0}, {2}, {3}))".format,
        InverseLaplace: "inverse_laplace(lambda {1}: {0}, {2})".format,
        ContinuedFraction: "continued_fraction(lambda {1}: {0}, {2}, {3}, {4})".format,
    }

    def _ranged(self, function: str, expr: Basic) -> str:
        ((variable, low, high),) = expr.limits
        return (
            f"{function}(lambda {self._print(variable)}: {self._print(expr.function)}, {self._print(low)}, "
            f"{self._print(high)})"
        )

    def _print_Sum(self, expr: Basic) -> str:
        return self._ranged("total", expr)

    def _print_Product(self, expr: Basic) -> str:
        return self._ranged("product", expr)

    def _print_Integral(self, expr: Basic) -> str:
        return self._ranged("integral", expr)

    def _print_Pow(self, power: Basic, rational: bool = False) -> str:
        return f"power({self._print(power.base)}, {self._print(power.exp)})"

    def _print_Rational(self, number: Basic) -> str:
        return f"(Decimal({number.p})/{number.q})"

    def _print_Float(self, number: Basic) -> str:
        return f"Decimal('{sp.N(number, 60)}')"

    def _print_Exp1(self, _: Basic) -> str:
        return "exp(1)"

    def _print_Pi(self, _: Basic) -> str:
        return "pi()"

    def _print_Piecewise(self, cases: Basic) -> str:
        code = "Decimal('nan')"
        for value, when in reversed(cases.args):
            shown = f"Decimal({value})" if value.is_Integer else self._print(value)
            code = f"({shown})" if when is sp.true else f"({shown} if {self._print(when)} else {code})"
        return code


def array_code(expr: Basic) -> str:
    return _Arrays().doprint(sp.S(expr))


def decimal_code(expr: Basic) -> str:
    return _Decimals().doprint(expr)
