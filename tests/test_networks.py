"""Networks against their generators, and the files that describe them."""

import json
from pathlib import Path

import pytest

import symq
from symq.api.questions import Questions
from symq.reference.networks import SolvedNetwork
from tests.cases import DATA

OPEN = {"lam": 0.2, "p": 0.3, "q": 0.2, "mu_1": 2, "mu_2": 0.7, "mu_3": 1}
SYMBOLIC = (DATA / "closed.toml").read_text().replace("3\n", '"N"\n', 1).replace("0.3", '"p"').replace("0.7", '"1-p"')


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ((DATA / "open.toml").read_text(), OPEN),
        ((DATA / "open.toml").read_text().replace("servers = 2", 'servers = "c"'), OPEN | {"c": 3}),
        ((DATA / "closed.toml").read_text(), {}),
        (SYMBOLIC, {"N": 9, "p": 0.4}),
        (SYMBOLIC.replace("servers = 2", "servers = 6"), {"N": 8, "p": 0.8}),
        (SYMBOLIC, {"N": 1, "p": 0.4}),
    ],
    ids=["open", "open with c", "closed", "closed with N", "six servers", "one customer"],
)
def test_stations_agree_with_the_generator(text, values, tmp_path):
    path = tmp_path / "network.toml"
    path.write_text(text)
    model, questions = symq.model(path), Questions(str(path), {})
    reference = SolvedNetwork(questions.system, {s: float(v) for s, v in questions.values(values.items()).items()}, 17)
    for at, station in enumerate(("cpu", "disk", "net")):
        for name in ("L", "Lq", "W", "Wq", "throughput", "utilization", "p0", "pn"):
            expected = pytest.approx(reference.quantity(name, at, n=2), rel=1e-8, abs=1e-10)
            assert model.evaluate(name, station=station, n=2, **values) == expected, (name, station)
    number = sum(reference.quantity("L", at) for at in range(3))
    flow = values.get("lam") or reference.quantity("throughput", 0)
    assert [model.evaluate(name, **values) for name in ("L", "throughput", "W")] == pytest.approx(
        [number, flow, number / flow]
    )
    if "lam" not in values:
        assert model.evaluate("mva", **values) == pytest.approx(flow)


def test_a_tandem_cites_burke():
    derivation = symq.model("tandem").derive("W")
    assert "Burke" in derivation.render() and symq.model("tandem").evaluate("W", lam=1, mu_1=2, mu_2=3) == 1.5


def test_a_thousand_customers(tmp_path):
    path = tmp_path / "terminals.toml"
    path.write_text(
        'population = 1000\n[[station]]\nname="a"\nmu=0.001\nservers="inf"\nvisits=1\n'
        '[[station]]\nname="b"\nmu=0.35\nservers=3\nvisits=1'
    )
    expected = symq.model("machine-repair").evaluate("L", lam=0.001, mu=0.35, c=3, N=1000)
    assert symq.model(path, station="b").evaluate("L") == pytest.approx(expected, rel=1e-12)


def test_a_large_network(tmp_path):
    tables = [f'[[station]]\nname="s{at}"\nmu=2\n' + (f"routes={{s{at + 1}=1}}" if at < 29 else "") for at in range(30)]
    (tmp_path / "row.toml").write_text("\n".join(tables).replace("mu=2", "mu=2\narrivals=1", 1))
    model = symq.model(tmp_path / "row.toml")
    assert model.evaluate("W") == 30 and model.evaluate("stability") is True
    assert "s29" in model.derive("L").latex()


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8-sig", "\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n"), ("utf-8", "\r\n")]
)
def test_any_editors_file_reads_the_same(run, encoding, newline):
    Path("n.toml").write_text("# λ\n" + (DATA / "closed.toml").read_text(), encoding=encoding, newline=newline)
    assert run("eval n.toml --json").stdout == run(f"eval {DATA / 'closed.toml'} --json").stdout


def test_a_file_may_hold_any_model(run):
    Path("m.toml").write_text('model = "M/G/1"\nservice = "uniform(0,b)"\n[set]\nlambda = 0.5\nb = 2')
    assert json.loads(run("eval m.toml p0 --json").stdout) == {"p0": 0.5}
    assert json.loads(run("eval m.toml p0 --set b=1 --json").stdout) == {"p0": 0.75}


ONE = '[[station]]\nname = "cpu"\nmu = 2\narrivals = 1\n'
DISK = '[[station]]\nname = "disk"\nmu = 1\n'


@pytest.mark.parametrize(
    ("text", "arguments", "cause"),
    [
        (ONE + "routes = {cpu = 0.6, disk = 0.6}\n" + DISK, "", "routes of station 'cpu' cannot sum to more than 1"),
        (ONE + 'routes = {cpu = "p"}', "--set p=1.5", "routes of station 'cpu'"),
        (ONE + 'routes = {cpu = "p"}', "--set p=1", "station 'cpu' can never leave"),
        (ONE + "routes = {dsik = 0.5}\n" + DISK, "", "'dsik'. Did you mean 'disk'"),
        (ONE + "routes = {disk = 0.5}\n" + DISK + "routes = {disk = 1}", "", "station 'disk' can never leave"),
        (ONE + "routes = {disk = 1}\n" + DISK, "", "station 'disk' is overloaded"),
        (ONE.replace("= 1", '= "lambda"'), "--set lambda=3", "station 'cpu' is overloaded"),
        (ONE + "sevrers = 2", "", "'sevrers'. Did you mean 'servers'"),
        ("popluation = 2\n" + ONE, "", "Did you mean 'population'"),
        (ONE + DISK, "", "Nobody ever visits station 'disk'"),
        (ONE + ONE, "", "two stations named 'cpu'"),
        (ONE.replace("mu = 2", "mu = -2"), "", "must be positive"),
        (ONE.replace("mu = 2", "mu = true"), "", "'mu'"),
        ("population = 2\n" + DISK + "routes = {disk = 0.5}", "", "must sum to 1"),
        (ONE, "--station cup", "Did you mean 'cpu'"),
        ("version = 2\n" + ONE, "", "version"),
        ("[[station]\n", "", "line 1"),
    ],
)
def test_bad_networks_get_one_message(run, text, arguments, cause):
    Path("n.toml").write_text(text)
    result = run(f"eval n.toml L {arguments}")
    assert result.exit_code == 2 and cause in result.stderr and result.stderr.count("\n") == 1
