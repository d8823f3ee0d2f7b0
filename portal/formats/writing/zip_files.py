"""Several files as one ZIP archive."""

import zipfile
from collections.abc import Iterable
from io import BytesIO


def write(files: Iterable[tuple[str, bytes]]) -> bytes:
    """The same files give the same bytes. One whose name is taken goes into a folder."""
    names: set[str] = set()
    with zipfile.ZipFile(out := BytesIO(), "w") as archive:
        for number, (name, content) in enumerate(files, 1):
            path = f"{number}/{name}" if name.lower() in names else name
            names.add(name.lower())
            archive.writestr(zipfile.ZipInfo(path), content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return out.getvalue()
