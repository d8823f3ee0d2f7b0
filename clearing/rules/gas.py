"""Grounds for refusing an admission to gas, transport prices and delivered volumes."""

from portal.formats.problems import Rule

NOT_A_PARTICIPANT = Rule("clearing.gas_participant", "Участника клиринга {found} нет.")
NOT_DELIVERING = Rule(
    "clearing.gas_not_delivering",
    "Договора поставки газа № {trn}, который ждет сведений об объемах, нет.",
    "п. 3.3",
)
TOO_EARLY = Rule(
    "clearing.gas_too_early", "Поставка идет до {day}: итоговых объемов еще нет.", "п. 3.3"
)

ALREADY_ADMITTED = Rule(
    "clearing.gas_admitted",
    "Участник уже допущен к клирингу по договорам поставки газа.",
    "п. 2.10",
)
