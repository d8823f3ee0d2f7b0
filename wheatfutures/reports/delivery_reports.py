"""Fills in the reports of 6.3 and 6.7, signs them and sends them to a firm."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from lxml import etree

from portal.documents.issuing import notices, signing
from portal.documents.models import Outgoing
from portal.formats.interchange import schemas, xml
from portal.formats.interchange.report_trees import Node
from portal.formats.problems import printable
from portal.workdays import clock
from wheatfutures import REGULATION
from wheatfutures.documents.fields import PARTIES, ROLES
from wheatfutures.models import Contract, Default, Firm, Sale
from wheatfutures.reports import layouts
from wheatfutures.rules import timetable
from wheatfutures.rules.settlement import OTHER


def xsd(report: Node) -> etree._Element:
    return schemas.schema(report.xsd())


@cache
def _validator(report: Node) -> schemas.Validator:
    return schemas.Validator(xsd(report))


def _issue(firm: Firm, report: Node, mark: str, values: dict[str, Any]) -> Outgoing:
    organisation, code = firm.organisation, report.constants["Type"]
    head = {
        "date": clock.today(),
        "firm": printable(organisation.name),
        "firm_code": organisation.code,
    }
    root = report.grow(etree.Element("reports"), head | values)
    _validator(report).require_valid(root)
    name = f"{code.partition('.')[2]}_{organisation.code}_{mark}.xml"
    return signing.issue_file(organisation, REGULATION, code, name, xml.serialise(root))


def _sides_of_firm(firm: Firm, sales: Sequence[Sale]) -> Iterator[tuple[Sale, str, dict[str, Any]]]:
    """Yields each side of a sale that the firm is on, with the values that start its row."""
    for sale in sales:
        for side in sale.sides_of(firm.pk):
            yield (
                sale,
                side,
                {"sale": sale.number, "section": sale.section(side).code, "side": ROLES[side]},
            )


def issue_obligations(
    firm: Firm,
    contract: Contract,
    times: timetable.Timetable,
    sales: Sequence[Sale],
    defaults: Sequence[Default],
) -> None:
    """Issues the firm's reports of obligations and of counterparties after pairing (6.3)."""
    obligations, counterparties = [], []
    for sale, side, row in _sides_of_firm(firm, sales):
        figures = {name: getattr(sale, name) for name in ("tonnes", "price", "value", "margin")}
        obligations.append(row | figures | {"elevator": printable(sale.elevator.name)})
        other = sale.section(OTHER[side])
        texts = {
            "name": str(other),
            "inn": other.inn,
            "address": other.address,
            "their_firm": str(other.firm),
            "email": other.firm.email,
        }
        counterparties.append(row | {name: printable(text) or None for name, text in texts.items()})
    values = {
        "contract": contract.code,
        "final_price": contract.price,
        "sign_by": times.day(timetable.SIGN),
        "pay_by": times.day(timetable.PAY),
        "deliver_by": times.day(timetable.DELIVER),
        "report_by": times.day(timetable.REPORT),
        "Sale": obligations,
        "Default": [
            {
                "section": each.section.code,
                "cause": each.cause_text,
                "quantity": each.quantity,
                "margin": each.margin,
            }
            for each in defaults
            if each.section.firm_id == firm.pk
        ],
    }
    issued = [_issue(firm, layouts.OBLIGATIONS, contract.code, values)]
    if counterparties:
        issued.append(
            _issue(firm, layouts.COUNTERPARTIES, contract.code, values | {"Sale": counterparties})
        )
    subject = f"Обязательства по поставке {contract}"
    notices.mail(firm.email, subject, f"{subject} определены.", issued)


def _result(sale: Sale, *, is_reversal: bool) -> dict[str, Any]:
    lines = sale.lines
    if is_reversal:
        moved = (each for each in lines if each.payer != each.payee)
        lines = [each._replace(payer=each.payee, payee=each.payer) for each in moved]
    return {
        "contract": sale.contract.code,
        "outcome": f"Сторно итога «{sale.outcome_text}»" if is_reversal else sale.outcome_text,
        "clause": sale.outcome,
        "Line": [
            {"item": item, "payer": PARTIES[payer], "payee": PARTIES[payee], "amount": amount}
            for item, payer, payee, amount in lines
        ],
    }


def issue_results(firm: Firm, sales: Sequence[Sale], *, is_reversal: bool = False) -> None:
    """Issues the firm's report of settled sales (6.7).

    The report of a reversal has only the lines that moved money, with payer and payee swapped.
    """
    rows = [
        row | _result(sale, is_reversal=is_reversal) for sale, _, row in _sides_of_firm(firm, sales)
    ]
    issued = _issue(
        firm, layouts.RESULTS, f"{clock.today():%Y%m%d}_{rows[0]['sale']}", {"Sale": rows}
    )
    notices.mail(
        firm.email, layouts.RESULTS.title, "Проведены расчеты по поставке пшеницы.", [issued]
    )
