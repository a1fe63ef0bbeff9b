"""Typesetting in tests."""

import os
import re
import shutil

import pytest

from symq.rendering.pdf import typeset

needs_tex = pytest.mark.skipif(
    shutil.which("pdflatex") is None and not os.environ.get("CI"), reason="pdflatex is not installed"
)


def assert_fits(latex, is_draft=False):
    """A draft takes one run of TeX, and so half the time. Its references are looked up in the source instead."""
    result = typeset(latex, 1) if is_draft else typeset(latex)
    overfull = [float(points) for points in re.findall(r"Overfull \\[hv]box \(([\d.]+)pt", result.log)]
    assert max(overfull, default=0) <= 2, re.findall(r"Overfull.*", result.log)
    if is_draft:
        assert not re.search(r"Font shape .* undefined", result.log)
        labels = re.findall(r"\\(?:symqlast|label)\{(symq-[^}]*)", latex)
        assert len(set(labels)) == len(labels) and set(re.findall(r"ref\{(symq-[^}]*)", latex)) <= set(labels)
    else:
        assert "undefined" not in result.log and "multiply defined" not in result.log
    assert result.pdf.startswith(b"%PDF")
