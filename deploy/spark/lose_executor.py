"""For the test: stands in for sigsweep, and on its first call ends the executor that called it.

Usage: lose_executor.py MARKER SIGSWEEP ARGUMENT...
"""

import os
import signal
import subprocess
import sys
from pathlib import Path


def own_executor() -> int:
    """The nearest ancestor that is a Spark executor. No other process is looked at."""
    pid = os.getppid()
    while pid > 1:
        process = Path("/proc", str(pid))
        if b"CoarseGrainedExecutorBackend" in (process / "cmdline").read_bytes():
            return pid
        pid = int((process / "stat").read_text().rpartition(")")[2].split()[1])
    raise RuntimeError("not started by a Spark executor")


def main() -> None:
    marker, *command = sys.argv[1:]
    try:
        Path(marker).touch(exist_ok=False)
    except FileExistsError:
        os.execv(command[0], command)

    # The attempt gets as far as half a ledger, which must never reach the shared folder.
    subprocess.run(command, check=False)
    ledger = Path(command[command.index("--ledger") + 1])
    os.truncate(ledger, ledger.stat().st_size // 2)
    os.kill(own_executor(), signal.SIGKILL)
    os.kill(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    main()
