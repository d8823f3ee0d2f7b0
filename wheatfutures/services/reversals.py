"""Takes back a settlement, a penalty or a credit, by new entries in the ledger."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal

from django.urls import reverse

from portal.banking import claims, reversals, treasury
from portal.banking.models import Claim, Payment, Payout, Reversal
from portal.banking.reversals import NOTHING_TO_REVERSE, Outcome, ReversalType, Subject
from portal.formats.problems import Refusal
from portal.formats.values.formatting import moment, money
from portal.formats.values.spelling import show_date
from portal.workdays import clock
from wheatfutures import REGULATION
from wheatfutures.models import Default, Firm, Sale
from wheatfutures.reports import delivery_reports
from wheatfutures.rules.accounts import REPAID_BY_ITSELF
from wheatfutures.rules.settlement import BUYER, CENTRE, SELLER, SIDES, Item, Line
from wheatfutures.services import accounts, funds, messages, schedule, settling, unit_of_work
from wheatfutures.services.unit_of_work import FuturesUnitOfWork

SETTLEMENT, PENALTY = "futures.settlement", "futures.penalty"


@contextmanager
def _claiming_new_debts(
    work: FuturesUnitOfWork, firms: set[int], ground: str, reference: str = ""
) -> Iterator[None]:
    """Records a claim for each debt that the firms run up inside the block.

    The clearing centre pays what a firm no longer has, and then claims it from the firm.
    """
    before = {each: work.debt(each) for each in firms}
    yield
    for firm_id, debt in before.items():
        claims.record(
            REGULATION,
            Claim.Type.PAID_OUT,
            work.debt(firm_id) - debt,
            debtor=firm_id,
            creditor=work.operator_id,
            ground=ground,
            reference=reference,
        )


def _stop_payouts(work: FuturesUnitOfWork, firm_id: int, amount: Decimal) -> None:
    """Cancels the firm's unsent withdrawals, newest first, until that much is free."""
    unsent = Payout.objects.unsent().open().filter(book=REGULATION, payee=firm_id)
    for payout in unsent.exclude(document=None).order_by("-id"):
        if work.shortage(firm_id, amount):
            reason = "Деньги нужны для сторно."
            treasury.take_back(work, payout, funds.account_key(firm_id), reason)
            text = f"{reason} Остаток можно вывести новым поручением."
            messages.notify_firm(
                Firm.objects.get(pk=firm_id),
                f"Отменена выплата {payout} на {money(payout.amount)} ₽",
                text,
            )


def _describe_settlement(id: int) -> Subject:
    sale = Sale.objects.get(pk=id)
    page = reverse("futures-sale", args=[sale.number])
    return Subject(REGULATION, f"Сторно расчетов по договору № {sale.number}", page, sale.number)


def _reverse_settlement(reversal: Reversal) -> Outcome:
    with unit_of_work.begin(reversals.cause(reversal)) as work:
        sale = Sale.objects.with_details().get(pk=reversal.target)
        if not sale.outcome:
            raise Refusal(NOTHING_TO_REVERSE())
        firms = {sale.section(side).firm_id for side in SIDES}
        work.touched_firms |= firms
        with _claiming_new_debts(work, firms, f"{reversal.subject}.", sale.number):
            _move_back(work, sale)
        for firm in dict.fromkeys(sale.section(side).firm for side in SIDES):
            delivery_reports.issue_results(firm, [sale], is_reversal=True)
        was = f"«{sale.outcome_text}» (п. {sale.outcome})"
        _reopen(sale, work)
    schedule.plan_today()
    text = (
        f"Отменен итог {was}. Договор снова действует, его сроки считаются заново с "
        f"{show_date(sale.timetable(work.calendar).pairing_day)}. "
        "Уведомления о результатах и об урегулировании нужно подать снова."
    )
    return Outcome(firms, text)


def _move_back(work: FuturesUnitOfWork, sale: Sale) -> None:
    """Returns the money of a settlement, and blocks the buyer's payment again."""
    lines = sale.lines
    if claim := settling.goods_claim(sale):
        lines.append(Line(Item.PRICE, BUYER, SELLER, claim.repaid))
        claims.cancel(claim, claim.amount, "расчеты сторнированы.")
    for item, payer, payee, amount in lines[::-1]:
        memo = f"Сторно: {item.lower()} по договору № {sale.number}"
        if payee not in (payer, CENTRE):
            _stop_payouts(work, sale.section(payee).firm_id, amount)
        work.transfer(sale, payee, payer, amount, memo)
    if sale.paid_at:
        _stop_payouts(work, sale.buyer.firm_id, sale.value)
        work.lend(sale.buyer.firm_id, sale.value)
        work.earmark(sale, sale.value)


def _reopen(sale: Sale, work: FuturesUnitOfWork) -> None:
    sale.outcome, sale.settled_at, sale.stored_lines, sale.award = "", None, [], None
    sale.reopened_on = sale.timetable(work.calendar).counts_on(clock.now())
    sale.last_void_notice = max((each.pk for each in sale.notices.all()), default=0)
    sale.cancelled_on = sale.kept_pairing_day = None
    sale.times_reopened += 1
    sale.save()


def _describe_penalty(id: int) -> Subject:
    default = Default.objects.get(pk=id)
    title = f"Сторно решения о позиции по {default.contract}, раздел {default.section.code}"
    return Subject(REGULATION, title, reverse("futures-firm", args=[default.section.firm_id]))


def _reverse_penalty(reversal: Reversal) -> Outcome:
    with unit_of_work.begin(reversals.cause(reversal)) as work:
        default = Default.objects.get(pk=reversal.target)
        if not default.decided_at:
            raise Refusal(NOTHING_TO_REVERSE())
        firm_id, penalty = default.section.firm_id, default.penalty
        _stop_payouts(work, firm_id, -penalty)
        with _claiming_new_debts(work, {firm_id}, f"{reversal.subject}."):
            move = work.credit if penalty > 0 else work.charge
            move(
                firm_id,
                work.house(CENTRE),
                abs(penalty),
                f"Сторно неустойки по {default.contract}",
            )
        default.decided_at, default.by, default.penalty, default.reason = None, None, Decimal(0), ""
        default.save()
    moved = f"{'Фирме возвращено' if penalty >= 0 else 'С фирмы списано'} {money(abs(penalty))} ₽."
    return Outcome([firm_id], f"{moved} Обеспечение заблокировано до нового решения.")


def uncredit(payment: Payment, cause: str) -> int:
    """Takes a credited payment back from its firm, and returns the key of its organisation."""
    firm = Firm.objects.get(organisation__code=payment.credited_to)
    memo = f"Сторно зачисления по платежу {payment}"
    with unit_of_work.begin(cause) as work:
        with work.counting_for(payment.day):
            left = payment.amount
            for sale in accounts.named_purchases(payment, firm):
                part = min(left, work.earmarked(sale))
                work.earmark(sale, -part)
                left -= part
        _stop_payouts(work, firm.pk, payment.amount)
        with _claiming_new_debts(work, {firm.pk}, f"{memo}."):
            _take_back_from_purchases(work, firm, payment)
            # The loan does not count for the payment's day, or it would pass for money in time.
            work.lend(firm.pk, payment.amount)
        with work.counting_for(payment.day):
            work.charge(firm.pk, work.house(treasury.UNCLEAR), payment.amount, memo)
    return firm.organisation_id


def _take_back_from_purchases(work: FuturesUnitOfWork, firm: Firm, payment: Payment) -> None:
    """Takes what is lacking from the purchases paid since, unless their wheat is delivered."""
    paid = (
        Sale.objects.open().filter(buyer__firm=firm, paid_at__gte=payment.arrived_at).with_details()
    )
    named = accounts.sale_numbers(payment)
    for sale in sorted(paid.order_by("paid_at", "id"), key=lambda each: each.number not in named):
        if (
            lacking := work.shortage(firm.pk, payment.amount)
        ) and not sale.sides_reporting_delivery():
            with work.counting_for(payment.day):
                work.earmark(sale, -min(lacking, sale.value))
            sale.paid_at = None
            sale.save(update_fields=["paid_at"])
            for side, advice in (
                (BUYER, f"Срок оплаты — {moment(sale.pay_by(work.calendar))}."),
                (SELLER, "Не передавайте товар до нового извещения об оплате."),
            ):
                text = f"Зачисление платежа покупателю сторнировано. {advice}"
                messages.notify_firm(sale.section(side).firm, f"{sale} больше не оплачен", text)


def require_closable(claim: Claim) -> None:
    """Refuses to close a debt to the clearing centre by hand, since deposits repay it."""
    if claim.creditor.is_operator:
        raise Refusal(REPAID_BY_ITSELF())


def collect(claim: Claim, cause: str) -> Decimal:
    """Pays as much of a claim as the debtor's free money covers, and returns that sum."""
    with unit_of_work.begin(cause) as work:
        amount = min(claim.unpaid, funds.balance_of(claim.debtor_id).free)
        memo = f"Погашение задолженности № {claim.pk}"
        work.credit(claim.creditor_id, funds.account_key(claim.debtor_id), amount, memo)
    return amount


REVERSAL_TYPES = {
    SETTLEMENT: ReversalType(
        "Оплата и неустойка вернутся, а договор снова станет действующим, с новыми сроками. "
        "Что фирма уже вывела, заплатит клиринговый центр, и это станет ее долгом.",
        _describe_settlement,
        _reverse_settlement,
    ),
    PENALTY: ReversalType(
        "Неустойка вернется, а позиция снова будет ждать решения.",
        _describe_penalty,
        _reverse_penalty,
    ),
}
