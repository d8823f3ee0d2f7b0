"""The stated limits on input."""

MEGABYTE = 1024 * 1024

UPLOAD_BYTES = 50 * MEGABYTE
# Room for an upload in base64, with its signature and envelope.
REQUEST_BYTES = 72 * MEGABYTE
UNPACKED_BYTES = 500 * MEGABYTE
SHEET_ROWS = 100_000
SHEET_CELLS = 20_000_000
DOCUMENTS = 100_000
XML_DEPTH = 50
WRAPPINGS = 5

UPLOAD_TOO_LARGE = f"Файл больше {UPLOAD_BYTES // MEGABYTE} МБ и не принят. Разделите его на части."
