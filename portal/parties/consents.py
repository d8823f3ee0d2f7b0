"""Consents to the processing of personal data (OTC registry rules, 3.10 and Appendix 04)."""

from datetime import date, timedelta

from django.db.models import Q, QuerySet

from portal.parties.models import Consent, Mandate, Organisation, Person

NOTICE = timedelta(days=30)


def withdraw(consent: Consent, asked_on: date) -> None:
    consent.withdrawn_from = asked_on + NOTICE
    consent.save()


def missing(organisation: Organisation, day: date) -> QuerySet[Person]:
    """Returns the organisation's representatives who have no consent in force.

    A consent that was given for another organisation counts.
    """
    in_force = Consent.objects.filter(
        Q(withdrawn_from=None) | Q(withdrawn_from__gt=day), given_on__lte=day
    )
    mandated = Mandate.objects.in_force(day).filter(organisation=organisation)
    return Person.objects.filter(pk__in=mandated.values("person")).exclude(consents__in=in_force)
