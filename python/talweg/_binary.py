"""Where the `talweg` command is."""

import os
import sysconfig
from importlib.metadata import files
from pathlib import Path

from ._errors import TalwegError

NAME = "talweg.exe" if os.name == "nt" else "talweg"


def find_binary() -> Path:
    """The command that was installed with this module, whether or not it is on the PATH.

    The environment variable `TALWEG_BINARY` names another, such as a build of your own.
    """
    if chosen := os.environ.get("TALWEG_BINARY"):
        places = [Path(chosen)]
    else:
        recorded = [Path(str(file.locate())) for file in files("talweg") or [] if file.name == NAME]
        # `pip install --target` moves the command after recording its place.
        beside = Path(__file__).parent.parent / "bin" / NAME
        places = [beside, *recorded, Path(sysconfig.get_path("scripts")) / NAME]
    for place in places:
        if place.is_file():
            return place.resolve()
    hint = "correct TALWEG_BINARY, or unset it" if chosen else "install talweg again"
    raise TalwegError(f"cannot find the `talweg` command\n  cause: there is no file {places[-1]}\n  hint: {hint}")
