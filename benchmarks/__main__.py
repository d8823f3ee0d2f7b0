"""`make bench`. Every figure is a ratio to a baseline measured in the same run."""

import argparse
import os
import tempfile
from pathlib import Path

import django

from portal.data_folder import DataFolder
from tests.support.running import Running

# These start sandboxes of their own, and do not depend on the signatures' algorithm.
ALONE = ("clearing", "auction", "workers", "scale")
PARTS = ("bulk", "soap", "trades", "extract", *ALONE)

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("--suite", choices=("gost", "rsa"), action="append")
parser.add_argument("--only", choices=PARTS, action="append")
options = parser.parse_args()
parts = options.only or PARTS

os.environ["DJANGO_SETTINGS_MODULE"] = "portal.settings"
django.setup()

from benchmarks import auction, clearing, extract, filing, scale, trade_reports, workers  # noqa: E402

for name, module in zip(ALONE, (clearing, auction, workers, scale), strict=True):
    if name in parts:
        module.run()
for suite in options.suite or ("gost", "rsa") if set(parts) - set(ALONE) else ():
    flags = ("--sandbox", "--suite", suite, "--clock", filing.NOW.isoformat())
    with tempfile.TemporaryDirectory() as folder, Running(Path(folder), *flags) as portal:
        database = DataFolder(portal.data).settings()["CABINET_DATABASE_URL"]
        print(f"\n{suite.upper()}, {os.cpu_count()} cores", flush=True)
        filing.run(portal, database, parts)
        if "trades" in parts:
            trade_reports.run(portal)
        # The extract signs nothing, so one suite is enough.
        if "extract" in parts and suite == (options.suite or ["gost"])[0]:
            extract.run(portal)
