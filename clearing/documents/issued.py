"""TODO: say what this module is for."""

from clearing.documents import notices, reports

FORMS = {each.code: each for each in (*reports.ALL, *notices.ALL)}
