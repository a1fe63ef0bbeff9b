"""Product-form networks. `L@cpu` is the quantity L at the station cpu."""

from dataclasses import replace

from symq.methods.networks import closed
from symq.methods.networks import open as jackson
from symq.methods.networks.traffic import is_small
from symq.methods.quantity import Parts, Quantities, table, taking
from symq.models.network import Network

_USUAL = ("throughput", "utilization", "L", "W")


def quantities(network: Network) -> Quantities:
    is_open, is_shown = network.population is None, is_small(network)
    method = jackson if is_open else closed
    local = ["visits", *_USUAL, "Lq", "Wq", "p0", "pn", *["p_wait"] * is_open]
    found = dict(table({"stability": method.stability}, ["stability"] * is_open))
    if network.chosen is not None:
        return found | dict(
            table({name: taking(method.at_station, name, network.chosen) for name in local}, [*_USUAL, "Lq", "Wq"])
        )
    found |= table({} if is_open else {"G": closed.constant}, ["G"] * is_shown)
    for at, station in enumerate(network.stations):
        own = table({name: taking(method.at_station, name, at) for name in local}, _USUAL if is_shown else ())
        found |= {
            f"{name}@{station.name}": replace(q, description=f"{q.description}, at {station.name}")
            for name, q in own.items()
        }
    parts: Parts = {
        name: taking(method.overall, name) for name in ("throughput", "L", "Lq", "W", "Wq", *["p0"] * is_open)
    }
    parts |= {"mva": closed.mean_value_analysis} if is_shown and not is_open else {}
    return found | dict(table(parts, ["throughput", "L", "W", "mva"]))
