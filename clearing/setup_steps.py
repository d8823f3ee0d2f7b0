"""What this app adds to the checklist for setting up an installation."""

from clearing import REGULATION
from clearing.models import Member
from portal.banking.reminders import can_pay
from portal.market.setup_steps import PART
from portal.web.checklist import SetupStep

STEPS = (
    SetupStep(
        31,
        PART,
        "Добавьте клиринговый счет",
        "С городом банка. Счет появится, когда его подтвердит второй работник.",
        "bank-accounts",
        lambda: can_pay(REGULATION),
    ),
    SetupStep(
        32,
        PART,
        "Допустите участника к клирингу",
        "Его банковские реквизиты тоже подтверждает второй работник.",
        "clearing-members",
        lambda: Member.objects.exclude(bank_account="").exists(),
    ),
)
