"""Telling which rule spoke where a user sees only its message."""

import re
from string import Formatter

from portal.formats.problems import RULES


def has_message_of(code, text):
    """Whether the text holds this rule's message, with anything in the place of its values."""
    parts = Formatter().parse(RULES[code].message)
    pattern = ".+?".join(re.escape(words) for words, *_ in parts)
    return re.search(pattern, text) is not None
