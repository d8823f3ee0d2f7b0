"""Coverage-guided fuzzing of one reader: `python -m tests.fuzz NAME SECONDS`. See `make fuzz`."""

import os
import sys
import tempfile
from datetime import date
from pathlib import Path

import atheris
import django

os.environ["DJANGO_SETTINGS_MODULE"] = "portal.settings"
with atheris.instrument_imports(include=["portal", "clearing", "auctions", "wheatfutures"]):
    django.setup()
    from portal.crypto import cms
    from portal.documents.intake.items import File
    from portal.documents.intake.unpacking import Unpacker
    from portal.formats.declaring.content import Content
    from tests.support import clearing, envelopes, otc

KEYS = [envelopes.key(suite) for suite in envelopes.CIPHERS]
SIGNED = cms.sign(otc.xml(otc.report()), KEYS[0])
NOTICE = "31/03/26\tN1\t990000002400\tПОСТАВКАEXW\r\n990000002400\tEXW000000001\t390\tY\tS\r\n"
SEEDS = {
    "mt": [
        clearing.mt103("A001" + "1" * 12, "10,"),
        clearing.mt542("RUR", "10,", "A001" + "1" * 12, "K001" + "1" * 12),
    ],
    "statement": [clearing.statement([{"Сумма": 1, "НазначениеПлатежа": "Взнос"}])],
    "notice": [NOTICE.encode(each) for each in ("utf-8", "cp1251")],
    "cms": [SIGNED, *envelopes.signatures(), *(each for _, each in envelopes.envelopes())],
}


def read(data):
    for item in Unpacker(lambda: KEYS).unpack(File("file", data)):
        content = Content.unpack(item.content.pack())
        if item.kind:
            reading = item.kind.format.read(content, date(2099, 12, 31))
            item.kind.format.report(content, reading.errors + reading.warnings)


name, seconds = sys.argv[1:]
with tempfile.TemporaryDirectory() as corpus:
    for number, seed in enumerate(SEEDS[name]):
        Path(corpus, str(number)).write_bytes(seed)
    atheris.Setup([name, corpus, f"-max_total_time={seconds}", "-timeout=10", "-seed=1"], read)
    atheris.Fuzz()
