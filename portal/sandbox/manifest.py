"""All that a sandbox offers to the portal."""

from django.conf import settings

from portal.web.menu import STAFF, Entry
from portal.wiring.manifests import Manifest

MANIFEST = Manifest(
    menu=[Entry(STAFF, "Часы стенда", "sandbox-clock", order=5, shown=lambda _: settings.SANDBOX)],
)
