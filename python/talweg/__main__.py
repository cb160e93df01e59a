"""`python -m talweg` is the `talweg` command."""

import os
import signal
import subprocess
import sys

from ._binary import find_binary


def main() -> None:
    command = [str(find_binary()), *sys.argv[1:]]
    if sys.platform == "win32":
        # Windows cannot replace a process. The command gets Ctrl-C from the console, and we wait for it.
        signal.signal(signal.SIGINT, lambda _number, _frame: None)
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


if __name__ == "__main__":
    main()
