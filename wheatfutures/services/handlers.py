"""What every handler of the futures' documents shares."""

from collections.abc import Sequence

from portal.documents.issuing import notices
from portal.documents.kinds import Answer, Case, Handler
from portal.formats.problems import Rule
from wheatfutures.models import Contract, DeliveryCalendar, Firm
from wheatfutures.powers import SETTLE
from wheatfutures.services import till

NOT_LISTED = Rule("futures.not_listed", "Торги контрактом {found} не объявлены.", "п. 3.1")
NOT_A_FIRM = Rule(
    "futures.not_a_firm", "Документ подает расчетная фирма от своего имени.", "п. 1.2"
)


class FuturesHandler(Handler):
    """Outside a dry run each document is written as soon as it is applied."""

    done = "Документ исполнен."

    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        if not dry:
            till.lock()
        self.dry, self.calendar = dry, DeliveryCalendar.load()

    def apply(self, case: Case) -> None:
        if not self.dry:
            self.execute(case)

    def execute(self, case: Case) -> None:
        raise NotImplementedError

    def save(self) -> None:
        """Nothing is left to write."""

    def answer(self, case: Case) -> Answer:
        return notices.answer(case, self.done)


def contract_of(case: Case) -> Contract | None:
    code = case.values.get("contract")
    found = Contract.objects.filter(code=code).first() if code else None
    if code and not found:
        case.errors.append(NOT_LISTED("contract", found=code))
    return found


def firm_of(case: Case) -> Firm | None:
    is_own = case.actor.sender in case.actor.principals(SETTLE)
    found = Firm.objects.filter(pk=case.actor.sender.pk).first() if is_own else None
    if found is None:
        case.errors.append(NOT_A_FIRM())
    return found
