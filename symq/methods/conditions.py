"""Conditions as users see them."""

import sympy as sp
from sympy import Basic
from sympy.core.relational import Relational

from symq.core.work import Work


def cleared(work: Work, condition: Basic) -> Basic:
    """The condition in the parameters, with no fractions: λ < cμ for ρ < 1."""
    condition = work.scope.unfold(condition)
    changes = {}
    for relation in condition.atoms(Relational):
        if not relation.has(sp.Sum, sp.oo):
            (left, under_left), (right, under_right) = (side.as_numer_denom() for side in relation.args)
            if (under_left * under_right).is_positive:
                common = sp.gcd(under_left, under_right) if under_right != 1 else 1
                changes[relation] = relation.func(left * under_right / common, right * under_left / common)
    return condition.xreplace(changes)
