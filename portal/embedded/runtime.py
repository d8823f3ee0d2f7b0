"""A short, private temporary folder for one start: sockets, and PostgreSQL's programs."""

import os
import shutil
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from portal.data_folder import DataFolder, StartError

_PREFIX = "cabinet-run-"
# A Unix socket's whole path has to fit in about 100 bytes.
_LONGEST_BASE = 55


def open_to_all(folder: Path) -> bool:
    return all(each.stat().st_mode & stat.S_IXOTH for each in (folder, *folder.parents))


def _suits(base: Path) -> bool:
    if len(bytes(base)) > _LONGEST_BASE or not os.access(base, os.W_OK):
        return False
    if os.geteuid() != 0:
        return True
    return open_to_all(base) and not os.statvfs(base).f_flag & getattr(os, "ST_NOEXEC", 0)


@contextmanager
def runtime_folder(folder: DataFolder) -> Iterator[Path]:
    """Yields a new temporary folder, after removing the one that a killed start left."""
    earlier = Path(folder.read("runtime").get("path", ""))
    if earlier.name.startswith(_PREFIX) and folder.read("runtime").get("of") == str(folder.path):
        shutil.rmtree(earlier, ignore_errors=True)
    bases = (Path(name).resolve() for name in (tempfile.gettempdir(), "/tmp", "/var/tmp"))
    base = next(filter(_suits, bases), None)
    if base is None:
        raise StartError(
            "Set TMPDIR to a short path that every user can enter and run programs in."
        )
    with tempfile.TemporaryDirectory(prefix=_PREFIX, dir=base) as name:
        Path(name).chmod(0o711)
        folder.write("runtime", {"path": name, "of": str(folder.path)})
        yield Path(name)
