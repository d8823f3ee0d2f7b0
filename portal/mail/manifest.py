"""All that the mail offers to the portal."""

from portal.mail import outbox
from portal.wiring.manifests import Manifest

MANIFEST = Manifest(duties=[outbox.DUTY])
