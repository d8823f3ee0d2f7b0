"""Finding the signer on whose authority a document is sent."""

from collections.abc import Sequence
from datetime import datetime

from portal.crypto import strength, trust
from portal.crypto.cms import Signed
from portal.crypto.models import PersonalCertificate
from portal.documents.intake.items import Item
from portal.documents.kinds import Kind
from portal.formats.problems import Refusal, Rule, quoted
from portal.parties.actors import Actor, actors_of
from portal.parties.models import Organisation
from portal.workdays import clock

UNSIGNED = Rule(
    "signature.missing",
    "Этот документ принимается только с электронной подписью. Подпишите файл и отправьте снова.",
)
ADAPTED = Rule(
    "signature.adapted",
    "Таблица прочитана по вашему сопоставлению, и подпись под файлом не покрывает всего, что будет "
    "зарегистрировано. Подпишите документы, которые портал из нее составил: их выдает страница "
    "проверки файла или POST /api/v1/conversions/.",
)
NO_MANDATE = Rule(
    "signature.no_mandate",
    "У владельца сертификата {subject} нет действующей доверенности на отправку этого документа.",
)


def needs_signature(kind: Kind, sender: Organisation) -> bool:
    return kind.signed and not sender.signature_waived


def authorised_signer(
    signed: Signed, kind: Kind, moment: datetime, sender: Organisation | None = None
) -> tuple[PersonalCertificate, list[Actor]]:
    """Returns the certificate of the first signer who may send this kind, and their actors.

    One such signer is enough. With a `sender`, only a mandate in that organisation counts. If no
    signer will do, it raises `Refusal` with the first one's problem.
    """
    problems = []
    for signer in signed.signers:
        try:
            strength.require_digest(signed, signer)
            owner = trust.owner(signer, moment, signed.enclosed)
        except Refusal as refusal:
            problems.append(refusal.problem)
            continue
        actors = [
            actor
            for actor in actors_of(owner.person, clock.day_of(moment))
            if actor.may_send(kind.regulation, *kind.powers)
            and sender in (None, actor.organisation)
        ]
        if actors:
            return owner, actors
        problems.append(NO_MANDATE(subject=quoted(signer.subject)))
    raise Refusal(problems[0])


def sender_of(items: Sequence[Item], moment: datetime) -> Actor:
    """Returns the sender of a file that has nothing but its signatures to say who that is."""
    problems = []
    for item in items:
        try:
            return _sender_of(item, moment)
        except Refusal as refusal:
            problems.append(refusal.problem)
    raise Refusal(problems[0])


def _sender_of(item: Item, moment: datetime) -> Actor:
    if item.kind is None:
        raise Refusal(item.content.errors[0])
    if item.signed is None:
        raise Refusal(UNSIGNED())
    _, actors = authorised_signer(item.signed, item.kind, moment)
    if len(actors) == 1:
        return actors[0]
    return item.kind.handler.choose_sender(item.kind, item.content, actors)
