"""The auctions' kinds of document, each with who may send it and its handler."""

from functools import partial

from auctions import REGULATION
from auctions.documents.deliveries import DELIVERY
from auctions.documents.explanations import EXPLANATION
from auctions.documents.petitions import COMMODITY_REQUEST, CONFLICT, VOID_REQUEST
from auctions.documents.proposals import BLANKS, PROPOSAL
from auctions.handlers import form_hooks
from auctions.handlers.deliveries import DeliveryHandler
from auctions.handlers.explanations import ExplanationHandler
from auctions.handlers.petitions import PetitionHandler
from auctions.handlers.proposals import ProposalHandler
from auctions.powers import BID, PROPOSE
from auctions.reports import extracts
from portal.documents.kinds import Kind, OutgoingKind, ResultLink
from portal.formats.reading.tables.table import Layout

_of_auctions = partial(Kind, regulation=REGULATION, sealed=False)
_proposal = partial(
    _of_auctions,
    powers=(PROPOSE,),
    handler=ProposalHandler,
    form_hooks=form_hooks.ProposalFormHooks(),
    result=ResultLink("proposal_id", "Номер предложения на бирже", "auction-proposal"),
)
_petition = partial(
    _of_auctions,
    handler=PetitionHandler,
    deferred=True,
    result=ResultLink("petition_id", "Номер обращения", "auction-petition"),
)

KINDS = [
    _proposal(
        PROPOSAL,
        number_field="number",
        layout=Layout(PROPOSAL, ("commodity", "lots")),
        blank=BLANKS[PROPOSAL],
    ),
    # A withdrawal and a change carry the proposal's number, not one of their own.
    *(_proposal(format, blank=blank) for format, blank in BLANKS.items() if format is not PROPOSAL),
    _of_auctions(
        DELIVERY,
        powers=(PROPOSE,),
        handler=DeliveryHandler,
        layout=Layout(DELIVERY, ("contract", "delivered")),
        form_hooks=form_hooks.ContractFormHooks(),
        result=ResultLink("contract_id", "Номер договора", "auction-contract"),
    ),
    # What a bidder may send needs no signature, since its sign-in stands for one (8.6.2).
    _petition(
        VOID_REQUEST,
        powers=(BID, PROPOSE),
        signed=False,
        form_hooks=form_hooks.VoidRequestFormHooks(),
    ),
    _petition(
        CONFLICT, powers=(BID, PROPOSE), signed=False, form_hooks=form_hooks.ConflictFormHooks()
    ),
    _petition(COMMODITY_REQUEST, powers=(PROPOSE,)),
    _of_auctions(
        EXPLANATION,
        powers=(BID, PROPOSE),
        handler=ExplanationHandler,
        signed=False,
        form_hooks=form_hooks.ExplanationFormHooks(),
    ),
]

OUTGOING_KINDS = [
    OutgoingKind(form.code, form.title) for form in (extracts.BIDS, extracts.CONTRACTS)
]
