"""All the forms that the clearing house issues, by their codes."""

from clearing.documents import notices, reports

FORMS = {each.code: each for each in (*reports.ALL, *notices.ALL)}
