"""Which method solves which model. Methods are imported on demand, to keep a cold start short."""

from symq.methods.quantity import Quantities
from symq.models.birth_death import BirthDeath
from symq.models.general import GeneralQueue
from symq.models.network import Network
from symq.models.system import System


def quantities_of(model: System) -> Quantities:
    if isinstance(model, BirthDeath):
        from symq.methods import birth_death, limits, transforms, transients

        over_time = transients.quantities(model)
        if not model.is_irreducible:
            return over_time
        return {
            **birth_death.quantities(model),
            **transforms.of_birth_death(model),
            **over_time,
            **limits.quantities(model),
        }
    if isinstance(model, Network):
        from symq.methods import networks

        return networks.quantities(model)
    if isinstance(model, GeneralQueue):
        from symq.methods import transforms

        return transforms.of_general_queue(model)
    from symq.methods import little

    return little.quantities()
