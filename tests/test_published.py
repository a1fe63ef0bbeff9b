"""Values published elsewhere. Each row names its source."""

import json
import math

import pytest

import symq
from tests.cases import DATA

ROWS = [json.loads(line) for line in (DATA / "published.jsonl").read_text().splitlines()]


def network_file(row, folder):
    given = row["params"]
    lines = [f"population = {given['N']}"] if row["model"] == "closed" else []
    for at, (rate, servers) in enumerate(zip(given["mu"], given["c"], strict=True)):
        lines += ["[[station]]", f'name = "{at}"', f"mu = {rate}", f"servers = {json.dumps(servers)}"]
        lines += [f"arrivals = {given['lambda'][at]}"] if "lambda" in given else []
        if "routing" in given:
            lines.append("routes = {" + ", ".join(f'"{to}" = {p}' for to, p in enumerate(given["routing"][at])) + "}")
        else:
            lines.append(f"visits = {given['visits'][at]}")
    (folder / "network.toml").write_text("\n".join(lines))
    return folder / "network.toml"


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["model"])
def test_published_values(row, tmp_path):
    if "node" in row:
        value = symq.model(network_file(row, tmp_path)).evaluate(row["quantity"], station=str(row["node"]))
    else:
        value = symq.model(row["model"]).evaluate(row["quantity"], **row["params"])
    last_place = 10 ** (math.floor(math.log10(row["value"])) - row["digits"] + 1)
    assert abs(value - row["value"]) <= 0.51 * last_place
