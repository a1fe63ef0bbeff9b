"""How long checking takes. Usage: python -m benchmarks.check"""

import sys

from benchmarks.timing import measure

SECTIONS = {
    "M/M/1": [
        r"L + @ = \frac{\rho}{1-\rho} + @",
        r"@ W_q = \frac{@ \lambda}{\mu(\mu-\lambda)}",
        r"p_{n+@} = (1-\rho)\rho^{n+@}",
        r"\sum_{n=0}^\infty (n+@) p_n = L + @",
        r"@ L_q = \frac{@\rho^2}{1+\rho}",  # A slip.
    ],
    "M/M/c": [
        r"@/p_0 = @\sum_{k=0}^{c-1} \frac{a^k}{k!} + \frac{@ a^c}{c!(1-\rho)}",
        r"@ L_q = \frac{@ a^c \rho}{c!(1-\rho)^2} p_0",
        r"W + @ = W_q + \frac{1}{\mu} + @",
        r"@ L = @ L_q + @ a",
        r"p_{n} = \frac{@ a^n}{@ n!} p_0, \quad n \le c",
    ],
    "M/M/1/K": [
        r"@ P_0 = \frac{@(1-\rho)}{1-\rho^{K+1}}",
        r"@ W = \frac{@ L}{\lambda(1-P_K)}",
        r"1 + @ = P_0 (1 + \rho + \cdots + \rho^K) + @",
        r"@ L_q = @ L - @(1-P_0)",
        r"@ P_K = @ \rho^K P_0",
    ],
    "M/G/1": [
        r"@ W_q = \frac{@ \lambda E[S^2]}{2(1-\rho)}",
        r"L + @ = \lambda W + @",
        r"@ \pi_0 = @ - @\rho",
        r"L + @ = \rho + \frac{\rho^2 + \lambda^2\sigma^2}{2(1-\rho)} + @",
        r"W + @ = W_q + E[S] + @",
    ],
}


def notes(count: int) -> str:
    """No two formulas are the same, and one in twenty is wrong."""
    return "".join(
        f"\\section{{{model}}}\n"
        + "".join(f"\\[ {formula.replace('@', f'{{{at + 2}}}')} \\]\n" for formula in formulas)
        for at in range(count // 20)
        for model, formulas in SECTIONS.items()
    )


if __name__ == "__main__":
    small, large = (measure("check notes.tex", {"notes.tex": notes(count)})[0] for count in (200, 2000))
    print(
        f"200 formulas: {small:.1f} × import sympy (limit 15). 2,000 formulas: {large / small:.1f} × that (limit 12)."
    )
    sys.exit(small > 15 or large > 12 * small)
