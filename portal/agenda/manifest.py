"""All that the agenda offers to the portal."""

from portal.agenda import feed, letters
from portal.parties import access
from portal.web.menu import ACCOUNT, Entry
from portal.wiring.manifests import Manifest

MANIFEST = Manifest(
    duties=[letters.DUTY],
    receivers=[(access.revoked, feed.switch_off)],
    menu=[Entry(ACCOUNT, "Напоминания", "reminders", order=5)],
)
