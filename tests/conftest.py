import gc
import shlex

import pytest
from click.testing import CliRunner

from symq.cli import commands

gc.set_threshold(200_000, 20, 20)  # As the command does: SymPy makes many objects, and few of them form cycles.


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run a symq command line in an empty folder. An unexpected exception fails the test."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SYMQ_DEBUG", "1")
    return lambda line, **options: CliRunner().invoke(commands, shlex.split(line), catch_exceptions=False, **options)
