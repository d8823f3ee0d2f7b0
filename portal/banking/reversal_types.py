"""The reversals that every book has: undoing a credit, cancelling a payout and ending a claim."""

from decimal import Decimal

from django.urls import reverse

from portal.banking import claims, reversals, treasury
from portal.banking.models import Claim, Payment, Payout, Reversal
from portal.banking.reversals import Outcome, ReversalType, Subject
from portal.formats.problems import Refusal, Rule
from portal.formats.values.formatting import money
from portal.wiring.registry import registry

SETTLED = Rule("claim.settled", "Эта задолженность уже погашена.")
NO_MONEY = Rule("claim.no_money", "У должника нет свободных денег.")

PAYMENT, PAYOUT = "payment", "payout"
COLLECTION, CLOSING, FORGIVING = "claim.collect", "claim.close", "claim.forgive"


def _payment(id: int) -> Subject:
    payment = Payment.objects.get(pk=id)
    title = f"Сторно зачисления платежа {payment} на {money(payment.amount)} ₽"
    return Subject(payment.account.book, title, reverse("bank-payments"))


def _uncredit(reversal: Reversal) -> Outcome:
    payment = Payment.objects.get(pk=reversal.target)
    if payment.state != Payment.State.CREDITED:
        raise Refusal(reversals.NOTHING_TO_REVERSE())
    credited_to = payment.credited_to
    owner = registry.bank_books[reversal.book].uncredit(payment, reversals.cause(reversal))
    payment.credited_to, payment.times_reversed = "", payment.times_reversed + 1
    treasury.settle(payment, Payment.State.UNCLEAR, f"Зачисление сторнировано: {reversal.ground}")
    text = f"Зачисление на {credited_to} отменено, платеж снова числится невыясненным."
    return Outcome({owner, payment.party_id or owner}, text)


def _payout(id: int) -> Subject:
    payout = Payout.objects.get(pk=id)
    title = f"Отмена выплаты {payout} на {money(payout.amount)} ₽, {payout.payee_name}"
    return Subject(payout.book, title, reverse("bank-payouts"), payout.reference)


def _cancel(reversal: Reversal) -> Outcome:
    payout = Payout.objects.get(pk=reversal.target)
    payout.cancelled_by_id = reversal.requested_by_id
    registry.bank_books[payout.book].cancel_payout(payout, reversal.ground)
    return Outcome([payout.payee_id or 0], f"Возвращено {money(payout.amount)} ₽.")


def _claim(id: int, action: str) -> Subject:
    claim = Claim.objects.get(pk=id)
    title = f"{action} задолженности № {id} на {money(claim.unpaid)} ₽, должник {claim.debtor}"
    return Subject(claim.book, title, reverse("bank-claims"), claim.reference)


def _open_claim(reversal: Reversal) -> Claim:
    if not (claim := Claim.objects.get(pk=reversal.target)).unpaid:
        raise Refusal(SETTLED())
    registry.bank_books[claim.book].require_closable(claim)
    return claim


def _repay(reversal: Reversal, claim: Claim, amount: Decimal, how: str) -> None:
    claims.repay(claim, amount, how)
    registry.bank_books[claim.book].on_repaid(claim, amount, f"{reversals.cause(reversal)}/repaid")


def _collect(reversal: Reversal) -> Outcome:
    claim = _open_claim(reversal)
    if not (amount := registry.bank_books[claim.book].collect(claim, reversals.cause(reversal))):
        raise Refusal(NO_MONEY())
    _repay(reversal, claim, amount, "переведено из свободных денег должника.")
    text = f"Кредитору переведено {money(amount)} ₽, осталось {money(claim.unpaid)} ₽."
    return Outcome((claim.debtor_id, claim.creditor_id), text)


def _close(reversal: Reversal) -> Outcome:
    claim = _open_claim(reversal)
    _repay(reversal, claim, claim.unpaid, f"уплачено напрямую. {reversal.ground.rstrip('.')}.")
    return Outcome((claim.debtor_id, claim.creditor_id), "Задолженность считается уплаченной.")


def _forgive(reversal: Reversal) -> Outcome:
    claim = _open_claim(reversal)
    claims.forgive(claim, f"прощено кредитором. {reversal.ground.rstrip('.')}.")
    return Outcome((claim.debtor_id, claim.creditor_id), "Задолженность прощена кредитором.")


REVERSAL_TYPES = {
    PAYMENT: ReversalType(
        "Платеж вернется в невыясненные: потом его можно зачислить заново или вернуть плательщику. "
        "Что получатель уже потратил, станет его задолженностью перед биржей.",
        _payment,
        _uncredit,
    ),
    PAYOUT: ReversalType(
        "Продолжайте, только если банк это поручение не получал или отклонил: "
        "иначе деньги уйдут дважды.",
        _payout,
        _cancel,
    ),
    COLLECTION: ReversalType(
        "Кредитор получит столько, сколько есть у должника свободных денег.",
        lambda id: _claim(id, "Погашение"),
        _collect,
    ),
    CLOSING: ReversalType(
        "Для долга, который уплачен помимо портала. В дальнейших расчетах эти деньги считаются "
        "полученными кредитором.",
        lambda id: _claim(id, "Учет уплаты"),
        _close,
    ),
    FORGIVING: ReversalType(
        "Для долга, от которого кредитор отказался: он потеряет всю эту сумму. "
        "Деньги не движутся и полученными не считаются.",
        lambda id: _claim(id, "Прощение"),
        _forgive,
    ),
}
