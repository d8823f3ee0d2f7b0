"""What this app adds to the checklist for setting up an installation."""

from portal.banking.reminders import can_pay
from portal.web.checklist import SetupStep
from wheatfutures import REGULATION
from wheatfutures.models import Contract, Elevator, Firm

_PART = "Фьючерсы на пшеницу"

STEPS = (
    SetupStep(
        50,
        _PART,
        "Добавьте счет для фьючерсов",
        "Отдельный от счетов клиринга, с городом банка.",
        "bank-accounts",
        lambda: can_pay(REGULATION),
    ),
    SetupStep(
        51,
        _PART,
        "Добавьте расчетную фирму",
        "Ее банковские реквизиты подтверждает второй работник.",
        "futures-firm-edit",
        lambda: Firm.objects.exclude(bank_account="").exists(),
    ),
    SetupStep(
        52,
        _PART,
        "Добавьте элеватор",
        "На нем проходит поставка.",
        "futures-elevator",
        lambda: Elevator.objects.exists(),
    ),
    SetupStep(
        53,
        _PART,
        "Объявите торги контрактом",
        "После этого каждый рабочий день загружайте его итоги.",
        "futures-desk",
        lambda: Contract.objects.exists(),
    ),
)
