from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser
from django.template.loader import render_to_string

from portal.formats import limits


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
            "host": urlsplit(settings.PUBLIC_URL).hostname,
            "secret": settings.PROXY_SECRET,
            # Above the portal's own limit, so that the portal gives the refusal.
            "megabytes": 2 * limits.REQUEST_BYTES // limits.MEGABYTE,
        }
        self.stdout.write(render_to_string("nginx.conf", context))
