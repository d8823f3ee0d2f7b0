"""Daily jobs that delete expired sessions, stale attempts and uploads that were never sent."""

from datetime import date, timedelta

from django.contrib.sessions.backends.db import SessionStore

from portal.background.models import Attempt
from portal.documents.models import Upload
from portal.workdays import clock

UPLOADS_KEPT_FOR = timedelta(days=7)


def forget_sessions(day: date) -> None:
    SessionStore.clear_expired()


def forget_attempts(day: date) -> None:
    """Deletes the records of attempts that an ordinary restart cut short."""
    Attempt.objects.filter(started_at__lt=clock.real_now() - timedelta(days=1)).delete()


def forget_uploads(day: date) -> None:
    Upload.objects.filter(uploaded_at__lt=clock.at(day) - UPLOADS_KEPT_FOR).delete()
