"""Disciplines against seeded simulations."""

import ciw
import numpy as np
import pytest

import symq

SERVICE, LOAD = "uniform(0.2,1.8)", 0.6


def simulated(rates=(LOAD,), servers=1, node_class=ciw.Node, **network):
    ciw.seed(1)
    classes = [f"Class {rank}" for rank in range(len(rates))]
    queue = ciw.create_network(
        arrival_distributions={name: [ciw.dists.Exponential(rate)] for name, rate in zip(classes, rates, strict=True)},
        service_distributions={name: [ciw.dists.Uniform(0.2, 1.8)] for name in classes},
        number_of_servers=[servers],
        **network,
    )
    simulation = ciw.Simulation(queue, node_class=node_class)
    simulation.simulate_until_max_customers(40_000)
    return simulation.get_all_records()


@pytest.mark.parametrize(
    ("name", "discipline"),
    [("FCFS", ciw.disciplines.FIFO), ("LCFS", ciw.disciplines.LIFO), ("SIRO", ciw.disciplines.SIRO)],
)
def test_orders_of_service(name, discipline):
    waits = np.array([record.waiting_time for record in simulated(service_disciplines=[discipline])])
    model = symq.model(f"M/G/1/{name}", service=SERVICE, lam=LOAD)
    mean = model.evaluate("Wq")
    assert waits.mean() == pytest.approx(mean, rel=0.06)
    # The ratio has much less noise than the moment, and differs by 40% or more between the orders.
    assert (waits**2).mean() / waits.mean() ** 2 == pytest.approx(model.evaluate("Wq_moment", k=2) / mean**2, rel=0.07)


@pytest.mark.parametrize("servers", [1, 2])
def test_processor_sharing(servers):
    records = simulated((LOAD * servers,), float("inf"), ciw.PSNode, ps_thresholds=[servers])
    model = symq.model(f"M/G/{servers}/PS", service=SERVICE, lam=LOAD * servers)
    assert np.mean([record.service_time for record in records]) == pytest.approx(model.evaluate("W"), rel=0.05)
    assert model.evaluate("W_conditional", t=3) == pytest.approx(3 * model.evaluate("W"))


@pytest.mark.parametrize(("name", "preemption"), [("PNP", False), ("PP", "resume")])
def test_priorities(name, preemption):
    rates = (0.2, 0.25, 0.15)
    records = simulated(rates, priority_classes=({f"Class {rank}": rank for rank in range(3)}, [preemption]))
    model = symq.model(f"M/G/1/{name}", service=SERVICE, classes=3, lambda_1=0.2, lambda_2=0.25, lambda_3=0.15)
    for rank in range(3):
        own = [r for r in records if r.customer_class == f"Class {rank}" and r.record_type == "service"]
        mean = np.mean([record.exit_date - record.arrival_date for record in own])
        assert mean == pytest.approx(model.evaluate(f"W_{rank + 1}"), rel=0.06)


def test_priorities_conserve_work():
    values = {"lambda_1": 0.3, "lambda_2": 0.2, "ES_1": 1, "ES_2": 2, "ES2_1": 3, "ES2_2": 5}
    model = symq.model("M/G/1/PNP", **values)
    pooled = symq.model("M/G/1").evaluate("Wq", lam=0.5, ES=1.4, ES2=3.8)
    assert 0.3 * model.evaluate("Wq_1") + 0.4 * model.evaluate("Wq_2") == pytest.approx(0.7 * pooled)
    assert model.evaluate("L") == pytest.approx(model.evaluate("Lq") + 0.7) == 0.5 * model.evaluate("W")


def test_preemption_shields_a_class_from_overload_below():
    model = symq.model("M/M/1/PP", classes=2, lambda_1=1, lambda_2=9, mu_1=2, mu_2=2)
    assert model.evaluate("W_1") == 1
    with pytest.raises(symq.SymqError, match="unstable"):
        model.evaluate("W_2")
