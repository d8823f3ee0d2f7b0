"""Says for whom a sender may report, and which positions and records it may name (3.10, 6.2)."""

from portal.formats.problems import Rule

NOT_OUR_CONTRACTOR = Rule(
    "otc.contractor",
    "Указан ИНН {found}, а вы можете отчитываться только за организации с ИНН: {allowed}.",
    "пп. 3.10, 3.11",
)
POSITION_UNKNOWN = Rule(
    "otc.position.unknown", "Среди доступных вам товарных позиций нет позиции {id}.", "п. 6.2"
)
CHANGED_BY_ANOTHER = Rule(
    "otc.position.changed",
    "После вас позицию изменяли другие, и их записи вам не видны. Этот документ может заменить "
    "внесенные ими сведения.",
    "п. 6.2",
)
RECORD_UNKNOWN = Rule(
    "otc.record.unknown", "Среди доступных вам записей позиции {id} нет записи {found}.", "п. 6.2"
)
