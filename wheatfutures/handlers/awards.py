"""Handles an arbitrators' award (6.22)."""

from portal.documents.kinds import Case
from portal.formats.problems import quoted
from portal.formats.values.formatting import money
from portal.workdays import clock
from wheatfutures.documents.awards import FROM_BUYER, FROM_SELLER, TO_SELLER
from wheatfutures.documents.fields import SALE
from wheatfutures.handlers.base import FuturesHandler
from wheatfutures.models import Sale
from wheatfutures.rules import settlement
from wheatfutures.rules.awards import MORE_THAN_HELD, NO_SALE, NOT_HELD, SAME
from wheatfutures.services import unit_of_work
from wheatfutures.services.settling import settle


class AwardHandler(FuturesHandler):
    """Settles a paid sale at once by `futures.award`, within the sums that are blocked for it."""

    done = "Расчеты по решению арбитража проведены."

    def check(self, case: Case) -> None:
        if not (number := SALE.get(case.values)):
            return
        sale = self._sale = Sale.objects.numbered([number]).with_details().first()
        if sale is None:
            case.errors.append(NO_SALE(SALE.name, found=quoted(number)))
        elif sale.award and sale.award.fingerprint == case.document.fingerprint:
            case.warnings.append(SAME())
        elif sale.outcome or not sale.paid_at:
            case.errors.append(NOT_HELD(SALE.name))
        else:
            limits = {TO_SELLER: sale.value, FROM_SELLER: sale.margin, FROM_BUYER: sale.margin}
            case.errors += [
                MORE_THAN_HELD(field.name, held=money(held))
                for field, held in limits.items()
                if (field.get(case.values) or 0) > held
            ]

    def execute(self, case: Case) -> None:
        sale, values = self._sale, case.values
        assert sale is not None
        case.document.result = {"sale": sale.number}
        if not sale.outcome:
            sale.award = case.document
            awarded = settlement.awarded(
                sale.amounts, TO_SELLER.of(values), FROM_SELLER.of(values), FROM_BUYER.of(values)
            )
            with unit_of_work.begin(f"document/{case.document.pk}", case.document.pk) as work:
                day = sale.timetable(self.calendar).counts_on(clock.now())
                settle(work, [(sale, awarded)], day)
