"""What this app adds to the checklist for setting up an installation."""

from portal.crypto.models import Authority, PersonalCertificate, PortalKey
from portal.web.checklist import FIRST, SetupStep

STEPS = (
    SetupStep(
        12,
        FIRST,
        "Добавьте удостоверяющие центры",
        "Без них не будет принята ни одна подпись. "
        "Там же укажите адреса списков отозванных сертификатов.",
        "trust-authority",
        lambda: Authority.objects.filter(is_trusted=True).exists(),
    ),
    SetupStep(
        13,
        FIRST,
        "Загрузите ключ биржи",
        "Вместо временного самоподписанного. Им подписаны все ответы и отчеты.",
        "trust",
        lambda: PortalKey.objects.count() > 1,
    ),
    SetupStep(
        22,
        FIRST,
        "Подтвердите сертификат представителя",
        "Он загружает сертификат сам, после первого входа.",
        "staff-certificates",
        lambda: PersonalCertificate.objects.filter(
            status=PersonalCertificate.Status.APPROVED
        ).exists(),
    ),
)
