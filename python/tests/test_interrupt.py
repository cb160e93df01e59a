import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

WAITS = "import pathlib, time; pathlib.Path('started').touch(); time.sleep(600)"
CALLER = """
import talweg
try:
    talweg.Study("pipeline.yaml").table("waits")
except KeyboardInterrupt:
    print("interrupted")
"""


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


# A terminal signals the whole group of processes. An editor may signal Python alone.
@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no signals between processes")
@pytest.mark.parametrize("send", ["killpg", "kill"])
def test_ctrl_c_stops_the_work(study_of, scratch, send):
    study_of(
        f"stages: {{waits: {{uses: command, with: {{run: {json.dumps([sys.executable, '-c', WAITS, '{output}'])}}}}}}}"
    )
    with subprocess.Popen(
        [sys.executable, "-c", CALLER],
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A shell's background job starts with Ctrl-C ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as caller:
        while not Path("started").exists():
            assert caller.poll() is None
            time.sleep(0.05)
        work = psutil.Process(caller.pid).children(recursive=True)
        assert len(work) == 2
        assert any(scratch.iterdir())

        getattr(os, send)(caller.pid, signal.SIGINT)

        assert caller.communicate(timeout=20)[0] == "interrupted\n"
    assert not any(map(is_running, work))
