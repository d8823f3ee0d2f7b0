"""The `cabinet` command: `up`, and every management command."""

import argparse
import os
import sys
from io import TextIOWrapper

from django.core.management import execute_from_command_line
from django.db import OperationalError

USAGE = """\
cabinet up [--data DIR] [--port N] [--sandbox | --demo]   run the portal
cabinet COMMAND [--data DIR]                              run a command against it\
"""


def main() -> None:
    # Messages are in Russian, which an ASCII locale cannot print.
    if isinstance(sys.stdout, TextIOWrapper) and sys.stdout.encoding in ("ascii", "ANSI_X3.4-1968"):
        sys.stdout.reconfigure(encoding="utf-8")
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    if sys.argv[1:2] == ["up"]:
        from portal.embedded import up

        return up.main(sys.argv[2:])

    parser = argparse.ArgumentParser("cabinet", add_help=False, allow_abbrev=False)
    parser.add_argument("--data")
    options, arguments = parser.parse_known_args()
    if options.data:
        os.environ["CABINET_DATA"] = options.data
    if arguments in ([], ["help"], ["--help"], ["-h"]):
        print(USAGE)
    try:
        return execute_from_command_line(["cabinet", *arguments])
    except OperationalError as error:
        sys.exit(
            "cabinet: Cannot reach the database. Is `cabinet up` running on the folder that "
            f"--data names, or is CABINET_DATABASE_URL set?\n{error}"
        )
