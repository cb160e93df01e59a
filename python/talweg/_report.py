"""Reports, which a notebook shows in place."""

from __future__ import annotations

import html
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from ._errors import TalwegError

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False)
class Report:
    """A page that talweg wrote. Its tables and figures are in the same folder."""

    path: Path

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles from the notebook's, and the base keeps its contents links inside it.
        page = self.path.read_text(encoding="utf-8").replace("<head>", '<head><base href="about:srcdoc">', 1)
        style = "width: 100%; height: 80vh; border: 0; background: white"
        frame = f'<iframe title="Report" sandbox style="{style}" srcdoc="{html.escape(page)}"></iframe>'
        return f"{frame}<p>Report: <code>{html.escape(str(self.path))}</code></p>"


@dataclass(frozen=True, eq=False)
class Run(Report):
    """A study's report. `stages` gives each stage's `name`, `uses`, `status` and `reason`."""

    stages: pandas.DataFrame = field(repr=False)


@dataclass(frozen=True, eq=False)
class Reproduction(Report):
    """The papers' report. `ledger` sets each published value beside the computed one."""

    ledger: pandas.DataFrame = field(repr=False)


def report_path(printed: str) -> Path:
    """The page that the command says it wrote."""
    for line in printed.splitlines():
        if line.startswith("Report: "):
            return Path(line.removeprefix("Report: ")).resolve()
    raise TalwegError(f"talweg named no report\n  cause: it printed {printed!r}\n  hint: install talweg again")
