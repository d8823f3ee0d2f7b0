"""Taking in the notices of Appendix 3. They move money only at the evening's settlement."""

from collections.abc import Iterator
from datetime import date

from portal.documents.kinds import Case
from portal.formats.declaring.fields import Values
from portal.formats.problems import Problem, Rule, quoted
from portal.formats.values.formatting import moment
from portal.formats.values.spelling import show_date
from portal.workdays.calendar import Calendar
from wheatfutures.documents.notices import (
    AGREEMENT,
    AT_FAULT,
    RESULT,
    RESULTS,
    RETRACTION,
    ROWS,
    SIGNING,
)
from wheatfutures.models import Firm, Notice, Sale
from wheatfutures.rules import timetable
from wheatfutures.rules.settlement import BUYER, OTHER, Result
from wheatfutures.services import funds, messages, settling, till
from wheatfutures.services.handlers import FuturesHandler, firm_of

OTHER_FIRM = Rule("futures.notice.firm", "Указан код {found}, а у вашей фирмы он {code}.")
NO_SALE = Rule("futures.notice.sale", "У вашей фирмы нет договора {found}.")
OTHER_SECTION = Rule(
    "futures.notice.section", "Указан раздел {found}, а в этом договоре ваш раздел — {code}."
)
TWICE = Rule("futures.notice.twice", "Этот договор уже указан выше.")
SETTLED = Rule(
    "futures.notice.settled", "Расчеты по договору {number} закончены, строка ничего не меняет."
)
SIGNED_LATE = Rule("futures.notice.late", "Уведомить о подписании можно было до {until}.", "п. 6.9")
AFTER_TERM = Rule(
    "futures.notice.after_term",
    "Срок истек {until}. Деньги остаются заблокированы, пока уведомления сторон не совпадут.",
    "пп. 6.22, 6.24",
)
NEXT_DAY = Rule("futures.notice.next_day", "Уведомление считается принятым {day}.", "Приложение 2")
LEFT_OUT = Rule(
    "futures.notice.left_out",
    "Действует только последнее уведомление о подписании. Этих договоров в нем нет, и теперь они "
    "считаются неподписанными: {numbers}.",
    "п. 6.11",
)
NO_LINES = Rule(
    "futures.notice.no_lines",
    "Чтобы отозвать подпись под всеми договорами, отправьте отзыв уведомления о подписании.",
)
NOT_SIGNED = Rule("futures.retraction.unsigned", "О подписании этого договора вы не уведомляли.")
SIGNED_FOR_GOOD = Rule(
    "futures.retraction.late", "Срок подписания истек: отозвать уведомление нельзя.", "п. 6.13"
)
PERFORMED = Rule(
    "futures.retraction.performed",
    "Договор уже оплачен вами или о его исполнении есть уведомление: отозвать подпись нельзя.",
    "пп. 6.11, 6.13",
)
STILL_TO_SIGN = Rule(
    "futures.notice.unsigned",
    "О подписании этого договора вы не уведомляли. Сделайте это до {until}: это уведомление "
    "заменит подпись, только если к тому времени контрагент подаст такое же.",
    "п. 6.12",
)
TOO_MUCH = Rule("futures.notice.volume", "По договору поставляется только {tonnes} т.")
FAULT_NEEDED = Rule(
    "futures.notice.fault_needed", "Поставлено меньше {tonnes} т: укажите виновную сторону."
)
FAULT_UNWANTED = Rule(
    "futures.notice.fault_unwanted", "При полной поставке виновную сторону не указывают."
)
DIFFERS = Rule(
    "futures.notice.differs",
    "По договору {number} уведомления сторон не совпадают. {what}",
    "п. 6.22",
)

_TYPES = {
    SIGNING: Notice.Type.SIGNING,
    RETRACTION: Notice.Type.SIGNING,
    RESULTS: Notice.Type.RESULTS,
    AGREEMENT: Notice.Type.AGREEMENT,
}


def as_values(result: Result) -> dict[str, object]:
    fault = next((letter for letter, side in AT_FAULT.items() if side == result.fault), None)
    return {"delivered": result.delivered, "vat": "Y" if result.pays_vat else "N", "fault": fault}


def differences(own: Result, theirs: Result) -> dict[str, str]:
    """For each field that differs, a sentence for the sender of `own`."""
    ours, other = as_values(own), as_values(theirs)
    return {
        each.name: f"«{each.label}»: у вас — {each.show(ours[each.name]) or 'не указано'}, "
        f"у контрагента — {each.show(other[each.name]) or 'не указано'}."
        for each in RESULT
        if ours[each.name] != other[each.name]
    }


def may_take_back(sale: Sale, day: date, calendar: Calendar) -> bool:
    """Only in the first days of signing: putting delivery off does not undo a contract."""
    paired_on = sale.timetable(calendar).counts_on(sale.paired_at)
    return day <= calendar.shift(paired_on, timetable.SIGN - 1)


def is_performed(sale: Sale, side: str) -> bool:
    """The side has paid or said how the sale ended, or the other says that wheat was delivered."""
    theirs = sale.said(Notice.Type.RESULTS, OTHER[side])
    has_spoken = any(
        each.side == side and each.type != Notice.Type.SIGNING for each in sale.notices.all()
    )
    return bool(has_spoken or (side == BUYER and sale.paid_at) or (theirs and theirs.delivered))


class Notices(FuturesHandler):
    done = "Уведомление учтено. Расчеты проводятся по рабочим дням, когда закончен прием."

    def check(self, case: Case) -> None:
        self._notices: list[Notice] = []
        if not (firm := firm_of(case)):
            return
        code, rows = firm.organisation.code, case.values[ROWS]
        if case.values.get("firm", code) != code:
            case.errors.append(OTHER_FIRM("firm", found=quoted(case.values["firm"]), code=code))
        if case.kind.format is SIGNING and not rows:
            case.warnings.append(NO_LINES())
        own = Sale.objects.of_firm(firm.pk).numbered(row.get("sale") for row in rows).whole()
        sales, seen = {each.number: each for each in own}, set()
        for index, row in enumerate(rows):
            if "sale" not in row or "section" not in row:
                continue
            warnings: list[Problem] = []
            key = (row["sale"], row["section"])
            errors = (
                [TWICE("sale")]
                if key in seen
                else self._line(case, firm, sales.get(row["sale"]), row, warnings)
            )
            seen.add(key)
            case.errors += [each.in_row(ROWS, index) for each in errors]
            case.warnings += [each.in_row(ROWS, index) for each in warnings]
        if case.errors:
            return
        if case.kind.format is SIGNING:
            self._leave_out_the_rest(case, firm)
        if (day := max((each.counts_on for each in self._notices), default=case.day)) > case.day:
            case.warnings.append(NEXT_DAY(day=show_date(day)))

    def _new(self, case: Case, sale: Sale, side: str) -> Notice:
        received, times = case.document.received_at, sale.timetable(self.calendar)
        # A delivery that was put off does not put off a notice that its first day allowed.
        first = min(
            times.day(timetable.FIRST), self.calendar.shift(times.counts_on(sale.paired_at), 1)
        )
        day = max(first, times.counts_on(received))
        return Notice(
            sale=sale, type=_TYPES[case.kind.format], side=side, received_at=received, counts_on=day
        )

    def _last_day(self, notice: Notice) -> int:
        return timetable.SIGN if notice.type == Notice.Type.SIGNING else timetable.REPORT

    def _is_late(self, notice: Notice) -> bool:
        return notice.counts_on > notice.sale.timetable(self.calendar).day(self._last_day(notice))

    def _line(
        self, case: Case, firm: Firm, sale: Sale | None, row: Values, warnings: list[Problem]
    ) -> list[Problem]:
        """Its errors."""
        if sale is None:
            return [NO_SALE("sale", found=quoted(row["sale"]))]
        sides = {sale.section(side).code: side for side in sale.sides_of(firm.pk)}
        if row["section"] not in sides:
            return [
                OTHER_SECTION("section", found=quoted(row["section"]), code=" или ".join(sides))
            ]
        notice = self._new(case, sale, sides[row["section"]])
        if case.kind.format is RETRACTION:
            return self._retract(notice)
        until = moment(sale.timetable(self.calendar).deadline(self._last_day(notice)))
        if notice.type == Notice.Type.SIGNING and self._is_late(notice):
            return [SIGNED_LATE("sale", until=until)] if notice.side in sale.unsigned_by() else []
        if sale.outcome and not settling.awaits_results(sale):
            warnings.append(SETTLED("sale", number=sale.number))
            return []
        if self._is_late(notice) and not sale.outcome:
            warnings.append(AFTER_TERM("sale", until=until))
        self._notices.append(notice)
        is_first_word = not sale.last_word(OTHER[notice.side])
        if (
            notice.type != Notice.Type.SIGNING
            and notice.side in sale.unsigned_by()
            and is_first_word
        ):
            term = moment(sale.timetable(self.calendar).deadline(timetable.SIGN))
            warnings.append(STILL_TO_SIGN("sale", until=term))
        if notice.type != Notice.Type.RESULTS or not all(each.name in row for each in RESULT):
            return []
        notice.delivered, notice.pays_vat = row["delivered"], row["vat"] == "Y"
        notice.fault = AT_FAULT.get(row["fault"], "")
        has_both = sum(each.get("sale") == sale.number for each in case.values[ROWS]) > 1
        for name, what in () if has_both else _disagreement(notice).items():
            warnings.append(DIFFERS(name, number=sale.number, what=what))
        return list(_result_problems(notice))

    def _retract(self, notice: Notice) -> list[Problem]:
        if notice.side in notice.sale.unsigned_by():
            return [NOT_SIGNED("sale")]
        if notice.sale.outcome:
            return [SETTLED("sale", number=notice.sale.number)]
        if not may_take_back(notice.sale, notice.counts_on, self.calendar):
            return [SIGNED_FOR_GOOD("sale")]
        if is_performed(notice.sale, notice.side):
            return [PERFORMED("sale")]
        notice.is_listed = False
        self._notices.append(notice)
        return []

    def _leave_out_the_rest(self, case: Case, firm: Firm) -> None:
        listed = {(each.sale_id, each.side) for each in self._notices}
        left_out = [
            self._new(case, sale, side)
            for sale in funds.open_sales(firm.pk)
            for side in sale.sides_of(firm.pk)
            if (sale.pk, side) not in listed
            and side not in sale.unsigned_by()
            and not is_performed(sale, side)
        ]
        if left_out := [
            each for each in left_out if may_take_back(each.sale, each.counts_on, self.calendar)
        ]:
            for each in left_out:
                each.is_listed = False
            self._notices += left_out
            case.warnings.append(LEFT_OUT(numbers=", ".join(each.sale.number for each in left_out)))

    def execute(self, case: Case) -> None:
        with till.opened(f"document/{case.document.pk}", case.document.pk) as opened:
            for notice in self._notices:
                sale, other = notice.sale, OTHER[notice.side]
                notice.document = case.document
                notice.save()
                opened.touched.add(sale.buyer.firm_id)
                has_both = sum(each.sale == sale for each in self._notices) > 1
                theirs = None if has_both else sale.said(Notice.Type.RESULTS, other)
                if notice.type == Notice.Type.RESULTS and theirs and theirs.result != notice.result:
                    what = " ".join(differences(theirs.result, notice.result).values())
                    text = DIFFERS(number=sale.number, what=what).message
                    messages.tell(sale.section(other).firm, f"{sale}: расхождение", text)
            ended = [each.sale_id for each in self._notices if each.sale.outcome]
            for sale in Sale.objects.filter(pk__in=ended).whole().order_by("id"):
                settling.claim_delivered(sale, self.calendar)
        case.document.result = {
            "sales": [each.sale.number for each in self._notices if each.is_listed]
        }


def _disagreement(notice: Notice) -> dict[str, str]:
    theirs = notice.sale.said(Notice.Type.RESULTS, OTHER[notice.side])
    return differences(notice.result, theirs.result) if theirs else {}


def _result_problems(notice: Notice) -> Iterator[Problem]:
    tonnes = notice.sale.tonnes
    if notice.delivered > tonnes:
        yield TOO_MUCH("delivered", tonnes=tonnes)
    elif notice.delivered < tonnes and not notice.fault:
        yield FAULT_NEEDED("fault", tonnes=tonnes)
    elif notice.delivered == tonnes and notice.fault:
        yield FAULT_UNWANTED("fault")
