"""The course in derivations/, and what reports/ holds of it."""

import tomllib
from pathlib import Path

import pytest

from symq.api.questions import Questions
from symq.methods.quantity import STANDARD
from symq.models.catalogue import NAMED
from tests.tex import assert_fits, needs_tex

ROOT = Path(__file__).parent.parent
REPORTS = ROOT / "reports"


def test_the_reports_are_current(run):
    assert run(f"build '{ROOT / 'derivations'}' -o fresh").exit_code == 0
    fresh, stored = (
        {path.name: path.read_text("utf-8") for path in folder.glob("*.tex")} for folder in (Path("fresh"), REPORTS)
    )
    stale = [name for name in fresh.keys() | stored.keys() if fresh.get(name) != stored.get(name)]
    assert not stale, "run: symq build derivations -o reports --pdf"


@needs_tex
@pytest.mark.parametrize("path", sorted(REPORTS.glob("*.tex")), ids=lambda path: path.name)
def test_every_report_compiles_and_fits(path):
    assert_fits(path.read_text(encoding="utf-8"))


def test_the_course_covers_every_model_and_quantity():
    specs = [tomllib.loads(path.read_text(encoding="utf-8")) for path in (ROOT / "derivations").glob("*.toml")]
    parts = [part for spec in specs for part in spec.get("part", []) if "model" in part]
    asked = (part.get("quantities") or Questions(part["model"], {}).usual({}) for part in parts)
    assert set(STANDARD) <= {name.partition("@")[0] for names in asked for name in names}
    assert set(NAMED) <= {part["model"] for part in parts}
