"""The 59 documents of 2.10 and 2.12. `covers` checks that a scenario really uses its forms."""

from importlib import import_module
from pathlib import Path

from tests.support.clearing import COVERED

INCOMING = [
    *(f"П-{n:02}" for n in range(1, 19)),
    *(f"З-{n:02}" for n in range(1, 9)),
    *("З-03А", "Г-04", "Г-07", "CRCL", "DECL", "К-01", "К-02", "К-04", "К-05"),
]
OUTGOING = [
    *(f"О-{n:02}" for n in range(1, 18)),
    "Г-01",
    "Г-02",
    "Г-03",
    "Г-05",
    "Г-06",
    "К-03",
    "К-06а",
]


def test_every_document_has_a_scenario():
    for path in Path(__file__).parent.glob("test_*.py"):
        import_module(f"tests.clearing.{path.stem}")
    assert (len(INCOMING), len(OUTGOING)) == (35, 24)
    assert {*INCOMING, *OUTGOING} - COVERED == set()
