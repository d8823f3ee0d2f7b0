"""On whose authority a document stands."""

from collections.abc import Sequence
from datetime import datetime

from portal.crypto.cms import Signed
from portal.crypto.models import PersonalCertificate
from portal.crypto.trust import Trust
from portal.documents.kinds import Kind
from portal.documents.unpacking import Item
from portal.formats.problems import Problem, Refusal, Rule, quoted
from portal.parties.actors import Actor, actors_of
from portal.parties.models import Organisation, Person
from portal.workdays import clock

UNSIGNED = Rule(
    "signature.missing",
    "Этот документ принимается только с электронной подписью. Подпишите файл и отправьте снова.",
)
NO_MANDATE = Rule(
    "signature.no_mandate",
    "У владельца сертификата {subject} нет действующей доверенности на отправку этого документа.",
)


def needs_signature(kind: Kind, sender: Organisation) -> bool:
    return kind.signed and not sender.signature_waived


class Signers:
    """Judges the signatures of one submission, looking each certificate up once."""

    def __init__(self, moment: datetime) -> None:
        self._trust, self._day = Trust(moment), clock.day_of(moment)
        self._owners: dict[str, PersonalCertificate | Problem] = {}
        self._actors: dict[Person, list[Actor]] = {}

    def authority(
        self, signed: Signed, kind: Kind, sender: Organisation | None
    ) -> tuple[PersonalCertificate, list[Actor]]:
        """The first signer who may send this kind, and for whom. One is enough."""
        problems = []
        for signer in signed.signers:
            if signer.fingerprint not in self._owners:
                try:
                    self._owners[signer.fingerprint] = self._trust.owner(signer, signed.enclosed)
                except Refusal as refusal:
                    self._owners[signer.fingerprint] = refusal.problem
            owner = self._owners[signer.fingerprint]
            if isinstance(owner, Problem):
                problems.append(owner)
                continue
            actors = [
                actor
                for actor in self._actors_of(owner.person)
                if actor.holds(*kind.powers) and sender in (None, actor.organisation)
            ]
            if actors:
                return owner, actors
            problems.append(NO_MANDATE(subject=quoted(signer.subject)))
        raise Refusal(problems[0])

    def sender_of(self, items: Sequence[Item]) -> Actor:
        """Who sent a file that came with nothing but its signatures to say so."""
        problems = []
        for item in items:
            if item.kind is None:
                problems.append(item.content.locate(item.content.errors[0]))
            elif item.signed is None:
                problems.append(UNSIGNED())
            else:
                try:
                    _, actors = self.authority(item.signed, item.kind, None)
                except Refusal as refusal:
                    problems.append(refusal.problem)
                    continue
                if len(actors) == 1:
                    return actors[0]
                return item.kind.handler.choose_sender(item.kind, item.content, actors)
        raise Refusal(problems[0])

    def _actors_of(self, person: Person) -> list[Actor]:
        if person not in self._actors:
            self._actors[person] = actors_of(person, self._day)
        return self._actors[person]
