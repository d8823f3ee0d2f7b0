"""Taking back a settlement, a penalty or a credit, by new entries in the ledger."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal

from django.urls import reverse

from portal.banking import claims, reversals, treasury
from portal.banking.models import Claim, Payment, Payout, Reversal
from portal.banking.reversals import NOTHING_TO_REVERSE, Outcome, ReversalType, Subject
from portal.formats.problems import Refusal, Rule
from portal.formats.values.formatting import moment, money
from portal.formats.values.spelling import show_date
from portal.workdays import clock
from wheatfutures import REGULATION
from wheatfutures.models import Default, Firm, Sale
from wheatfutures.reports import issuing
from wheatfutures.rules.settlement import BUYER, CENTRE, SELLER, SIDES, Item, Line
from wheatfutures.services import accounts, funds, messages, schedule, settling, till
from wheatfutures.services.till import Till

SETTLEMENT, PENALTY = "futures.settlement", "futures.penalty"

REPAID_BY_ITSELF = Rule(
    "futures.claim.automatic", "Долг клиринговому центру погашается сам, из первых же поступлений."
)


@contextmanager
def _claiming(opened: Till, firms: set[int], ground: str, reference: str = "") -> Iterator[None]:
    """What a firm no longer has, the clearing centre pays in its stead and claims from it."""
    before = {each: opened.debt(each) for each in firms}
    yield
    for firm_id, debt in before.items():
        claims.record(
            REGULATION,
            Claim.Type.PAID_OUT,
            opened.debt(firm_id) - debt,
            debtor=firm_id,
            creditor=opened.operator_id,
            ground=ground,
            reference=reference,
        )


def _stop_payouts(opened: Till, firm_id: int, amount: Decimal) -> None:
    """Withdrawals that have not gone to the bank, the newest first, until that much is free."""
    unsent = Payout.objects.unsent().open().filter(book=REGULATION, payee=firm_id)
    for payout in unsent.exclude(document=None).order_by("-id"):
        if opened.lacking(firm_id, amount):
            reason = "Деньги нужны для сторно."
            treasury.take_back(opened, payout, funds.account_key(firm_id), reason)
            text = f"{reason} Остаток можно вывести новым поручением."
            messages.tell(
                Firm.objects.get(pk=firm_id),
                f"Отменена выплата {payout} на {money(payout.amount)} ₽",
                text,
            )


def _describe_settlement(id: int) -> Subject:
    sale = Sale.objects.get(pk=id)
    page = reverse("futures-sale", args=[sale.number])
    return Subject(REGULATION, f"Сторно расчетов по договору № {sale.number}", page, sale.number)


def _reverse_settlement(reversal: Reversal) -> Outcome:
    with till.opened(reversals.cause(reversal)) as opened:
        sale = Sale.objects.whole().get(pk=reversal.target)
        if not sale.outcome:
            raise Refusal(NOTHING_TO_REVERSE())
        firms = {sale.section(side).firm_id for side in SIDES}
        opened.touched |= firms
        with _claiming(opened, firms, f"{reversal.subject}.", sale.number):
            _move_back(opened, sale)
        for firm in dict.fromkeys(sale.section(side).firm for side in SIDES):
            issuing.results(firm, [sale], is_reversal=True)
        was = f"«{sale.outcome_text}» (п. {sale.outcome})"
        _reopen(sale, opened)
    schedule.plan_today()
    text = (
        f"Отменен итог {was}. Договор снова действует, его сроки считаются заново с "
        f"{show_date(sale.timetable(opened.calendar).pairing_day)}. "
        "Уведомления о результатах и об урегулировании нужно подать снова."
    )
    return Outcome(firms, text)


def _move_back(opened: Till, sale: Sale) -> None:
    lines = sale.lines
    if claim := settling.goods_claim(sale):
        lines.append(Line(Item.PRICE, BUYER, SELLER, claim.repaid))
        claims.cancel(claim, claim.amount, "расчеты сторнированы.")
    for item, payer, payee, amount in lines[::-1]:
        memo = f"Сторно: {item.lower()} по договору № {sale.number}"
        if payee not in (payer, CENTRE):
            _stop_payouts(opened, sale.section(payee).firm_id, amount)
        opened.transfer(sale, payee, payer, amount, memo)
    if sale.paid_at:
        _stop_payouts(opened, sale.buyer.firm_id, sale.value)
        opened.lend(sale.buyer.firm_id, sale.value)
        opened.earmark(sale, sale.value)


def _reopen(sale: Sale, opened: Till) -> None:
    sale.outcome, sale.settled_at, sale.stored_lines, sale.award = "", None, [], None
    sale.reopened_on = sale.timetable(opened.calendar).counts_on(clock.now())
    sale.last_void_notice = max((each.pk for each in sale.notices.all()), default=0)
    sale.cancelled_on = sale.kept_pairing_day = None
    sale.times_reopened += 1
    sale.save()


def _describe_penalty(id: int) -> Subject:
    found = Default.objects.get(pk=id)
    title = f"Сторно решения о позиции по {found.contract}, раздел {found.section.code}"
    return Subject(REGULATION, title, reverse("futures-firm", args=[found.section.firm_id]))


def _reverse_penalty(reversal: Reversal) -> Outcome:
    with till.opened(reversals.cause(reversal)) as opened:
        default = Default.objects.get(pk=reversal.target)
        if not default.decided_at:
            raise Refusal(NOTHING_TO_REVERSE())
        firm_id, penalty = default.section.firm_id, default.penalty
        _stop_payouts(opened, firm_id, -penalty)
        with _claiming(opened, {firm_id}, f"{reversal.subject}."):
            move = opened.credit if penalty > 0 else opened.charge
            move(
                firm_id,
                opened.house(CENTRE),
                abs(penalty),
                f"Сторно неустойки по {default.contract}",
            )
        default.decided_at, default.by, default.penalty, default.reason = None, None, Decimal(0), ""
        default.save()
    moved = f"{'Фирме возвращено' if penalty >= 0 else 'С фирмы списано'} {money(abs(penalty))} ₽."
    return Outcome([firm_id], f"{moved} Обеспечение заблокировано до нового решения.")


def uncredit(payment: Payment, cause: str) -> int:
    firm = Firm.objects.get(organisation__code=payment.credited_to)
    memo = f"Сторно зачисления по платежу {payment}"
    with till.opened(cause) as opened:
        with opened.counting_for(payment.day):
            left = payment.amount
            for sale in accounts.named_purchases(payment, firm):
                opened.earmark(sale, -(part := min(left, opened.earmarked(sale))))
                left -= part
        _stop_payouts(opened, firm.pk, payment.amount)
        with _claiming(opened, {firm.pk}, f"{memo}."):
            _unpay(opened, firm, payment)
            # Outside the payment's day, or the loan would pass for money that came in time.
            opened.lend(firm.pk, payment.amount)
        with opened.counting_for(payment.day):
            opened.charge(firm.pk, opened.house(treasury.UNCLEAR), payment.amount, memo)
    return firm.organisation_id


def _unpay(opened: Till, firm: Firm, payment: Payment) -> None:
    """Takes what is lacking from the purchases paid since, unless their wheat is delivered."""
    paid = Sale.objects.open().filter(buyer__firm=firm, paid_at__gte=payment.arrived_at).whole()
    named = accounts.sale_numbers(payment)
    for sale in sorted(paid.order_by("paid_at", "id"), key=lambda each: each.number not in named):
        if (lacking := opened.lacking(firm.pk, payment.amount)) and not sale.reported_delivery():
            with opened.counting_for(payment.day):
                opened.earmark(sale, -min(lacking, sale.value))
            sale.paid_at = None
            sale.save(update_fields=["paid_at"])
            for side, advice in (
                (BUYER, f"Срок оплаты — {moment(sale.pay_by(opened.calendar))}."),
                (SELLER, "Не передавайте товар до нового извещения об оплате."),
            ):
                text = f"Зачисление платежа покупателю сторнировано. {advice}"
                messages.tell(sale.section(side).firm, f"{sale} больше не оплачен", text)


def require_closable(claim: Claim) -> None:
    if claim.creditor.is_operator:
        raise Refusal(REPAID_BY_ITSELF())


def collect(claim: Claim, cause: str) -> Decimal:
    with till.opened(cause) as opened:
        amount = min(claim.unpaid, funds.standing(claim.debtor_id).free)
        memo = f"Погашение задолженности № {claim.pk}"
        opened.credit(claim.creditor_id, funds.account_key(claim.debtor_id), amount, memo)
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
