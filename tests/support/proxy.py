"""A real nginx with the configuration that `cabinet nginx` prints."""

import os
import socket
import subprocess
from contextlib import contextmanager

from portal.crypto import issuing
from portal.sandbox import seeding
from tests.support.programs import free_port, require
from tests.support.running import cabinet, eventually


@contextmanager
def nginx(folder, portal_port, *arguments, port=None, host="127.0.0.1", **env):
    """Its port. The site's certificate is `site.pem` in the folder."""
    program, port, pem = require("nginx", "nginx-light"), port or free_port(), folder / "site.pem"
    site = issuing.issue("localhost", "ecdsa", seeding.VALIDITY)
    pem.write_bytes(site.certificate.pem + site.key.to_pem())
    places = ("--listen", f"127.0.0.1:{port}", "--portal", f"{host}:{portal_port}")
    server = cabinet("nginx", "--certificate", pem, "--key", pem, *places, *arguments, **env)
    names = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    temporary = "".join(f"{name}_temp_path {folder}/{name};" for name in names)
    frame = f"daemon off; master_process off; pid {folder}/pid; events {{}}"
    frame += "user root;" if os.geteuid() == 0 else ""
    (folder / "nginx.conf").write_text(
        f"{frame} http {{ access_log off; {temporary} {server.stdout} }}"
    )
    with subprocess.Popen([program, "-e", "stderr", "-c", folder / "nginx.conf"]) as process:
        try:
            eventually(lambda: socket.socket().connect_ex(("127.0.0.1", port)) == 0, 10)
            yield port
        finally:
            process.terminate()
