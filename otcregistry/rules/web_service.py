"""Declares the faults of the web service (Appendix 09)."""

from portal.formats.problems import Rule

_CLAUSE = "приложение № 09"
NOT_A_GUID = Rule("otc.soap.uid", "В request_uid указано {found}, а нужен GUID.", _CLAUSE)
NOT_ONE_REQUEST = Rule(
    "otc.soap.one_document",
    "Веб-сервис принимает по одному документу реестра внебиржевых договоров за запрос.",
    _CLAUSE,
)
STILL_QUEUED = Rule(
    "otc.soap.queued",
    "Документ получен, но еще не обработан. Отправьте его позже еще раз: дважды он не исполнится.",
    _CLAUSE,
)
NO_NOTICE = Rule(
    "otc.soap.no_notice", "Документ не удалось обработать. Отправьте его заново.", _CLAUSE
)
