"""Reminders for the staff who deal with the bank, and a test for their setup checklist."""

from collections.abc import Iterator

from django.urls import reverse

from portal.banking import ROLE, reconciliation
from portal.banking.models import Bank, BankAccount, DetailsChange, Payment, Payout, Reversal
from portal.formats.values.formatting import money
from portal.parties.actors import Actor
from portal.web.menu import MOST_OF_A_SORT, Reminder
from portal.workdays import clock


def for_actor(actor: Actor) -> Iterator[Reminder]:
    if not actor.staffs(ROLE):
        return
    for change in DetailsChange.objects.waiting().order_by("id")[:MOST_OF_A_SORT]:
        is_own = change.requested_by_id == actor.person.pk
        about = "Реквизиты ждут подтверждения коллеги" if is_own else "Подтвердите реквизиты"
        link = reverse("bank-change", args=[change.pk])
        yield Reminder(f"{about}. {change.subject}", link, to_sign=not is_own)
    for reversal in Reversal.objects.filter(state=Reversal.State.WAITING)[:MOST_OF_A_SORT]:
        is_own = reversal.requested_by_id == actor.person.pk
        about = "Исправление ждет подтверждения коллеги" if is_own else "Подтвердите исправление"
        yield Reminder(
            f"{about}. {reversal}", reverse("bank-reversal", args=[reversal.pk]), to_sign=not is_own
        )
    since = clock.today() - reconciliation.RECENT
    for account in BankAccount.objects.exclude(statements=None).order_by("id"):
        if flag := next(reconciliation.History(account).flags(since), None):
            text = f"Счет {account.bank_account}. {flag.statement}. {flag.text}"
            yield Reminder(text, reverse("bank-reconciliation"))
    if unsent := Payout.objects.due(clock.today()).count():
        yield Reminder(f"Выплаты, не отправленные в банк: {unsent}", reverse("bank-payouts"))


def unclear_payments(book: str, route: str, call: str) -> Iterator[Reminder]:
    """Reminds staff of a book's payments that wait for a decision on the page of `route`."""
    unclear = Payment.objects.filter(account__book=book, state=Payment.State.UNCLEAR)
    for each in unclear.order_by("id")[:MOST_OF_A_SORT]:
        yield Reminder(f"{call} {each} на {money(each.amount)} ₽", reverse(route, args=[each.pk]))


def can_pay(book: str) -> bool:
    """Checks whether the book has an account for deposits whose bank's city is known."""
    own = BankAccount.objects.filter(book=book, takes_deposits=True)
    return own.filter(bic__in=Bank.objects.values("bic")).exists()
