"""The parts of an .xlsx, .xlsb or .ods file, whatever their names' letter case and slashes."""

import posixpath
import re
import zipfile
from collections.abc import Iterator, Mapping
from html import unescape
from io import BytesIO

# What stands between a tag's name and its end. A value may hold a ">".
ATTRIBUTES = rb"""(?>(?:[^<>"']++|"[^"<]*+"|'[^'<]*+')*)"""
PREFIX = rb"(?:[\w.-]++:)?"
_ATTRIBUTE = re.compile(r"""([\w.-]++)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
# Other readers look for these parts by their exact names.
_PROPER_NAMES = {
    name.lower(): name
    for name in ("[Content_Types].xml", "xl/sharedStrings.xml", "META-INF/manifest.xml")
}


def part_name(name: str) -> str:
    plain = name.replace("\\", "/").lstrip("/").lower()
    return _PROPER_NAMES.get(plain, plain)


def attributes(tag: bytes) -> dict[str, str]:
    """Returns a tag's attributes by their names without prefixes."""
    found = _ATTRIBUTE.findall(tag.decode(errors="replace"))
    return {name: unescape(double or single) for name, double, single in found}


def tags(part: bytes, name: bytes, within: bytes = b"") -> Iterator[dict[str, str]]:
    """Yields the attributes of each tag of this name, perhaps only `within` another tag."""
    if within:
        part = b"".join(re.split(rb"</?%s%s\b" % (PREFIX, within), part)[1:2])
    return map(attributes, re.findall(rb"<%s%s(?=[\s/>])(%s)>" % (PREFIX, name, ATTRIBUTES), part))


class Package:
    """An opened office file, which is a ZIP of parts that refer to one another."""

    def __init__(self, data: bytes) -> None:
        self._data, self._zip = data, zipfile.ZipFile(BytesIO(data))
        self._names = {part_name(name): name for name in self._zip.namelist()}

    def __contains__(self, name: str) -> bool:
        return name in self._names

    def read(self, name: str) -> bytes:
        """Returns a part's bytes, which are empty if there is no such part."""
        return self._zip.read(self._names[name]) if name in self else b""

    def links(self, source: str) -> dict[str, tuple[str, str]]:
        """Returns the role and the name of each part that `source` refers to, by the link's id."""
        folder, name = posixpath.split(source)
        found = {}
        for link in tags(self.read(posixpath.join(folder, f"_rels/{name}.rels")), b"Relationship"):
            target = posixpath.join(folder, link.get("Target", "").replace("\\", "/"))
            role = posixpath.basename(link.get("Type", ""))
            found[link.get("Id", "")] = role, part_name(posixpath.normpath(target))
        return found

    def linked(self, source: str, role: str, usual: str) -> str:
        """Returns the name of the part that plays this role for `source`, or else `usual`."""
        return dict(self.links(source).values()).get(role, usual)

    def with_parts(self, changed: Mapping[str, bytes], *, rename: bool = False) -> bytes:
        """Returns the file with some parts replaced. With `rename`, all get their usual names."""
        names = {
            name: name if rename else written.replace("\\", "/").lstrip("/")
            for name, written in self._names.items()
        }
        if not changed and names == self._names:
            return self._data
        with zipfile.ZipFile(out := BytesIO(), "w") as copy:
            for name, written in names.items():
                copy.writestr(written, changed.get(name) or self.read(name))
        return out.getvalue()
