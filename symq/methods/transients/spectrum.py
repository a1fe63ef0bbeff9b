"""Constant rates with a bound: the transient law of M/M/1/K, from the eigenvectors of its generator."""

import sympy as sp

from symq.core.display import Between, Ratio, factors, terms
from symq.core.document import Equation
from symq.core.expressions import ranged
from symq.core.work import Work, derived
from symq.methods.birth_death.law import law as stationary_law
from symq.methods.birth_death.process import process
from symq.methods.opening import counter
from symq.methods.transients.bessel import intensity
from symq.methods.transients.opening import adopt, letters, start, substitute_back


@derived
def law(work: Work) -> Equation:
    p, stationary, top, (n, t, i) = start(work), stationary_law(work).lhs, process(work).top, letters(work, "nti")
    birth, death, j = work.model.birth, work.model.death, counter(work)
    angle, decay, shape = work.family("theta", "omega"), work.family("gamma", "kappa"), work.family("phi", "psi")
    modes = Between(1, j, top)
    work.section("The spectrum")
    rho = intensity(work)
    work.say(
        "Scaled by {}, the generator is symmetric with constant diagonals, so its eigenvectors are waves. Let",
        rho ** (n / 2),
    )
    work.chain(angle(j), over=modes).define(j * sp.pi / (top + 1))
    work.chain(decay(j)).define(terms(birth, death, -2 * sp.sqrt(birth * death) * sp.cos(angle(j))))
    work.chain(shape(j, n)).define(terms(sp.sin(n * angle(j)), -sp.sqrt(rho) * sp.sin((n + 1) * angle(j))))
    work.say("Each wave satisfies the equation of the inner states, with the eigenvalue {}:", -decay(j))
    neighbours = factors(sp.sqrt(birth * death), terms(shape(j, n - 1), shape(j, n + 1)))
    work.chain(terms(neighbours, -factors(birth + death, shape(j, n)))).equals(
        -factors(decay(j), shape(j, n)), "addition theorems"
    )
    work.say("The angles are those for which it meets both boundaries too. Its squared length is")
    length = work.chain(ranged(sp.Sum, shape(j, n) ** 2, (n, 0, top)), where=modes)
    length.equals(Ratio(factors(top + 1, decay(j)), 2 * death), "summing the squares")
    work.say("The eigenvalue 0 belongs to the stationary law. Expanding the start in the eigenvectors gives")
    wave = factors(Ratio(factors(shape(j, i), shape(j, n)), decay(j)), sp.exp(-decay(j) * t))
    value = terms(
        stationary, factors(Ratio(2 * death, top + 1), rho ** ((n - i) / 2), ranged(sp.Sum, wave, (j, 1, top)))
    )
    equation = adopt(work, work.chain(p(n, t), over=Between(0, n, top)).cite(value, "the spectral theorem"))
    substitute_back(work)
    work.say("The start is forgotten at the slowest rate, {}.", decay(1))
    return equation
