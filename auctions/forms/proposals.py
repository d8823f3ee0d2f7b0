"""Staff's forms for deciding on a proposal and for setting its start prices."""

from typing import Any

from django import forms

from auctions.documents.proposals import PRICE
from auctions.forms.fields import TextField
from auctions.models import Proposal
from auctions.services import pricing, proposal_decisions
from portal.parties.models import Person
from portal.web.forms import ActionForm, NumberField


class ApproveProposalForm(ActionForm):
    """Agrees to hold an auction on a day off (3.1.6)."""

    def __init__(self, *sent: Any, proposal: Proposal) -> None:
        super().__init__(*sent)
        self.proposal = proposal

    def act(self, person: Person) -> None:
        proposal_decisions.approve(self.proposal.pk)


class DeclineProposalForm(ApproveProposalForm):
    """Declines a proposal, and asks for the technical ground where no other is left (3.1.5)."""

    reason = TextField("Причина", help_text="Заказчик получит ее в подписанном уведомлении.")
    is_technical = forms.BooleanField(
        label="Провести аукцион технически невозможно",
        required=False,
        help_text="Отказать из-за нерабочего дня уже нельзя: остается только это основание.",
    )

    def __init__(self, *sent: Any, proposal: Proposal) -> None:
        super().__init__(*sent, proposal=proposal)
        if not proposal_decisions.needs_technical_ground(proposal):
            del self.fields["is_technical"]

    def act(self, person: Person) -> None:
        given = self.cleaned_data
        proposal_decisions.decline_by_staff(
            self.proposal.pk, given["reason"], is_technical=given.get("is_technical", False)
        )


class StartPriceForm(ApproveProposalForm):
    """Enters the start price that the proposal's rule gives (Appendix 1, item 16)."""

    price = NumberField(PRICE, label="Стартовая цена, ₽ за тонну")

    def act(self, person: Person) -> None:
        pricing.set_price(self.proposal.pk, self.cleaned_data["price"])


class NextStartPriceForm(StartPriceForm):
    """Sets the start price of the next auction of a series."""

    reason = TextField("Основание", help_text="Заказчик получит его в подписанном уведомлении.")

    def act(self, person: Person) -> None:
        given = self.cleaned_data
        pricing.set_next_price(self.proposal.pk, given["price"], given["reason"], person)
