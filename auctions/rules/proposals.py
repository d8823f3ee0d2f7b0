"""The rules for proposals, their changes and withdrawals, and staff's decisions on them (3.1)."""

from portal.formats.problems import Rule

TOO_LATE = Rule(
    "auction.proposal.late",
    "Срок подачи на {day} истек. Ближайший рабочий день, на который еще можно успеть: {first}.",
    "п. 3.1.1",
)
TOO_FAR = Rule("auction.proposal.far", "До {day} больше пяти лет: нет ли ошибки в дате?")
DAY_OFF = Rule(
    "auction.proposal.day_off",
    "{day} — нерабочий день. Биржа вправе отказать не позже дня, следующего за получением "
    "предложения. Если отказа не будет, аукцион попадет в расписание.",
    "п. 3.1.6",
)
BY_RULE = Rule(
    "auction.price_rule",
    "Указано не число, а порядок определения цены. Биржа установит ее до начала мини-сессии; "
    "если не сможет, аукцион не состоится.",
    "Приложение 1, п. 16",
)
OTHER_CUSTOMER = Rule(
    "auction.other_customer", "Указан идентификатор {found}, а у вашей организации он {code}."
)
OTHER_NAME = Rule("auction.other_name", "На бирже ваша организация записана как {name}.")
UNKNOWN = Rule("auction.proposal.unknown", "У вашей организации нет предложения № {found}.")
ENDED = Rule("auction.proposal.ended", "Предложение уже отозвано или отклонено.")
ANOTHER = Rule(
    "auction.proposal.another",
    "В предложении № {number} указано {found}. Проверьте номер; чтобы сменить дату, отзовите "
    "предложение и подайте новое.",
)
CHANGE_LATE = Rule(
    "auction.change.late", "Это условие можно было изменить до {until}.", "пп. 3.1.7, 3.1.8"
)
NO_CHANGE = Rule("auction.change.none", "Уведомление ничего не меняет: эти условия уже приняты.")
WITHDRAWAL_LATE = Rule(
    "auction.withdrawal.late", "Отозвать предложение можно было до {until}.", "п. 3.1.9"
)
ONLY_FROM = Rule(
    "auction.series.from",
    "Уведомление действует с {day}: для более ранних аукционов серии срок истек.",
    "пп. 3.1.7–3.1.9",
)

# The rest concern staff's decisions.
DECIDED = Rule("auction.decided", "По этому предложению решать уже нечего.")
DECLINED = Rule("auction.declined", "Биржа отклонила предложение. {reason}", "пп. 3.1.5, 3.1.6")
REFUSAL_LATE = Rule(
    "auction.refusal_late",
    "Отказать из-за нерабочего дня уже нельзя. Отклонить предложение можно, только если провести "
    "аукцион технически невозможно.",
    "пп. 3.1.5, 3.1.6",
)
NO_NEXT_AUCTION = Rule(
    "auction.no_next_auction",
    "Изменить можно только цену очередного аукциона серии, который еще не начался. Цену первого "
    "аукциона определяет предложение заказчика.",
    "п. 3.1.3",
)
