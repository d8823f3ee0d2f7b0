"""Creates the sample organisations and people, and the files that let programs act as them."""

import json
import secrets
from datetime import date
from pathlib import Path
from typing import Any

from django.conf import settings

from portal.crypto import issuing, keyring
from portal.crypto.certificates import Identity
from portal.crypto.models import Authority, PersonalCertificate
from portal.data_folder import write_private
from portal.market.models import Rate
from portal.parties import mandates, tokens
from portal.parties.actors import Actor, actors_of
from portal.parties.models import Mandate, Organisation, Person
from portal.parties.powers import VIEW, Power
from portal.sandbox import sample_data
from portal.wiring.registry import registry
from portal.workdays import clock

FIRST_DAY, LAST_DAY = date(2013, 1, 1), date(2050, 12, 31)
VALIDITY = (clock.at(FIRST_DAY), clock.at(LAST_DAY, 23, 59))
INVENTED_RATES = {
    Rate.Name.FEE: "0.06",
    Rate.Name.SETTLEMENT: "1",
    Rate.Name.PROVISION: "5",
    Rate.Name.DELIVERY: "30",
}


def folder() -> Path:
    return settings.DATA_FOLDER / "sandbox"


def populate(suite: str) -> None:
    """Fills a new sandbox with its authority, the portal's key, rates, organisations and people."""
    folder().mkdir(mode=0o700, parents=True, exist_ok=True)
    authority = issuing.issue("Учебный удостоверяющий центр", suite, VALIDITY, authority=True)
    Authority.objects.create(**_stored(authority))
    portal = issuing.issue("Учебная товарная биржа", suite, VALIDITY, authority)
    keyring.rotate_to(portal)
    write_private(folder() / "ca.pem", authority.certificate.pem)
    write_private(folder() / "portal.pem", portal.certificate.pem)
    Rate.objects.bulk_create(
        Rate(name=name, valid_from=FIRST_DAY, value=value) for name, value in INVENTED_RATES.items()
    )
    organisations = {
        key: Organisation.objects.create(**fields, signature_waived=True)
        for key, fields in sample_data.parties()["organisations"].items()
    }
    accounts = {
        role: _account(role, each["name"], organisations[each["of"]], authority, suite)
        for role, each in sample_data.parties()["people"].items()
    }
    listing = {"ca": "ca.pem", "portal_certificate": "portal.pem", "accounts": accounts}
    write_private(
        folder() / "accounts.json", json.dumps(listing, indent=2, ensure_ascii=False).encode()
    )


def _stored(identity: Identity) -> dict[str, Any]:
    certificate = identity.certificate
    return {"der": certificate.der, "fingerprint": certificate.fingerprint, "added_at": clock.now()}


def _account(
    role: str, name: str, organisation: Organisation, authority: Identity, suite: str
) -> dict[str, Any]:
    password = secrets.token_hex(6)
    # The .example domain is reserved, so a sandbox's mail reaches nobody.
    person = Person(username=role, full_name=name, email=f"{role}@sandbox.example")
    person.is_staff = organisation.is_operator
    person.set_password(password)
    person.save()
    identity = issuing.issue(name, suite, VALIDITY, authority)
    approved = PersonalCertificate.Status.APPROVED
    PersonalCertificate.objects.create(person=person, status=approved, **_stored(identity))
    write_private(folder() / f"{role}.pem", identity.certificate.pem)
    write_private(folder() / f"{role}.key", identity.key.to_pem())
    return {
        "login": role,
        "password": password,
        "token": tokens.issue(person, organisation, "Учебный токен"),
        "certificate": f"{role}.pem",
        "key": f"{role}.key",
        "organisation": {key: getattr(organisation, key) for key in ("name", "inn", "code")},
    }


def give_mandates() -> None:
    """Gives the sample people their mandates.

    It runs at every start, so that an older sandbox gains the powers of a newer regulation.
    """
    parties, people, organisations = sample_data.parties(), {}, {}
    for role, each in parties["people"].items():
        person = Person.objects.filter(username=role, is_staff=False).first()
        organisation = Organisation.objects.filter(
            code=parties["organisations"][each["of"]]["code"]
        ).first()
        if person and organisation:
            people[role], organisations[role] = person, organisation
            granted = [VIEW, *registry.sandbox_powers[role]]
            _ensure(f"У-{role}", granted, organisation=organisation, person=person)
    for (principal, agent), powers in registry.sandbox_delegations.items():
        if principal in organisations and agent in organisations:
            number = f"У-{principal}-{agent}"
            parent = _ensure(
                number,
                powers,
                organisation=organisations[principal],
                agent=organisations[agent],
                may_delegate=True,
            )
            _ensure(
                f"{number}-1",
                powers,
                organisation=organisations[agent],
                person=people[agent],
                parent=parent,
            )


def _ensure(number: str, powers: list[Power], **terms: Any) -> Mandate:
    codes = [power.code for power in powers]
    same = Mandate.objects.filter(number=number, organisation=terms["organisation"])
    if same.update(powers=codes):
        return same.earliest("id")
    return mandates.give(
        Mandate(number=number, powers=codes, valid_from=FIRST_DAY, valid_until=LAST_DAY, **terms)
    )


def actors() -> dict[str, Actor]:
    """Returns the actor of each sample person, by login."""
    people, today = (
        Person.objects.filter(username__in=sample_data.parties()["people"]),
        clock.today(),
    )
    return {each.username: found[0] for each in people if (found := actors_of(each, today))}
