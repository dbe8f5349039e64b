"""What a running process has used."""
import contextlib
import os
import re
import time
from pathlib import Path

from .env import wait_until


def cpu_seconds(pid):
    """User and system time, of all its threads."""
    return time.clock_gettime(~pid << 3 | 2)  # As clock_getcpuclockid(3).


def is_runnable(pid):
    """Whether a thread is on a processor or waiting for one."""
    states = []
    for stat in Path(f"/proc/{pid}/task").glob("*/stat"):
        with contextlib.suppress(FileNotFoundError, ProcessLookupError):
            states.append(stat.read_text().rpartition(")")[2].split()[0])
    return "R" in states


def is_resting(pid):
    """Whether it has run out of work, however busy the machine is.

    A daemon at rest still wakes for its timers, so it may use a little time;
    one that is starved of the processor uses none, but stays runnable.
    """
    before = cpu_seconds(pid)
    time.sleep(0.15)
    return not is_runnable(pid) and cpu_seconds(pid) - before < 0.003


def wait_for_rest(pid):
    wait_until(lambda: is_resting(pid), f"process {pid} to rest")


def resident_mib(pid, peak=False):
    status = Path(f"/proc/{pid}/status").read_text()
    field = "VmHWM" if peak else "VmRSS"
    return int(re.search(field + r":\s*(\d+)", status)[1]) / 1024


def descriptors(pid):
    return len(os.listdir(f"/proc/{pid}/fd"))
