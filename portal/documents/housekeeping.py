"""Clearing away what was never sent."""

from datetime import date, timedelta

from django.contrib.sessions.backends.db import SessionStore

from portal.documents.models import Upload
from portal.workdays import clock, jobs

UPLOADS_KEPT_FOR = timedelta(days=7)


@jobs.daily("sessions.forget", hour=3)
def forget_sessions(day: date) -> None:
    SessionStore.clear_expired()


@jobs.daily("documents.forget_uploads", hour=3)
def forget_uploads(day: date) -> None:
    Upload.objects.filter(uploaded_at__lt=clock.at(day) - UPLOADS_KEPT_FOR).delete()
