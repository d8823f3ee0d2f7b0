"""An outage, as the portal finds one when it starts again."""

from datetime import datetime

from portal.background import uptime
from portal.background.models import Pulse
from portal.workdays import clock


def down_until(moment):
    """From now. No job runs meanwhile."""
    uptime.beat()
    clock.set_sandbox_time(datetime.fromisoformat(f"2026-{moment}+03:00"))
    uptime.report_outage(certain=True)
    Pulse.objects.all().delete()
