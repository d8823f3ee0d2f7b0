"""What participants write besides proposals: delivery reports (5.5), and petitions."""

from django.db import transaction

from auctions.models import Petition
from auctions.rules import commodities
from auctions.rules.petitions import (
    DECIDED,
)
from auctions.services import fees, messages, pricing, scheduling
from auctions.services.commodities import admit, exclude, find_listed, first_day_with_notice
from portal.documents.issuing import signing
from portal.documents.models import Status
from portal.formats.problems import Refusal
from portal.parties.models import Person
from portal.workdays import clock


@transaction.atomic
def decide(petition_id: int, answer: str, by: Person, *, is_upheld: bool) -> None:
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
        told = [contract.winner, contract.customer]
    elif petition.commodity:
        if is_upheld:
            _change_specification(petition, by)
        verdict = f"Предложение {'принято' if is_upheld else 'отклонено'}."
        told = [petition.participant]
    else:
        verdict = f"Конфликтная ситуация {'подтвердилась' if is_upheld else 'не подтвердилась'}."
        told = [petition.participant]
    for each in told:
        messages.notify(each, str(petition), f"{verdict} {answer}")
    if contract and is_upheld:
        pricing.reprice_after_voiding(contract)
    document = petition.document
    document.status, document.decided_at = Status.EXECUTED, petition.decided_at
    document.result = {**(document.result or {}), "upheld": is_upheld}
    signing.conclude([document])


def _change_specification(petition: Petition, by: Person) -> None:
    since = first_day_with_notice()
    if not petition.is_exclusion:
        admit(petition.commodity, petition.circumstances, since, by)
    elif listed := find_listed(petition.commodity):
        exclude(listed, since, by)
    else:
        raise Refusal(commodities.UNLISTED())
