"""The `nginx` command, which prints the configuration of the proxy in front of the portal."""

from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser
from django.template.loader import render_to_string

from portal.formats import limits


def _lines(path: str) -> list[list[str]]:
    text = Path(path).read_text(errors="replace") if Path(path).exists() else ""
    return [line.partition("#")[0].split() for line in text.splitlines()]


def _resolvers(portal: str) -> list[str]:
    """Returns the DNS servers with which nginx should look the portal's name up.

    An address or a socket needs none. A name in /etc/hosts gets none, since nginx's resolver
    ignores that file.
    """
    host = urlsplit(f"//{portal.partition(':/')[0]}").hostname or ""
    fixed = {"localhost", "unix", *(name for words in _lines("/etc/hosts") for name in words[1:])}
    if host in fixed or ":" in host or host.replace(".", "").isdigit():
        return []
    servers = (words[1] for words in _lines("/etc/resolv.conf") if words[:-1] == ["nameserver"])
    return [f"[{each}]" if ":" in each else each for each in servers if "%" not in each]


class Command(BaseCommand):
    help = "Print the nginx configuration. It holds the proxy's secret, so keep it private."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--certificate", required=True, type=Path, help="the site's TLS certificate"
        )
        parser.add_argument("--key", required=True, type=Path)
        parser.add_argument("--listen", default="443")
        parser.add_argument("--portal", default="127.0.0.1:8000", help="default: %(default)s")
        parser.add_argument(
            "--resolver", help="the DNS server that knows --portal's name; default: this machine's"
        )

    def handle(self, *args: Any, certificate: Path, key: Path, **options: Any) -> None:
        if not settings.PROXY_SECRET:
            raise CommandError(
                "Give the installation's folder with --data, or set CABINET_PROXY_SECRET."
            )
        context = {
            "certificate": certificate.resolve(),
            "key": key.resolve(),
            "listen": options["listen"],
            "portal": options["portal"],
            "resolvers": [options["resolver"]]
            if options["resolver"]
            else _resolvers(options["portal"]),
            "host": urlsplit(settings.PUBLIC_URL).hostname,
            "secret": settings.PROXY_SECRET,
            # Above the portal's own limit, so that the portal gives the refusal.
            "megabytes": 2 * limits.REQUEST_BYTES // limits.MEGABYTE,
        }
        self.stdout.write(render_to_string("nginx.conf", context))
