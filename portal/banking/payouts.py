"""Hands payouts to the bank in files, and finds them in its later statements."""

from collections.abc import Mapping, Sequence

from django.db import transaction

from portal.banking import payment_orders
from portal.banking.models import (
    Bank,
    BankAccount,
    DetailsChange,
    Payment,
    PaymentFile,
    Payout,
)
from portal.banking.treasury import ENDED
from portal.formats.interchange import bank_exchange
from portal.formats.problems import Refusal, Rule
from portal.formats.values.spelling import show_date
from portal.parties import exchange
from portal.parties.models import Person
from portal.wiring.registry import registry
from portal.workdays import clock

NOTHING_TO_SEND = Rule("bank.no_payouts", "Выплат, которые ждут отправки, нет.")
NO_BALANCE = Rule(
    "bank.no_balance",
    "Эти деньги некуда вернуть: это возврат невыясненного платежа, или регистр уже закрыт. "
    "Исправьте реквизиты и отправьте выплату снова.",
)
INCOMPLETE_PAYER = Rule(
    "bank.incomplete_payer",
    "Банк не примет такой файл: не хватает реквизитов плательщика ({fields}). "
    "Заполните «Реквизиты биржи» и сведения о счете.",
)
ALL_INCOMPLETE = Rule(
    "bank.incomplete_payouts",
    "Файл не сформирован: каждой выплате не хватает реквизитов или их подтверждения.",
)


def obstacles(due: Sequence[Payout]) -> dict[Payout, str]:
    """Returns the payouts that cannot go into a file yet, each with the reason."""
    cities, reasons = Bank.objects.cities(payout.bic for payout in due), {}
    waiting = set(DetailsChange.objects.of(Payout).waiting().values_list("target", flat=True))
    delays = {name: book.delays() for name, book in registry.bank_books.items()}
    for payout in due:
        if cause := delays.get(payout.book, {}).get(payout.reference):
            reasons[payout] = cause
        elif payout.pk in waiting:
            reasons[payout] = "Новые реквизиты ждут подтверждения второго работника."
        elif fields := payment_orders.missing_fields(payment_orders.payee(payout, cities)):
            reasons[payout] = f"Укажите или исправьте реквизиты получателя: {', '.join(fields)}."
    return reasons


@transaction.atomic
def export(account: BankAccount, by: Person) -> PaymentFile:
    """Gathers the due payouts of the account's book into a file of payment orders.

    Each payout gets into one file only. One that has an obstacle stays behind and delays no other.
    """
    unsent = Payout.objects.due(clock.today()).filter(book=account.book).select_related("payee")
    if not (due := list(unsent.select_for_update(of=["self"]).order_by("id"))):
        raise Refusal(NOTHING_TO_SEND())
    cities = Bank.objects.cities(each.bic for each in (account, *due))
    payer = payment_orders.payer(exchange.organisation(), account, cities)
    if fields := payment_orders.missing_fields(payer) + ([] if payer["КПП"] else ["КПП"]):
        raise Refusal(INCOMPLETE_PAYER(fields=", ".join(fields)))
    held = obstacles(due)
    if not (ready := [each for each in due if each not in held]):
        raise Refusal(ALL_INCOMPLETE())
    now = clock.now()
    today = show_date(now.date())
    head = {
        "Отправитель": "Личный кабинет",
        "ДатаСоздания": today,
        "ВремяСоздания": f"{now:%H:%M:%S}",
        "ДатаНачала": today,
        "ДатаКонца": today,
        "РасчСчет": account.bank_account,
        "Документ": "Платежное поручение",
    }
    orders = (
        payment_orders.order(each, payer, payment_orders.payee(each, cities), now.date())
        for each in ready
    )
    file = PaymentFile.objects.create(
        account=account, made_at=now, made_by=by, content=bank_exchange.write(head, orders)
    )
    Payout.objects.filter(pk__in=[each.pk for each in ready]).update(file=file)
    return file


def send_again(id: int, requisites: Mapping[str, str]) -> None:
    """Gives an open payout new bank details, and lets it go into the next file.

    It needs no approval, and is meant for a program on the server. The staff's pages go through
    `details.propose`.
    """
    if not Payout.objects.open().filter(pk=id).update(**requisites, file=None):
        raise Refusal(ENDED())


def cancel(payout: Payout, reason: str, by: Person) -> None:
    """Cancels a payout that the bank would not take, and returns the money to its owner."""
    payout.cancelled_by = by
    registry.bank_books[payout.book].cancel_payout(payout, reason)


def confirm(debits: Sequence[Payment]) -> None:
    """Matches a statement's outgoing payments with the payouts that were sent to the bank.

    The payee's account and the amount must agree. Equal numbers are matched first but are not
    required, since a bank's program may renumber the orders that it imports.
    """
    for by_number in (True, False):
        for debit in debits:
            if debit.state == Payment.State.MATCHED or debit.has_twin:
                continue
            candidates = (
                Payout.objects.unconfirmed()
                .select_for_update()
                .filter(
                    book=debit.account.book, amount=debit.amount, bank_account=debit.bank_account
                )
            )
            matches = (
                each
                for each in candidates.order_by("id")
                if each.number == debit.number or not by_number
            )
            if payout := next(matches, None):
                payout.payment, debit.state = debit, Payment.State.MATCHED
                debit.note = f"Платежное поручение {payout}"
                payout.save(update_fields=["payment"])
                debit.save(update_fields=["state", "note"])
