"""The stated limits on input."""

from portal.formats.problems import Refusal, Rule

MEGABYTE = 1024 * 1024

UPLOAD_BYTES = 50 * MEGABYTE
# Room for an upload in base64, with its signature and envelope.
REQUEST_BYTES = 72 * MEGABYTE
UNPACKED_BYTES = 500 * MEGABYTE
SHEET_ROWS = 100_000
SHEET_CELLS = 20_000_000
DOCUMENTS = 100_000
# The most lines of a text, tags of XML or values of JSON. Each takes far more memory than bytes.
PARTS = 3_000_000
BLANK_ROWS = 2000
XML_DEPTH = 50
WRAPPINGS = 5

UPLOAD_TOO_LARGE = f"Файл больше {UPLOAD_BYTES // MEGABYTE} МБ и не принят. Разделите его на части."
TOO_MANY_PARTS = Rule(
    "file.too_many_parts", "В файле слишком много строк или элементов. Разделите его на части."
)


def require_few_parts(text: str, marks: str) -> None:
    """Refuses a text that has too many of the characters in `marks`.

    Call it before a parser that makes an object for each of them.
    """
    if len(text) > PARTS and sum(map(text.count, marks)) > PARTS:
        raise Refusal(TOO_MANY_PARTS())
