"""Grounds for refusing a document about a contract, whatever its form."""

from portal.formats.problems import Rule

NO_CONTRACT = Rule(
    "clearing.no_contract", "Среди ваших договоров нет договора № {found}.", "п. 2.10"
)
WRONG_PARTY = Rule(
    "clearing.wrong_party", "По договору № {trn} этот документ подает {who}.", "п. 2.10"
)
FINISHED = Rule(
    "clearing.contract_finished", "Договор № {trn} уже завершен со статусом {status}.", "п. 3.1"
)
NOT_FOR_GAS = Rule(
    "clearing.not_for_gas",
    "По договорам поставки газа этот документ не подается.",
    "пп. 2.5, 2.7, 3.3",
)
ONLY_FOR_GAS = Rule(
    "clearing.only_for_gas", "Этот документ подается только по договорам поставки газа.", "п. 2.10"
)
MISMATCH = Rule(
    "clearing.contract_mismatch",
    "Указано {found}, а в договоре № {trn} — {expected}.",
    "Приложение 1",
)
DECIDED = Rule(
    "clearing.decided", "По договору № {trn} уже принято решение о несостоятельности.", "п. 3.1"
)

REPLACED = Rule(
    "clearing.replaced", "Действует более поздний документ: {kind} № {number}.", "п. 6.2"
)

NO_COUNTERPART = Rule(
    "clearing.counterpart_awaited",
    "Контрагент не подал такой же документ по договору № {trn}.",
    "пп. 2.5, 3.1",
)

UNPAID = Rule(
    "clearing.debt_awaited", "Покупатель еще не оплатил поставленный товар: {amount} ₽.", "п. 3.1"
)
