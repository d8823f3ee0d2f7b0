"""Keeps programs that were written against an earlier release working.

`moved.py` is the table of everything that has been moved or renamed. `importer.py` serves the old
names from that table with a `DeprecationWarning`. Nothing in the project uses an old name.
"""

import sys

from portal.compat.importer import OldNameFinder


def install() -> None:
    """Makes the old names importable. Each top-level package calls it when it is imported."""
    if not any(isinstance(finder, OldNameFinder) for finder in sys.meta_path):
        sys.meta_path.insert(0, OldNameFinder())
