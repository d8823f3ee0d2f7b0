"""schemathesis against a new sandbox's OpenAPI document, as three roles. See `make fuzz`."""

import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.running import Running

CHECKS = "not_a_server_error,content_type_conformance,response_schema_conformance,ignored_auth"

with tempfile.TemporaryDirectory() as folder, Running(Path(folder), "--demo") as portal:
    for role in ("seller", "customer", "staff"):
        command = [
            *(sys.argv[1], "run", f"{portal.url}/api/v1/schema/", "--url", portal.url),
            *("--header", f"Authorization: Bearer {portal.accounts[role]['token']}"),
            *("--checks", CHECKS, "--seed", "1", "--max-examples", "20", "--phases", "fuzzing"),
            # It would run the sandbox's jobs for years on end.
            *("--exclude-path", "/api/v1/sandbox/clock/"),
        ]
        subprocess.run(command, cwd=folder, check=True)
