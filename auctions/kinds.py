"""Puts the auctions' documents into the portal's pipeline."""

from auctions import REGULATION
from auctions.documents.letters import (
    COMMODITY_REQUEST,
    CONFLICT,
    DELIVERY,
    EXPLANATION,
    VOID_REQUEST,
)
from auctions.documents.proposals import BLANKS, PROPOSAL
from auctions.powers import BID, PROPOSE
from auctions.reports import extracts
from auctions.services import assistants
from auctions.services.aftermath import Deliveries, Petitions
from auctions.services.inquiries import Explanations
from auctions.services.proposals import Proposals
from portal.documents import kinds
from portal.formats.table import Layout

for format, blank in BLANKS.items():
    kinds.register(
        kinds.Kind(
            format,
            REGULATION,
            powers=(PROPOSE,),
            handler=Proposals,
            # The other two carry the proposal's number, not one of their own.
            number_field="number" if format is PROPOSAL else "",
            sealed=False,
            layout=Layout(format, ("commodity", "lots")) if format is PROPOSAL else None,
            blank=blank,
            assistant=assistants.ProposalAssistant(),
            result=kinds.ResultLink(
                "proposal_id", "Номер предложения на бирже", "auction-proposal"
            ),
        )
    )

kinds.register(
    kinds.Kind(
        DELIVERY,
        REGULATION,
        powers=(PROPOSE,),
        handler=Deliveries,
        sealed=False,
        layout=Layout(DELIVERY, ("contract", "delivered")),
        assistant=assistants.ContractAssistant(),
        result=kinds.ResultLink("contract_id", "Номер договора", "auction-contract"),
    )
)

for format, powers, assistant in (
    (VOID_REQUEST, (BID, PROPOSE), assistants.VoidRequestAssistant()),
    (CONFLICT, (BID, PROPOSE), assistants.ConflictAssistant()),
    (COMMODITY_REQUEST, (PROPOSE,), kinds.Assistant()),
):
    kinds.register(
        kinds.Kind(
            format,
            REGULATION,
            powers=powers,
            handler=Petitions,
            # 8.6.2: a bidder's sign-in is its signature.
            signed=BID not in powers,
            sealed=False,
            deferred=True,
            assistant=assistant,
            result=kinds.ResultLink("petition_id", "Номер обращения", "auction-petition"),
        )
    )

kinds.register(
    kinds.Kind(
        EXPLANATION,
        REGULATION,
        powers=(BID, PROPOSE),
        handler=Explanations,
        signed=False,
        sealed=False,
        assistant=assistants.ExplanationAssistant(),
    )
)

for form in (extracts.BIDS, extracts.CONTRACTS):
    kinds.register_outgoing(form.code, form.title)
