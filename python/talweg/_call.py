"""One call of the command: its arguments, its temporary files, and its messages as Python's own."""

from __future__ import annotations

import errno
import inspect
import json
import logging
import os
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from . import _process, _tables
from ._binary import find_binary
from ._errors import InputError, StageError, TalwegWarning, bad_input
from ._progress import Progress, progress_bar
from ._tables import Frame, StrPath

logger = logging.getLogger("talweg")


class Call:
    def __init__(self, command: str, folder: Path) -> None:
        self.table = folder / "result.parquet"
        self._folder = folder
        self._arguments = [command, "--messages=json", f"--output={self.table}"]
        self._frame_names: dict[str, str] = {}

    @classmethod
    @contextmanager
    def of(cls, command: str) -> Iterator[Call]:
        with tempfile.TemporaryDirectory(prefix="talweg-") as folder:
            yield cls(command, Path(folder))

    def flag(self, name: str, value: object) -> None:
        """`None` and `False` leave the flag out."""
        if value is True:
            self._arguments.append(f"--{name}")
        elif value is not None and value is not False:
            self._arguments.append(f"--{name}={os.fspath(value) if isinstance(value, os.PathLike) else value}")

    def file(self, table: Frame | StrPath, name: str) -> str:
        """A path for the command to read. `name` stands for a frame's file in messages."""
        if isinstance(table, str | os.PathLike):
            return os.fspath(table)
        path = self._folder / f"frame-{len(self._frame_names) + 1}.parquet"
        _tables.write(table, path, name)
        self._frame_names[str(path)] = name
        return str(path)

    def run(self, *operands: str, progress: bool | None, is_local: bool = True) -> str:
        """Gives what the command printed."""
        command = [str(find_binary()), *self._arguments, "--", *operands]
        # The command's temporary files then go with ours, however it ends. A cluster's nodes do not see this folder.
        temporary = dict.fromkeys(["TMPDIR", "TMP", "TEMP"] if is_local else [], str(self._folder))
        printed = self._folder / "printed.txt"
        messages = Messages(progress_bar(progress), self._frame_names)
        try:
            status = _process.run(command, {**os.environ, **temporary}, printed, messages.receive)
        except OSError as error:
            if error.errno != errno.E2BIG:
                raise
            hint = "give many points as a frame in `points=`, and a table in `inputs=`"
            raise bad_input("there are too many values", "they do not fit on a command line", hint) from None
        finally:
            messages.progress.clear()
        messages.deliver(status)
        return printed.read_text(encoding="utf-8", errors="replace")


class Messages:
    """What the command writes to standard error under `--messages json`."""

    def __init__(self, progress: Progress, frame_names: dict[str, str]) -> None:
        self.progress = progress
        self._frame_names = frame_names
        self._position: tuple[str, float, float, str] | None = None
        self._warnings: list[TalwegWarning] = []
        self._errors: list[str] = []
        self._other_lines: list[str] = []

    def receive(self, line: str | None) -> None:
        if line is not None:
            self._sort(line)
        if self._position is not None:
            self.progress.update(*self._position)

    def _sort(self, line: str) -> None:
        try:
            message = json.loads(line)
        except ValueError:
            message = None
        match message:
            case {"type": "progress", "name": name, "done": done, "total": total, "unit": unit}:
                self._position = (name, done, total, unit)
            case {"type": "warning", "stage": stage, "message": text}:
                self._warnings.append(TalwegWarning(self._named(text), stage))
            case {"type": "error", "message": text}:
                self._errors.append(self._named(text))
            case {"type": "log", "message": text}:
                logger.info("%s", text)
            case _:
                logger.info("%s", line.rstrip())
                self._other_lines.append(line)

    def _named(self, text: str) -> str:
        for path, name in self._frame_names.items():
            text = text.replace(path, name)
        return text

    def deliver(self, status: int) -> None:
        """Warns, then raises if the command failed."""
        for warning in self._warnings:
            warnings.warn(warning, stacklevel=_level_of_caller())
        if status != 0:
            text = "\n".join(self._errors) or "".join(self._other_lines).strip().removeprefix("error: ")
            raise (InputError if status == 2 else StageError)(text or f"talweg was stopped, with status {status}")


def _level_of_caller() -> int:
    """The stack level of the user's own line, to which a warning should point."""
    level = 0
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    return level
