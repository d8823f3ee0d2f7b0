"""SWIFT MT messages, with or without their blocks, one or several to a file."""

import re
from dataclasses import dataclass, field

from portal.formats import limits
from portal.formats.problems import Refusal, Rule
from portal.formats.values.spelling import latin

CUT_SHORT = Rule("swift.cut_short", "Сообщение со строки {line} обрывается: нет его конца «-}}».")
NO_MESSAGE = Rule("swift.no_message", "В файле SWIFT нет ни одного сообщения с полями.")

# SWIFT allows a message 10,000 characters, so no real one comes near.
_MOST_FIELDS = 2000
_START = re.compile(r"[\s\x01$]*(\{[124]:|:(20|16R):)")
_TAG = re.compile(r"\s*:([0-9]{2}[A-ZА-Я]?):(.*)")
_TYPE = re.compile(r"\{2:[IO]([0-9]{3})")
_BODY = re.compile(r"\{4:(?!\{)")


@dataclass(slots=True)
class Field:
    """One tagged field of a message, such as `:20:`, with its lines of text."""

    tag: str
    line: int
    lines: list[str]
    # The sequences (16R … 16S) that it stands in, outermost first.
    within: tuple[str, ...] = ()

    @property
    def text(self) -> str:
        return "\n".join(self.lines)


@dataclass
class Message:
    """One MT message, with the number of the line on which it starts."""

    line: int
    # The number of its MT, from block 2. It is empty for a message without blocks.
    type: str = ""
    fields: list[Field] = field(default_factory=list)

    def all(self, tag: str) -> list[Field]:
        return [each for each in self.fields if each.tag == tag]


def looks_like_swift(text: str) -> bool:
    return bool(_START.match(text))


def parse(text: str) -> list[Message]:
    reader = _Reader()
    # A block may open or close in the middle of a line.
    for number, line in enumerate(text.splitlines(), 1):
        for part in re.split(r"(?=-\})|(?<=\{4:)(?!\{)", line):
            reader.take(part.strip(" \t\x01\x03"), number)
    reader.require_closed()
    if not (messages := [each for each in reader.messages if each.fields]):
        raise Refusal(NO_MESSAGE())
    return messages


class _Reader:
    """Collects messages from the pieces of a file's lines."""

    def __init__(self) -> None:
        self.messages: list[Message] = []
        self._open: Message | None = None
        self._in_block, self._type = False, ""
        self._within: tuple[str, ...] = ()

    def require_closed(self) -> None:
        if self._open and self._in_block:
            raise Refusal(CUT_SHORT(line=self._open.line))

    def take(self, part: str, number: int) -> None:
        if part.startswith("-}") or (part in ("$", "-") and not self._in_block):
            self._open = None
        if match := _TAG.match(part):
            self._add(latin(match[1]), match[2].strip(), number)
        elif self._open and not part.startswith("{"):
            if part and self._open.fields:
                self._open.fields[-1].lines.append(part)
        else:
            if found := _TYPE.search(part):
                self._type = found[1]
            if _BODY.search(part):
                self.require_closed()
                self._begin(number, in_block=True)

    def _begin(self, number: int, *, in_block: bool) -> Message:
        self._open = Message(number, self._type)
        self._in_block, self._type, self._within = in_block, "", ()
        self.messages.append(self._open)
        return self._open

    def _add(self, tag: str, text: str, number: int) -> None:
        message, opens = self._open, tag == "20" or (tag, text) == ("16R", "GENL")
        if message is None or (opens and message.fields and not self._in_block):
            message = self._begin(number, in_block=False)
        if len(self.messages) > limits.DOCUMENTS or len(message.fields) >= _MOST_FIELDS:
            raise Refusal(limits.TOO_MANY_PARTS())
        message.fields.append(Field(tag, number, [text], self._within))
        if tag == "16R":
            self._within += (text,)
        elif tag == "16S":
            self._within = self._within[:-1]
