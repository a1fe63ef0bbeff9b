"""Which method solves which model. Methods are imported on demand, to keep a cold start short."""

from symq.methods.quantity import Quantities
from symq.models.birth_death import BirthDeath
from symq.models.system import System


def quantities_of(model: System) -> Quantities:
    assert isinstance(model, BirthDeath)
    from symq.methods import birth_death

    return birth_death.quantities(model)
