"""What a process uses of the machine, from Linux's /proc."""

import os
from pathlib import Path


def resident_megabytes(process: int | str = "self") -> float:
    """Return a process's resident memory, with the libraries that it shares."""
    pages = Path(f"/proc/{process}/statm").read_bytes().split()[1]
    return int(pages) * os.sysconf("SC_PAGE_SIZE") / 2**20


def processor_seconds(process: int | str = "self") -> float:
    """Return the time for which all its threads have run so far."""
    after_name = Path(f"/proc/{process}/stat").read_bytes().rpartition(b")")[2].split()
    user, system = after_name[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")
