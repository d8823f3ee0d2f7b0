"""Several files as one ZIP archive."""

import zipfile
from collections.abc import Iterable
from io import BytesIO


def write(files: Iterable[tuple[str, bytes]]) -> bytes:
    """Returns a ZIP that is the same for the same files. A repeated name goes into a folder."""
    names: set[str] = set()
    with zipfile.ZipFile(out := BytesIO(), "w") as archive:
        for number, (name, content) in enumerate(files, 1):
            path = f"{number}/{name}" if name.lower() in names else name
            names.add(name.lower())
            archive.writestr(zipfile.ZipInfo(path), content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return out.getvalue()
