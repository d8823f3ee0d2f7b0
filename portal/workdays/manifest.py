"""All that the calendar offers to the portal."""

from portal.web.menu import STAFF, Entry
from portal.wiring.manifests import Manifest
from portal.workdays import reminders

MANIFEST = Manifest(
    menu=[Entry(STAFF, "Календарь", "calendar", order=80)],
    reminders=[reminders.for_actor],
)
