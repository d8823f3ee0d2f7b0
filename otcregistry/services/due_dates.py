"""Finds when a draft or a refused document is due, for its form and for reminders."""

from datetime import date

from otcregistry.rules import deadlines
from otcregistry.rules.lifecycle import Operation
from portal.documents.kinds import Kind
from portal.formats.declaring.content import Content
from portal.workdays.calendar import Calendar


def last_day_to_send(kind: Kind, content: Content, calendar: Calendar) -> date | None:
    """Returns the last day to send a document, if the dates typed in it start a term."""
    operation = Operation(kind.code)
    dates = {name: kind.format.peek(content, name) for name in deadlines.counted_from(operation)}
    return deadlines.last_day(operation, dates, calendar.shift)
