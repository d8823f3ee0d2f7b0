"""Handles the notices of Appendix 3. A sale is settled by them later, in the evening."""

from portal.documents.kinds import Case
from portal.formats.declaring.fields import Values
from portal.formats.problems import Problem, quoted
from portal.formats.values.formatting import moment
from portal.formats.values.spelling import show_date
from wheatfutures.documents.fields import SALE
from wheatfutures.documents.notices import (
    AGREEMENT,
    AT_FAULT,
    DELIVERED,
    FAULT,
    FIRM_CODE,
    PAYS_VAT,
    RESULT,
    RESULTS,
    RETRACTION,
    ROWS,
    SECTION,
    SIGNING,
)
from wheatfutures.handlers.base import FuturesHandler, firm_of
from wheatfutures.models import Firm, Notice, Sale
from wheatfutures.rules import notices as rules
from wheatfutures.rules import timetable
from wheatfutures.rules.settlement import OTHER
from wheatfutures.services import funds, messages, settling, unit_of_work
from wheatfutures.services.notices import differences, is_performed, may_retract

_TYPES = {
    SIGNING: Notice.Type.SIGNING,
    RETRACTION: Notice.Type.SIGNING,
    RESULTS: Notice.Type.RESULTS,
    AGREEMENT: Notice.Type.AGREEMENT,
}


class NoticeHandler(FuturesHandler):
    """Records ПОДПИСЬEXW, ПОСТАВКАEXW, УРЕГУЛИРОВАНИЕEXW and `futures.retraction`.

    `check` prepares a `Notice` for each line that has an effect, and `execute` saves them.
    """

    done = "Уведомление учтено. Расчеты проводятся по рабочим дням, когда закончен прием."

    def check(self, case: Case) -> None:
        self._notices: list[Notice] = []
        if not (firm := firm_of(case)):
            return
        code, stated_code = firm.organisation.code, FIRM_CODE.get(case.values)
        if stated_code is not None and stated_code != code:
            case.errors.append(
                rules.OTHER_FIRM(FIRM_CODE.name, found=quoted(stated_code), code=code)
            )
        if case.kind.format is SIGNING and not _rows(case):
            case.warnings.append(rules.NO_LINES())
        self._check_lines(case, firm)
        if case.errors:
            return
        if case.kind.format is SIGNING:
            self._leave_out_the_rest(case, firm)
        counts_on = max((notice.counts_on for notice in self._notices), default=case.day)
        if counts_on > case.day:
            case.warnings.append(rules.NEXT_DAY(day=show_date(counts_on)))

    def _check_lines(self, case: Case, firm: Firm) -> None:
        rows = _rows(case)
        named = Sale.objects.of_firm(firm.pk).numbered(SALE.get(row) for row in rows)
        sales = {sale.number: sale for sale in named.with_details()}
        seen: set[tuple[str, str]] = set()
        for index, row in enumerate(rows):
            number, section = SALE.get(row), SECTION.get(row)
            if number is None or section is None:
                continue
            warnings: list[Problem] = []
            error: Problem | None
            if (number, section) in seen:
                error = rules.TWICE(SALE.name)
            elif number not in sales:
                error = rules.NO_SALE(SALE.name, found=quoted(number))
            else:
                error = self._take_line(case, firm, sales[number], row, warnings)
            seen.add((number, section))
            if error:
                case.errors.append(error.in_row(ROWS, index))
            case.warnings += [each.in_row(ROWS, index) for each in warnings]

    def _new_notice(self, case: Case, sale: Sale, side: str) -> Notice:
        received, times = case.document.received_at, sale.timetable(self.calendar)
        # Postponing a delivery does not postpone a notice that its original first day allowed.
        first = min(
            times.day(timetable.FIRST), self.calendar.shift(times.counts_on(sale.paired_at), 1)
        )
        day = max(first, times.counts_on(received))
        return Notice(
            sale=sale, type=_TYPES[case.kind.format], side=side, received_at=received, counts_on=day
        )

    def _take_line(
        self, case: Case, firm: Firm, sale: Sale, row: Values, warnings: list[Problem]
    ) -> Problem | None:
        """Prepares the line's notice, adds to its `warnings`, and returns its error if any."""
        section = SECTION.of(row)
        sides = {sale.section(side).code: side for side in sale.sides_of(firm.pk)}
        if section not in sides:
            return rules.OTHER_SECTION(
                SECTION.name, found=quoted(section), code=" или ".join(sides)
            )
        notice = self._new_notice(case, sale, sides[section])
        if case.kind.format is RETRACTION:
            return self._take_retraction(notice)

        times, is_signing = sale.timetable(self.calendar), notice.type == Notice.Type.SIGNING
        term = timetable.SIGN if is_signing else timetable.REPORT
        is_late, until = notice.counts_on > times.day(term), moment(times.deadline(term))
        is_unsigned = notice.side in sale.unsigned_sides()
        if is_signing and is_late:
            return rules.SIGNED_LATE(SALE.name, until=until) if is_unsigned else None
        if sale.outcome and not settling.awaits_results(sale):
            warnings.append(rules.SETTLED(SALE.name, number=sale.number))
            return None
        if is_late and not sale.outcome:
            warnings.append(rules.AFTER_TERM(SALE.name, until=until))
        self._notices.append(notice)
        if not is_signing and is_unsigned and not sale.latest_outcome_notice(OTHER[notice.side]):
            sign_by = moment(times.deadline(timetable.SIGN))
            warnings.append(rules.STILL_TO_SIGN(SALE.name, until=sign_by))
        if notice.type == Notice.Type.RESULTS and all(field.name in row for field in RESULT):
            return _take_result(case, notice, row, warnings)
        return None

    def _take_retraction(self, notice: Notice) -> Problem | None:
        sale = notice.sale
        if notice.side in sale.unsigned_sides():
            return rules.NOT_SIGNED(SALE.name)
        if sale.outcome:
            return rules.SETTLED(SALE.name, number=sale.number)
        if not may_retract(sale, notice.counts_on, self.calendar):
            return rules.SIGNED_FOR_GOOD(SALE.name)
        if is_performed(sale, notice.side):
            return rules.PERFORMED(SALE.name)
        notice.is_listed = False
        self._notices.append(notice)
        return None

    def _leave_out_the_rest(self, case: Case, firm: Firm) -> None:
        """Retracts the firm's signing of each sale that its new notice does not list (6.11)."""
        listed = {(notice.sale_id, notice.side) for notice in self._notices}
        unlisted = [
            self._new_notice(case, sale, side)
            for sale in funds.open_sales(firm.pk)
            for side in sale.sides_of(firm.pk)
            if (sale.pk, side) not in listed
            and side not in sale.unsigned_sides()
            and not is_performed(sale, side)
        ]
        left_out = [
            each for each in unlisted if may_retract(each.sale, each.counts_on, self.calendar)
        ]
        if left_out:
            for notice in left_out:
                notice.is_listed = False
            self._notices += left_out
            numbers = ", ".join(notice.sale.number for notice in left_out)
            case.warnings.append(rules.LEFT_OUT(numbers=numbers))

    def execute(self, case: Case) -> None:
        with unit_of_work.begin(f"document/{case.document.pk}", case.document.pk) as work:
            for notice in self._notices:
                notice.document = case.document
                notice.save()
                work.touched_firms.add(notice.sale.buyer.firm_id)
                self._notify_of_mismatch(notice)
            ended = [notice.sale_id for notice in self._notices if notice.sale.outcome]
            for sale in Sale.objects.filter(pk__in=ended).with_details().order_by("id"):
                settling.claim_delivered(sale, self.calendar)
        case.document.result = {
            "sales": [notice.sale.number for notice in self._notices if notice.is_listed]
        }

    def _notify_of_mismatch(self, notice: Notice) -> None:
        sale, other = notice.sale, OTHER[notice.side]
        is_for_both_sides = sum(each.sale == sale for each in self._notices) > 1
        theirs = None if is_for_both_sides else sale.latest_notice(Notice.Type.RESULTS, other)
        if notice.type == Notice.Type.RESULTS and theirs and theirs.result != notice.result:
            what = " ".join(differences(theirs.result, notice.result).values())
            text = rules.DIFFERS(number=sale.number, what=what).message
            messages.notify_firm(sale.section(other).firm, f"{sale}: расхождение", text)


def _rows(case: Case) -> list[Values]:
    return case.kind.format.listings[ROWS].rows(case.values)


def _take_result(
    case: Case, notice: Notice, row: Values, warnings: list[Problem]
) -> Problem | None:
    """Copies a line's result into its notice, and compares it with the other side's."""
    sale, fault = notice.sale, FAULT.get(row)
    notice.delivered, notice.pays_vat = DELIVERED.of(row), PAYS_VAT.of(row) == "Y"
    notice.fault = AT_FAULT[fault] if fault else ""
    is_for_both_sides = sum(SALE.get(each) == sale.number for each in _rows(case)) > 1
    theirs = (
        None if is_for_both_sides else sale.latest_notice(Notice.Type.RESULTS, OTHER[notice.side])
    )
    if theirs:
        for name, what in differences(notice.result, theirs.result).items():
            warnings.append(rules.DIFFERS(name, number=sale.number, what=what))
    return rules.result_error(notice.result, sale.tonnes, DELIVERED.name, FAULT.name)
