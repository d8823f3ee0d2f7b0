"""Announced maintenance."""

from django.db import models

from portal.reference.models import invalidates_cache


class Downtime(models.Model):
    """Maintenance during which a regulation's documents come only by mail or on media."""

    regulation = models.CharField(max_length=30)
    starts_at = models.DateTimeField()
    ends_at = models.DateTimeField()
    announced_at = models.DateTimeField()
    notice = models.CharField(max_length=500)

    class Meta:
        triggers = [invalidates_cache()]

    def __str__(self) -> str:
        return self.notice
