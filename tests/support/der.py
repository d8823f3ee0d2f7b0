"""DER as a tree that a test can change, to make what the `openssl` program will not."""

from dataclasses import dataclass

_CONSTRUCTED, _OCTETS = 0x20, 0x04


@dataclass
class Node:
    tag: int
    # Bytes, or the nodes inside.
    value: "bytes | list[Node]"

    def __getitem__(self, index):
        return self.value[index]

    def __bytes__(self):
        body = self.value if isinstance(self.value, bytes) else b"".join(map(bytes, self.value))
        size = len(body).to_bytes((len(body).bit_length() + 7) // 8 or 1)
        length = size if len(body) < 128 else bytes([0x80 | len(size)]) + size
        return bytes([self.tag]) + length + body

    def walk(self):
        yield self
        for child in self.value if isinstance(self.value, list) else ():
            yield from child.walk()


def parse(data):
    (node,) = _nodes(data)
    return node


def _nodes(data):
    found = []
    while data:
        tag, length, start = data[0], data[1], 2
        if length & 0x80:
            start += length & 0x7F
            length = int.from_bytes(data[2:start])
        body, data = data[start : start + length], data[start + length :]
        if len(body) != length:
            raise ValueError("cut short")
        found.append(Node(tag, _nodes(body) if tag & _CONSTRUCTED else _wrapped(tag, body)))
    return found


def _wrapped(tag, body):
    """GOST's wrapped keys and a certificate's extensions are DER inside an octet string."""
    try:
        inner = _nodes(body) if tag == _OCTETS and body[:1] == b"\x30" else []
    except (ValueError, IndexError):
        return body
    return inner if inner and b"".join(map(bytes, inner)) == body else body


def mutated(data, chance):
    """Still well-formed, with a node or two cut, grown, flipped, dropped, doubled or swapped."""
    root = parse(data)
    for _ in range(chance.choice((1, 1, 2))):
        nodes = list(root.walk())
        node, other = chance.choice(nodes[2:] or nodes), chance.choice(nodes)
        value = node.value
        if not value:
            node.value = chance.randbytes(4)
            continue
        at = chance.randrange(len(value))
        choices = [value[:0], value[:at], value[:at] + value[at + 1 :], value + value[at:]]
        if isinstance(value, bytes):
            flipped = bytes([value[at] ^ 1 << chance.randrange(8)])
            choices += [value[:at] + flipped + value[at + 1 :], bytes(len(value)), value * 40]
            choices += [each.value for each in [other] if isinstance(each.value, bytes)]
        else:
            choices.append([*value[:at], Node(other.tag, _copy(other)), *value[at + 1 :]])
        node.value = chance.choice(choices)
    return bytes(root)


def _copy(node):
    if isinstance(node.value, bytes):
        return node.value
    return [Node(each.tag, _copy(each)) for each in node.value]
