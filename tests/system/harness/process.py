"""What a running process has used."""
import os
import re
import time
from pathlib import Path


def cpu_seconds(pid):
    """User and system time, of all its threads."""
    return time.clock_gettime(~pid << 3 | 2)  # As clock_getcpuclockid(3).


def resident_mib(pid, peak=False):
    status = Path(f"/proc/{pid}/status").read_text()
    field = "VmHWM" if peak else "VmRSS"
    return int(re.search(field + r":\s*(\d+)", status)[1]) / 1024


def descriptors(pid):
    return len(os.listdir(f"/proc/{pid}/fd"))
