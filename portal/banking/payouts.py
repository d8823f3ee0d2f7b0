"""Handing payouts to the bank, and finding them in its later statements."""

from collections.abc import Callable, Mapping, Sequence

from django.db import transaction

from portal.banking.models import BankAccount, Payment, PaymentFile, Payout, Requisites
from portal.banking.treasury import ENDED
from portal.formats import bank_exchange
from portal.formats.problems import Refusal, Rule
from portal.formats.spelling import show_date
from portal.parties.models import Organisation, Person
from portal.workdays import clock

NOTHING_TO_SEND = Rule("bank.no_payouts", "Выплат, которые ждут отправки, нет.")
NO_BALANCE = Rule(
    "bank.no_balance",
    "Эти деньги некуда вернуть: это возврат невыясненного платежа, или регистр уже закрыт. "
    "Исправьте реквизиты и отправьте выплату снова.",
)
# Civil Code, article 855: payments that no court or tax office demands come fifth.
_PRIORITY = "5"

# For each book, what puts a payout back on its owner's balance, for a given reason.
cancellers: dict[str, Callable[[Payout, str], None]] = {}


@transaction.atomic
def export(account: BankAccount, by: Person) -> PaymentFile:
    """Each payout gets into one file only."""
    unsent = Payout.objects.ready(clock.today()).filter(book=account.book).select_related("payee")
    if not (found := list(unsent.select_for_update(of=["self"]).order_by("id"))):
        raise Refusal(NOTHING_TO_SEND())
    now, operator = clock.now(), Organisation.objects.get(is_operator=True)
    today = show_date(now.date())
    head = {
        "Отправитель": "Личный кабинет",
        "ДатаСоздания": today,
        "ВремяСоздания": f"{now:%H:%M:%S}",
        "ДатаНачала": today,
        "ДатаКонца": today,
        "РасчСчет": account.bank_account,
    }
    payer = _party("Плательщик", operator.name, operator.inn, operator.kpp, account)
    orders = (
        {
            "Номер": each.number,
            "Дата": today,
            "Сумма": f"{each.amount:.2f}",
            **payer,
            **_party(
                "Получатель",
                each.payee_name,
                each.payee_inn,
                each.payee.kpp if each.payee else "",
                each,
            ),
            "ВидОплаты": "01",
            "Очередность": _PRIORITY,
            "НазначениеПлатежа": each.purpose,
        }
        for each in found
    )
    file = PaymentFile.objects.create(
        account=account, made_at=now, made_by=by, content=bank_exchange.write(head, orders)
    )
    Payout.objects.filter(pk__in=[each.pk for each in found]).update(file=file)
    return file


def send_again(id: int, requisites: Mapping[str, str]) -> None:
    """For one that lacks its payee's details, or that the bank would not take."""
    if not Payout.objects.open().filter(pk=id).update(**requisites, file=None):
        raise Refusal(ENDED())


def cancel(payout: Payout, reason: str, by: Person) -> None:
    """For one that the bank would not take. Its money returns to the balance that it left."""
    payout.cancelled_by = by
    cancellers[payout.book](payout, reason)


def _party(role: str, name: str, inn: str, kpp: str, bank: Requisites) -> dict[str, str]:
    values = {
        "Счет": bank.bank_account,
        "": f"ИНН {inn} {name}"[:160],
        "ИНН": inn,
        "КПП": kpp,
        "1": name[:160],
        "РасчСчет": bank.bank_account,
        "Банк1": bank.bank_name,
        "БИК": bank.bic,
        "Корсчет": bank.correspondent_account,
    }
    return {role + key: text for key, text in values.items()}


def confirm(debits: Sequence[Payment]) -> None:
    """By payee and amount, since a bank's program may renumber the orders that it imports."""
    for by_number in (True, False):
        for debit in debits:
            if debit.state == Payment.State.MATCHED or debit.has_twin:
                continue
            like = (
                Payout.objects.unconfirmed()
                .select_for_update()
                .filter(
                    book=debit.account.book, amount=debit.amount, bank_account=debit.bank_account
                )
            )
            found = (
                each for each in like.order_by("id") if each.number == debit.number or not by_number
            )
            if payout := next(found, None):
                payout.payment, debit.state = debit, Payment.State.MATCHED
                debit.note = f"Платежное поручение {payout}"
                payout.save(update_fields=["payment"])
                debit.save(update_fields=["state", "note"])
