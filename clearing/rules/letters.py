"""Grounds for refusing or holding recalls, letters about payments, requests and papers."""

from portal.formats.problems import Rule

NOTHING_TO_RECALL = Rule(
    "clearing.nothing_to_recall",
    "Документа № {found}, который ждет исполнения, у вас нет.",
    "п. 2.10",
)
NO_BANKS_MARK = Rule(
    "clearing.recall_mark_awaited",
    "Чтобы отозвать П-11, нужна отметка указанного в нем банка. Ее проверяет клиринговая "
    "организация; до тех пор поручение действует.",
    "Приложение 1, форма П-11",
)
NO_PAYMENT = Rule(
    "clearing.no_payment",
    "Невыясненного платежа вашей организации с такими номером, датой и суммой нет.",
    "п. 2.3",
)
TWIN = Rule(
    "clearing.twin_awaited",
    "Платеж похож на уже учтенный: его проверяет работник клиринговой организации.",
    "п. 2.3",
)
TOO_LONG = Rule(
    "clearing.period", "В одной позиции можно запросить отчеты не больше чем за год.", "п. 6.9"
)
ON_PAPER = Rule(
    "clearing.paper_awaited", "Работник клиринговой организации готовит отчеты на бумаге.", "п. 6.9"
)
NOT_KEYED_IN = Rule(
    "clearing.keying_awaited",
    "Работник клиринговой организации еще не ввел документ в систему.",
    "п. 2.9",
)
