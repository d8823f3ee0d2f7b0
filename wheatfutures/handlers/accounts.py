"""Handles a firm's applications about its sections and its money."""

from portal.banking import details, treasury
from portal.documents.kinds import Case
from portal.formats.declaring.conditions import INN_CHECKSUM, is_inn
from portal.formats.problems import quoted
from portal.formats.values.formatting import money
from wheatfutures import REGULATION
from wheatfutures.documents.accounts import AMOUNT, CLIENT_ADDRESS, CLIENT_INN, CLIENT_NAME
from wheatfutures.handlers.base import FuturesHandler, firm_of
from wheatfutures.models import Firm, Section
from wheatfutures.rules.accounts import CLIENT_KNOWN, KEPT_FOR_PURCHASE, NOT_FREE
from wheatfutures.services import funds, unit_of_work


class ClientHandler(FuturesHandler):
    """Opens a section for a firm's client by `futures.client` (5.2)."""

    done = "Раздел открыт."

    def check(self, case: Case) -> None:
        firm, inn = firm_of(case), CLIENT_INN.get(case.values)
        if inn and not is_inn(inn):
            case.errors.append(INN_CHECKSUM(CLIENT_INN.name, found=quoted(inn)))
        elif firm and inn and (known := firm.sections.filter(client_inn=inn).first()):
            case.errors.append(CLIENT_KNOWN(CLIENT_INN.name, code=known.code))

    def execute(self, case: Case) -> None:
        firm_id, values = case.document.sender_id, case.values
        section = Section.objects.create(
            code=f"K{firm_id:06}{Section.objects.filter(firm=firm_id).count():05}",
            firm_id=firm_id,
            client_name=CLIENT_NAME.of(values),
            client_inn=CLIENT_INN.of(values),
            client_address=CLIENT_ADDRESS.of(values),
        )
        case.document.result = {"section": section.code}


class WithdrawalHandler(FuturesHandler):
    """Pays a firm's free money out to its bank account by `futures.withdrawal` (6.6)."""

    done = "Сумма списана со счета и будет перечислена в банк."

    def check(self, case: Case) -> None:
        firm, amount = firm_of(case), AMOUNT.get(case.values)
        if not (firm and amount):
            return
        free = funds.balance_of(firm.pk).free
        if amount > free:
            case.errors.append(NOT_FREE(AMOUNT.name, free=money(free)))
            return
        kept = funds.overdue_payments(firm.pk, self.calendar)
        if amount > free - kept:
            case.errors.append(KEPT_FOR_PURCHASE(AMOUNT.name, kept=money(kept)))

    def execute(self, case: Case) -> None:
        document = case.document
        firm = Firm.objects.get(pk=document.sender_id)
        with unit_of_work.begin(f"document/{document.pk}", document.pk) as work:
            treasury.pay_out(
                work,
                funds.account_key(firm.pk),
                book=REGULATION,
                amount=AMOUNT.of(case.values),
                purpose=f"Возврат средств по поручению № {document.number}. НДС не облагается",
                payee=firm.organisation,
                payee_name=firm.organisation.name,
                payee_inn=firm.organisation.inn,
                document=document,
                **details.in_force(firm, document),
            )
