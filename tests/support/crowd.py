"""Many bidders in a running sandbox."""

import json
import subprocess
import sys

from tests.support.running import environment


def enrol(portal, count):
    """Their tokens."""
    env = environment(CABINET_DATA=str(portal.data), DJANGO_SETTINGS_MODULE="portal.settings")
    command = [sys.executable, "-m", __name__, str(count)]
    return json.loads(subprocess.run(command, env=env, check=True, stdout=subprocess.PIPE).stdout)


def _enrol_one(number):
    from auctions.models import Participant
    from portal.parties import mandates, tokens
    from portal.parties.models import Mandate, Organisation, Person
    from portal.sandbox.seeding import FIRST_DAY, LAST_DAY

    code = f"{number:012}"
    organisation = Organisation.objects.create(name=f"Участник {number}", inn=code, code=code)
    person = Person.objects.create(username=f"bidder{number}")
    terms = {"powers": ["auctions.bid"], "valid_from": FIRST_DAY, "valid_until": LAST_DAY}
    mandates.give(Mandate(organisation=organisation, person=person, **terms))
    Participant.objects.create(organisation=organisation, email="bidder@sandbox.example")
    return tokens.issue(person, organisation, "Робот")


if __name__ == "__main__":
    import django

    django.setup()
    print(json.dumps([_enrol_one(number) for number in range(1, int(sys.argv[1]) + 1)]))
