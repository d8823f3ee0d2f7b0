"""Carries out staff's decisions on petitions (2.13.5, 3.6.11, 8.6.7)."""

from django.db import transaction

from auctions.models import Petition
from auctions.rules.commodities import UNLISTED
from auctions.rules.petitions import DECIDED
from auctions.services import commodities, fees, messages, pricing, scheduling
from portal.documents.issuing import signing
from portal.documents.models import Status
from portal.formats.problems import Refusal
from portal.parties.models import Person
from portal.workdays import clock


@transaction.atomic
def decide(petition_id: int, answer: str, by: Person, *, is_upheld: bool) -> None:
    """Records the decision, notifies those whom it concerns and concludes the petition's document.

    Upholding it voids the contract or changes the specification, whichever it asked for.
    """
    scheduling.lock()
    petition = Petition.objects.get(pk=petition_id)
    if petition.decided_at:
        raise Refusal(DECIDED())
    petition.decided_at, petition.by = clock.now(), by
    petition.is_upheld, petition.answer = is_upheld, answer
    petition.save()
    if contract := petition.contract:
        fees.settle(contract.pk)
        verdict = (
            f"{contract} {'признан незаключенным' if contract.is_void else 'остается в силе'}."
        )
        recipients = [contract.winner, contract.customer]
    elif petition.commodity:
        if is_upheld:
            _change_specification(petition, by)
        verdict = f"Предложение {'принято' if is_upheld else 'отклонено'}."
        recipients = [petition.participant]
    else:
        verdict = f"Конфликтная ситуация {'подтвердилась' if is_upheld else 'не подтвердилась'}."
        recipients = [petition.participant]
    for recipient in recipients:
        messages.notify(recipient, str(petition), f"{verdict} {answer}")
    if contract and is_upheld:
        pricing.reprice_after_voiding(contract)
    document = petition.document
    document.status, document.decided_at = Status.EXECUTED, petition.decided_at
    document.result = {**(document.result or {}), "upheld": is_upheld}
    signing.conclude([document])


def _change_specification(petition: Petition, by: Person) -> None:
    since = commodities.first_day_with_notice()
    if not petition.is_exclusion:
        commodities.admit(petition.commodity, petition.circumstances, since, by)
    elif listed := commodities.find_listed(petition.commodity):
        commodities.exclude(listed, since, by)
    else:
        raise Refusal(UNLISTED())
