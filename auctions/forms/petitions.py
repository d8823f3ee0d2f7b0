"""Staff's form for deciding a petition."""

from typing import Any

from django import forms

from auctions.forms.fields import TextField
from auctions.models import Petition
from auctions.services import petitions
from portal.parties.models import Person
from portal.web.forms import ActionForm


class PetitionDecisionForm(ActionForm):
    """Upholds or rejects a petition, in the words that suit its subject."""

    verdict = forms.ChoiceField(label="Решение", widget=forms.RadioSelect)
    answer = TextField("Результаты проверки и принятые меры", 4000)

    def __init__(self, *sent: Any, petition: Petition) -> None:
        super().__init__(*sent)
        self.petition, verdict = petition, self.fields["verdict"]
        assert isinstance(verdict, forms.ChoiceField)
        verdict.choices = [("yes", petition.verdicts[True]), ("no", petition.verdicts[False])]

    def act(self, person: Person) -> None:
        data = self.cleaned_data
        petitions.decide(
            self.petition.pk, data["answer"], person, is_upheld=data["verdict"] == "yes"
        )
