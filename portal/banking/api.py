"""Serialises claims for the REST routes of contracts and sales."""

from collections.abc import Callable
from typing import Any, cast

from rest_framework import serializers

from portal.banking.models import Claim


class ClaimSerializer(serializers.Serializer[Claim]):
    id = serializers.IntegerField()
    type = serializers.ChoiceField(Claim.Type.choices)
    debtor = serializers.CharField(source="debtor.code")
    creditor = serializers.CharField(source="creditor.code")
    amount = serializers.DecimalField(max_digits=None, decimal_places=2)
    unpaid = serializers.DecimalField(max_digits=None, decimal_places=2)
    ground = serializers.CharField()


def claims_about(
    serializer: serializers.Serializer[Any],
    book: str,
    subject: Any,
    references: Callable[[Any], list[str]],
) -> Any:
    """Returns the serialised claims about one subject, such as a contract.

    `references` gives a subject's references in the ledger. The claims of a whole page are read in
    one query, and kept in the serializer's context.
    """
    if "claims" not in (context := cast(dict[str, Any], serializer.context)):
        page = serializer.parent.instance if serializer.parent else [subject]
        page_references = [reference for each in page or () for reference in references(each)]
        context["claims"] = list(Claim.objects.about(book, *page_references))
    claims = [each for each in context["claims"] if each.reference in references(subject)]
    return [ClaimSerializer(each).data for each in claims]
