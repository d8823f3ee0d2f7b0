"""Makes a demo's month of history by sending documents through the pipeline."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta

import orjson
from django.db import transaction

from portal.documents.intake import receiving
from portal.documents.intake.items import File
from portal.documents.models import Channel, Document
from portal.documents.processing import pipeline
from portal.formats.declaring.declaration import Format
from portal.formats.declaring.fields import Values
from portal.formats.interchange import xml
from portal.parties.actors import Actor
from portal.sandbox import sample_data, seeding, time_travel
from portal.wiring.registry import registry
from portal.workdays import clock
from portal.workdays.calendar import Calendar

LENGTH = timedelta(days=31)
WORKING_HOUR = 10
BETWEEN_DOCUMENTS = timedelta(minutes=7)


def days_left(until: datetime) -> list[date]:
    """Returns the working days still to be made, so that an interrupted history can go on."""
    now, calendar = clock.now(), Calendar.load()
    days = (now.date() + timedelta(offset) for offset in range((until - now).days + 1))
    return [
        day
        for day in days
        if calendar.is_working(day)
        and now < clock.at(day, WORKING_HOUR)
        and day < clock.day_of(until)
    ]


def make(days: list[date]) -> Iterator[date]:
    """Runs every app's demo steps for each day, and yields the day once it is committed."""
    for day in days:
        with transaction.atomic():
            time_travel.move_to(clock.at(day, WORKING_HOUR))
            today = sample_data.DemoDay(day, not Document.objects.exists(), seeding.actors())
            for step in registry.demo_steps:
                step(today)
        yield day


def send(
    actor: Actor, format: Format, values: Values, pause: timedelta = BETWEEN_DOCUMENTS
) -> Document:
    return send_file(actor, File(f"{format.code}.xml", xml.write(format, values)), pause)


def as_json(format: Format, fields: Values) -> File:
    """Returns a document as a JSON file. Unlike XML, it may leave empty fields out."""
    return File(
        f"{format.code}.json", orjson.dumps({"kind": format.code, "fields": fields}, default=str)
    )


def send_file(actor: Actor, file: File, pause: timedelta = BETWEEN_DOCUMENTS) -> Document:
    """Moves the clock on by `pause`, sends a file of one document, and returns it processed."""
    clock.set_sandbox_time(clock.now() + pause)
    submission = receiving.journal(receiving.Arrival.of(file), actor, Channel.REST)
    pipeline.process_all()
    return submission.documents.get()
