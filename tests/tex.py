"""Typesetting in tests."""

import os
import re
import shutil

import pytest

from symq.rendering.pdf import typeset

needs_tex = pytest.mark.skipif(
    shutil.which("pdflatex") is None and not os.environ.get("CI"), reason="pdflatex is not installed"
)


def assert_fits(latex):
    result = typeset(latex)
    overfull = [float(points) for points in re.findall(r"Overfull \\[hv]box \(([\d.]+)pt", result.log)]
    assert max(overfull, default=0) <= 2, re.findall(r"Overfull.*", result.log)
    assert "undefined" not in result.log
    assert "multiply defined" not in result.log
    assert result.pdf.startswith(b"%PDF")
