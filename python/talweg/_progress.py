"""A progress bar, for a terminal or a notebook."""

import html
import sys
import time
from typing import Any

# A call that the store answers is over before a bar would appear.
QUIET_S = 0.5
BAR_WIDTH = 30


class Progress:
    """Shows nothing, and is the base of those that do."""

    def __init__(self) -> None:
        self._started_s = time.monotonic()

    def update(self, name: str, done: float, total: float, unit: str) -> None:
        elapsed_s = time.monotonic() - self._started_s
        if elapsed_s >= QUIET_S and total > 0:
            self._draw(name, min(done / total, 1.0), f"{int(done)}/{int(total)} {unit}, {elapsed_s:.0f} s")

    def _draw(self, name: str, share: float, count: str) -> None:
        pass

    def clear(self) -> None:
        pass


class TerminalBar(Progress):
    _width = 0

    def _draw(self, name: str, share: float, count: str) -> None:
        line = f"{name[:20]} [{'=' * round(share * BAR_WIDTH):{BAR_WIDTH}}] {count}"
        print(f"\r{line:{self._width}}", end="", file=sys.stderr, flush=True)
        self._width = max(self._width, len(line))

    def clear(self) -> None:
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)


class NotebookBar(Progress):
    _handle: Any = None

    def _draw(self, name: str, share: float, count: str) -> None:
        from IPython.display import HTML, display

        bar = HTML(f'{html.escape(name)} <progress value="{share:.3f}"></progress> {html.escape(count)}')
        if self._handle is None:
            self._handle = display(bar, display_id=True)
        else:
            self._handle.update(bar)

    def clear(self) -> None:
        if self._handle is not None:
            from IPython.display import HTML

            self._handle.update(HTML(""))


def progress_bar(wanted: bool | None) -> Progress:
    """By default there is a bar wherever someone watches."""
    if wanted is False:
        return Progress()
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel"):
        return NotebookBar()
    is_watched = sys.stderr is not None and sys.stderr.isatty()
    return TerminalBar() if wanted or is_watched else Progress()
