"""Firms, their clients' sections, and money in and out."""

from collections.abc import Sequence

from django.db import transaction

from portal.banking.models import Payment, Payout
from portal.documents.kinds import Case
from portal.formats.conditions import INN_CHECKSUM, is_inn
from portal.formats.problems import Refusal, Rule, quoted
from portal.ledger.posting import Purse, move
from portal.parties.models import Person
from portal.web.tags import money
from portal.workdays import clock
from wheatfutures import REGULATION
from wheatfutures.models import Firm, Section
from wheatfutures.services import funds, till
from wheatfutures.services.handlers import FuturesHandler, firm_of
from wheatfutures.services.till import Till

NOT_FREE = Rule("futures.withdrawal.funds", "Свободно только {free} ₽.")
CLIENT_KNOWN = Rule("futures.client.twice", "Для клиента с этим ИНН уже открыт раздел {code}.")
DECIDED = Rule("futures.payment.decided", "По этому платежу решение уже принято.")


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
        firm = firm_of(case)
        if firm and case.values.get("amount", 0) > (free := funds.standing(firm.pk).free):
            case.errors.append(NOT_FREE("amount", free=money(free)))

    def execute(self, case: Case) -> None:
        document, amount = case.document, case.values["amount"]
        firm, memo = (
            Firm.objects.get(pk=document.sender_id),
            f"Возврат средств по поручению № {document.number}",
        )
        with till.opened(f"document/{document.pk}", document.pk) as opened:
            opened.post(memo, move(funds.purse(firm.pk), opened.house("payouts"), amount))
        Payout.objects.create(
            **firm.requisites,
            book=REGULATION,
            payee=firm.organisation,
            payee_name=firm.organisation.name,
            payee_inn=firm.organisation.inn,
            amount=amount,
            purpose=f"{memo}. НДС не облагается",
            document=document,
            made_at=clock.now(),
        )


def receive(payments: Sequence[Payment]) -> None:
    """The account is for futures alone, so a firm's payment is its deposit whatever its purpose."""
    firms = set(Firm.objects.values_list("pk", flat=True))
    with till.opened(f"payments/{payments[0].pk}", payments[0].statement_id) as opened:
        for payment in payments:
            bank = Purse(
                opened.operator_id,
                f"bank:{payment.account.bank_account}",
                funds.ROUBLES,
                is_outside=True,
            )
            is_matched = payment.state == Payment.State.MATCHED
            ends = (
                (bank, opened.house("unclear"))
                if payment.is_incoming
                else (opened.house("payouts" if is_matched else "other"), bank)
            )
            opened.post(f"Платеж {payment}", move(*ends, payment.amount))
            if is_matched:
                continue
            if doubt := _doubt(payment, firms):
                _note(payment, Payment.State.UNCLEAR, doubt)
            else:
                _credit(opened, payment, payment.party_id or 0, "")


def _doubt(payment: Payment, firms: set[int]) -> str:
    if payment.has_twin:
        return "Уже есть платеж с теми же номером, датой и суммой: не повтор ли это?"
    if not payment.is_incoming:
        return "Списание не соответствует ни одной выплате."
    if not payment.account.takes_deposits:
        return "Этот счет не для взносов."
    return "" if payment.party_id in firms else "Плательщик с таким ИНН не расчетная фирма."


def _credit(opened: Till, payment: Payment, firm_id: int, note: str) -> None:
    opened.credit(firm_id, opened.house("unclear"), payment.amount, f"Зачислен платеж {payment}")
    payment.credited_to = Firm.objects.get(pk=firm_id).organisation.code
    _note(payment, Payment.State.CREDITED, note)


def _note(payment: Payment, state: Payment.State, note: str) -> None:
    payment.state, payment.note = state, note
    payment.save(update_fields=["state", "note", "credited_to", "decided_by"])


def decide_payment(
    payment_id: int, state: Payment.State, firm: Firm | None, note: str, by: Person
) -> None:
    with till.opened(f"payment/{payment_id}") as opened:
        payment = Payment.objects.get(pk=payment_id, account__book=REGULATION)
        if payment.state != Payment.State.UNCLEAR:
            raise Refusal(DECIDED())
        payment.decided_by = by
        if firm and payment.is_incoming:
            _credit(opened, payment, firm.pk, note)
            return
        if payment.is_incoming:
            target = opened.house("payouts" if state == Payment.State.RETURNED else "other")
            opened.post(
                f"Платеж {payment}: {note}", move(opened.house("unclear"), target, payment.amount)
            )
        if state == Payment.State.RETURNED:
            Payout.objects.create(
                **payment.requisites,
                book=REGULATION,
                payee=payment.party,
                payee_name=payment.party_name,
                payee_inn=payment.party_inn,
                amount=payment.amount,
                purpose=f"Возврат платежа {payment}. НДС не облагается",
                made_at=clock.now(),
            )
        _note(payment, state, note)
