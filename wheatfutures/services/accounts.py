"""Firms, their clients' sections, and money in and out."""

import re
from collections.abc import Sequence

from django.db import transaction

from portal.banking import details, payouts, treasury
from portal.banking.models import Payment, Payout
from portal.documents.kinds import Case
from portal.formats.declaring.conditions import INN_CHECKSUM, is_inn
from portal.formats.problems import Refusal, Rule, quoted
from portal.formats.values.formatting import money
from portal.formats.values.spelling import latin
from portal.parties.models import Person
from wheatfutures import REGULATION
from wheatfutures.models import Firm, Sale, Section
from wheatfutures.services import funds, till
from wheatfutures.services.handlers import FuturesHandler, firm_of
from wheatfutures.services.till import Till

NOT_FREE = Rule("futures.withdrawal.funds", "Свободно только {free} ₽.")
KEPT_FOR_PURCHASE = Rule(
    "futures.withdrawal.overdue",
    "Срок оплаты поставки истек. Пока биржа сверяется с банком, на счете должно оставаться "
    "{kept} ₽ свободных средств.",
    "п. 6.14",
)
CLIENT_KNOWN = Rule("futures.client.twice", "Для клиента с этим ИНН уже открыт раздел {code}.")
DECIDED = Rule("futures.payment.decided", "По этому платежу решение уже принято.")

_SALE = re.compile("EXW[0-9]{9}")
_GOODS = re.compile("пшениц|поставк|товар|купли")


@transaction.atomic
def enrol(firm: Firm) -> None:
    firm.save()
    firm.sections.get_or_create(client_name="", defaults={"code": firm.organisation.code})


class Clients(FuturesHandler):
    done = "Раздел открыт."

    def check(self, case: Case) -> None:
        firm, inn = firm_of(case), case.values.get("inn")
        if inn and not is_inn(inn):
            case.errors.append(INN_CHECKSUM("inn", found=quoted(inn)))
        elif firm and inn and (known := firm.sections.filter(client_inn=inn).first()):
            case.errors.append(CLIENT_KNOWN("inn", code=known.code))

    def execute(self, case: Case) -> None:
        firm_id, values = case.document.sender_id, case.values
        section = Section.objects.create(
            code=f"K{firm_id:06}{Section.objects.filter(firm=firm_id).count():05}",
            firm_id=firm_id,
            client_name=values["name"],
            client_inn=values["inn"],
            client_address=values["address"],
        )
        case.document.result = {"section": section.code}


class Withdrawals(FuturesHandler):
    done = "Сумма списана со счета и будет перечислена в банк."

    def check(self, case: Case) -> None:
        firm, amount = firm_of(case), case.values.get("amount")
        if not (firm and amount):
            return
        if amount > (free := funds.standing(firm.pk).free):
            case.errors.append(NOT_FREE("amount", free=money(free)))
        elif amount > free - (kept := funds.overdue(firm.pk, self.calendar)):
            case.errors.append(KEPT_FOR_PURCHASE("amount", kept=money(kept)))

    def execute(self, case: Case) -> None:
        document = case.document
        firm = Firm.objects.get(pk=document.sender_id)
        with till.opened(f"document/{document.pk}", document.pk) as opened:
            treasury.pay_out(
                opened,
                funds.account_key(firm.pk),
                book=REGULATION,
                amount=case.values["amount"],
                purpose=f"Возврат средств по поручению № {document.number}. НДС не облагается",
                payee=firm.organisation,
                payee_name=firm.organisation.name,
                payee_inn=firm.organisation.inn,
                document=document,
                **details.in_force(firm, document),
            )


def cancel_payout(payout: Payout, reason: str) -> None:
    # Only a withdrawal has a document. Any other payout returns money that was never credited.
    if not (payout.document_id and payout.payee_id):
        raise Refusal(payouts.NO_BALANCE())
    firm = Firm.objects.get(pk=payout.payee_id)
    with till.opened(f"payout/{payout.pk}/cancelled") as opened:
        treasury.take_back(opened, payout, funds.account_key(firm.pk), reason)
        opened.touched.add(firm.pk)


def receive(payments: Sequence[Payment]) -> None:
    with till.opened(f"payments/{payments[0].pk}", payments[0].statement_id) as opened:
        for payment in payments:
            treasury.receive(opened, payment, _route)


def _route(opened: Till, payment: Payment) -> None:
    """The account is for futures alone, so a firm's payment is its deposit whatever its purpose."""
    firm = Firm.objects.select_related("organisation").filter(pk=payment.party_id or 0).first()
    if firm is None:
        raise treasury.Unclear("Плательщик с таким ИНН не расчетная фирма.")
    _credit(opened, payment, firm)


def _credit(opened: Till, payment: Payment, firm: Firm, note: str = "") -> None:
    with opened.counting_for(payment.day):
        treasury.credit(opened, payment, funds.account_key(firm.pk), firm.organisation.code, note)
        left = payment.amount
        for sale in named_purchases(payment, firm):
            if payment.day <= sale.pay_by(opened.calendar).date():
                opened.earmark(sale, part := min(left, sale.value - opened.earmarked(sale)))
                left -= part
    opened.touched.add(firm.pk)


def sale_numbers(payment: Payment) -> list[str]:
    return _SALE.findall(latin(payment.purpose))


def named_purchases(payment: Payment, firm: Firm) -> list[Sale]:
    """The firm's unpaid ones that the purpose speaks of, in the order in which they get it."""
    numbers, text = sale_numbers(payment), payment.purpose.lower()
    is_payment, is_margin = "оплат" in text, "обеспечен" in text
    unpaid = Sale.objects.open().filter(buyer__firm=firm, paid_at=None).whole().order_by("id")
    if numbers and (is_payment or not is_margin):
        return sorted(unpaid.numbered(numbers), key=lambda each: numbers.index(each.number))
    if is_payment and not is_margin and _GOODS.search(text):
        return sorted(
            unpaid,
            key=lambda each: (
                each.value != payment.amount,
                bool(each.unsigned_by()),
                each.value > payment.amount,
            ),
        )
    return []


def decide_payment(
    payment_id: int, state: Payment.State, firm: Firm | None, note: str, by: Person
) -> None:
    with till.opened(till.once(f"payment/{payment_id}")) as opened:
        payment = Payment.objects.get(pk=payment_id, account__book=REGULATION)
        if payment.state != Payment.State.UNCLEAR:
            raise Refusal(DECIDED())
        payment.decided_by = by
        if payment.is_incoming and firm:
            _credit(opened, payment, firm, note)
        elif payment.is_incoming and state == Payment.State.RETURNED:
            treasury.send_back(opened, payment, note)
        else:
            treasury.dismiss(opened, payment, note)
