"""The command as a child process: its lines as they come, and its end when Python is interrupted."""

import contextlib
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

TICK_S = 0.2
# A sweep on a cluster needs time to cancel its jobs.
GRACE_S = 30


def run(command: Sequence[str], env: Mapping[str, str], stdout: Path, listen: Callable[[str | None], None]) -> int:
    """Gives the exit status. `listen` gets each line of standard error, and `None` at each tick without one."""
    lines: queue.SimpleQueue[str] = queue.SimpleQueue()
    with stdout.open("wb") as printed:
        child = subprocess.Popen(command, env=env, stdin=subprocess.DEVNULL, stdout=printed, stderr=subprocess.PIPE)
    try:
        # A thread reads, because Ctrl-C does not interrupt a blocked read on every system.
        threading.Thread(target=_read_lines, args=(child, lines), daemon=True).start()
        while (line := _next_line(lines)) != "":
            listen(line)
        return child.wait()
    except BaseException:
        _stop(child)
        raise


def _read_lines(child: subprocess.Popen[bytes], lines: queue.SimpleQueue[str]) -> None:
    """An empty text marks the end."""
    assert child.stderr is not None
    with child.stderr:
        for line in child.stderr:
            lines.put(line.decode(errors="replace"))
    lines.put("")


def _next_line(lines: queue.SimpleQueue[str]) -> str | None:
    try:
        return lines.get(timeout=TICK_S)
    except queue.Empty:
        return None


def _stop(child: subprocess.Popen[bytes]) -> None:
    """Ends the command, which ends the scripts that it started. Windows gives it no time for that."""
    try:
        if sys.platform == "win32":
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(child.pid)], capture_output=True, check=False)
        child.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.wait(GRACE_S)
    finally:
        # A second Ctrl-C comes straight here.
        child.kill()
        child.wait()
