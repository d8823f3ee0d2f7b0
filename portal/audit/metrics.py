"""Prometheus metrics. All come from the database, so any web server gives the same answer."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from django.db.models import Count, Min
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.views import APIView

from portal.audit.models import Digest
from portal.background import duties, jobs
from portal.background.models import Job
from portal.documents.channels import mail
from portal.documents.models import Document
from portal.documents.processing import pipeline
from portal.mail import inbox, outbox
from portal.web.api import actor_of
from portal.workdays import clock

LATE_AFTER = timedelta(minutes=1)


class Health(Collector):
    """Collects the gauges that show whether work is late or stuck."""

    def collect(self) -> Iterator[GaugeMetricFamily]:
        now = clock.now()

        def age(moment: datetime | None) -> float:
            return max(0, (now - (moment or now)).total_seconds())

        queue = Document.objects.queued().aggregate(count=Count("id"), first=Min("received_at"))
        overdue = Job.objects.filter(done=False, due_at__lt=now - LATE_AFTER)
        late = overdue.aggregate(count=Count("id"), first=Min("due_at"))
        digest = Digest.objects.order_by("day").values_list("day", flat=True).last()
        for name, help, value in (
            ("queue_depth", "Documents with no outcome yet.", queue["count"]),
            ("oldest_document_age_seconds", "How long the oldest has waited.", age(queue["first"])),
            (
                "parked_documents",
                "Documents that wait for staff after a crash.",
                pipeline.parked().count(),
            ),
            ("late_jobs", "Jobs more than a minute overdue.", late["count"]),
            ("oldest_late_job_seconds", "How long the oldest is overdue.", age(late["first"])),
            ("parked_jobs", "Jobs that wait for staff after a crash.", jobs.parked().count()),
            (
                "parked_letters",
                "Received letters that wait for staff after a crash.",
                mail.parked().count(),
            ),
            ("stalled_duties", "Duties whose work waits and does not move.", len(duties.stalled())),
            (
                "mailbox_unreadable",
                "1 if the last reading of the mailbox failed.",
                int(bool(inbox.failure())),
            ),
            ("stuck_letters", "Letters that could not be sent.", outbox.stuck().count()),
            (
                "digest_age_days",
                "Days since the last signed digest.",
                (now.date() - (digest or now.date())).days,
            ),
        ):
            yield GaugeMetricFamily(f"cabinet_{name}", help, value)


@extend_schema(exclude=True)
class Metrics(APIView):
    def get(self, request: Request) -> HttpResponse:
        if not actor_of(request).is_staff:
            raise PermissionDenied("Метрики доступны только работникам биржи.")
        # A scrape reads nobody's data, and would fill the log of visits.
        vars(request._request).pop("reader", None)
        return HttpResponse(generate_latest(Health()), content_type=CONTENT_TYPE_LATEST)
