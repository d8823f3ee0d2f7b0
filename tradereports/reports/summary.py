"""Builds the bulletin as the report `TR_SUMMARY` (4.6). An absent figure is written as 0."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from portal.market.columns import INSTRUMENT_CODE, SECTION_CODE, SECTIONS, UNIT
from portal.market.figures import FIGURES
from portal.market.models import DayVersion, Quote
from tradereports.documents import report_file
from tradereports.documents.formats import SUMMARY
from tradereports.reports.extracts import BuiltReport


def build(version: DayVersion) -> BuiltReport:
    day, as_loaded = version.date, version.instruments
    report_node, section_node, unit_node, line_node = SUMMARY.root.line
    root = report_file.new_root()
    report = report_node.add(root, {"code": SUMMARY.code, "name": SUMMARY.title, "date": day})
    quotes = Quote.objects.filter(date=day, published=False).select_related("instrument")
    lines = [
        as_loaded.get(quote.instrument.code, quote.instrument.values)
        | {name: getattr(quote, name) or 0 for name in FIGURES}
        for quote in quotes
    ]
    lines.sort(key=lambda line: (UNIT.of(line), INSTRUMENT_CODE.of(line)))
    for code, name in SECTIONS.labels.items():
        in_section = [line for line in lines if SECTION_CODE.of(line) == code]
        if not in_section:
            continue
        section = section_node.add(report, {"scode": code, "sname": name, **_totals(in_section)})
        for unit, group in groupby(in_section, UNIT.of):
            same_unit = list(group)
            element = unit_node.add(section, {"name": unit, **_totals(same_unit, "_group")})
            for line in same_unit:
                line_node.add(element, line)
    return BuiltReport(SUMMARY, f"{SUMMARY.code}.xml", None, root)


def _totals(lines: Sequence[dict[str, Any]], suffix: str = "") -> dict[str, Any]:
    return {
        name + suffix: sum(line[name] for line in lines)
        for name in ("amnt", "amnt_cash", "deal_quant")
    }
