import re
from pathlib import Path


def peak_megabytes(pid):
    """From /proc, since `ru_maxrss` starts at what the parent process had reached."""
    return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1024
