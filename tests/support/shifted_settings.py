"""Settings of an installation whose machine's clock a test sets, through a file of seconds."""

import os
from datetime import timedelta
from pathlib import Path

from django.utils import timezone

_now, _shift = timezone.now, Path(os.environ["SHIFT_FILE"])
timezone.now = lambda: _now() + timedelta(seconds=float(_shift.read_text()))

from portal.settings import *  # noqa: E402, F403
