"""What every handler of the futures' documents shares."""

from collections.abc import Sequence

from portal.documents.issuing import notices
from portal.documents.kinds import Answer, Case, Handler
from wheatfutures.documents.fields import CONTRACT
from wheatfutures.models import Contract, DeliveryCalendar, Firm
from wheatfutures.powers import SETTLE
from wheatfutures.rules.accounts import NOT_A_FIRM
from wheatfutures.rules.listing import NOT_LISTED
from wheatfutures.services import unit_of_work


class FuturesHandler(Handler):
    """The base of the futures' handlers. Unless it only checks, it holds the futures' lock.

    Each document is written by `execute` as soon as it is applied, so the next `check` finds it in
    the database.
    """

    done = "Документ исполнен."

    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        if not dry:
            unit_of_work.lock()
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
    """Returns the contract that the document names, and adds an error if it is not listed."""
    code = CONTRACT.get(case.values)
    contract = Contract.objects.filter(code=code).first() if code else None
    if code and not contract:
        case.errors.append(NOT_LISTED(CONTRACT.name, found=code))
    return contract


def firm_of(case: Case) -> Firm | None:
    """Returns the firm that sends the document for itself, or adds an error for anyone else."""
    is_own = case.actor.sender in case.actor.principals(SETTLE)
    firm = Firm.objects.filter(pk=case.actor.sender.pk).first() if is_own else None
    if firm is None:
        case.errors.append(NOT_A_FIRM())
    return firm
