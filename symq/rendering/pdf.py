"""LaTeX to PDF, through the user's own TeX."""

import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from symq.core.errors import SymqError

INSTALL_ADVICE = (
    "Install TeX Live or MiKTeX; on Debian or Ubuntu: "
    "apt install texlive-latex-base texlive-latex-recommended texlive-pictures lmodern"
)
_SECONDS_PER_RUN = 300
_MOST_RUNS = 4


class TexFailed(SymqError):
    """TeX is missing, or could not typeset the document."""


@dataclass(frozen=True)
class Typeset:
    pdf: bytes
    log: str


def typeset(latex: str, most_runs: int = _MOST_RUNS) -> Typeset:
    program = shutil.which("pdflatex")
    if program is None:
        raise TexFailed(f"A PDF needs pdflatex, which was not found. {INSTALL_ADVICE}")
    # With no date and no identifier in it, the same source gives the same bytes.
    source = r"\pdfinfoomitdate=1 \pdftrailerid{}\input{report.tex}"
    command = [program, "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "-jobname=report", source]
    with TemporaryDirectory(prefix="symq-") as name:
        folder = Path(name)
        (folder / "report.tex").write_text(latex, encoding="utf-8")
        contents = b""
        for _ in range(most_runs):
            try:
                run = subprocess.run(
                    command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=_SECONDS_PER_RUN
                )
            except (subprocess.TimeoutExpired, OSError) as error:
                raise TexFailed(f"pdflatex did not finish: {error}") from None
            log = run.stdout.decode("utf-8", errors="replace")
            if run.returncode or not (folder / "report.pdf").exists():
                raise TexFailed(_failure(log))
            # A table of contents moves the pages after it, and TeX does not ask for another run.
            before, contents = contents, b"".join(file.read_bytes() for file in folder.glob("*.toc"))
            if "Rerun" not in log and (before == contents or "tableofcontents" not in latex):
                break
        return Typeset((folder / "report.pdf").read_bytes(), log)


def _failure(log: str) -> str:
    cause = next((line[2:].strip() for line in log.splitlines() if line.startswith("! ")), "it gave no reason.")
    return f"pdflatex failed: {cause}" + (f" {INSTALL_ADVICE}" if "not found" in cause else "")
