"""TODO: say what this module is for."""

from datetime import date

from otcregistry.rules import deadlines
from otcregistry.rules.lifecycle import Operation
from portal.documents.kinds import Kind
from portal.formats.declaring.content import Content
from portal.workdays.calendar import Calendar


def last_day_to_send(kind: Kind, content: Content, calendar: Calendar) -> date | None:
    operation = Operation(kind.code)
    dates = {name: kind.format.peek(content, name) for name in deadlines.counted_from(operation)}
    return deadlines.last_day(operation, dates, calendar.shift)
