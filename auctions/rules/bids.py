"""The grounds for refusing a bid that do not depend on the book. The others are in `matching`."""

from portal.formats.problems import Rule

OWN_AUCTION = Rule("bid.own_auction", "Заказчик не подает заявки на своем аукционе.", "п. 3.3.2")


SUSPENDED = Rule("bid.suspended", "Торги приостановлены. Дождитесь нового расписания.", "п. 6.1")
NOT_HELD = Rule("bid.void", "Мини-сессия отменена или аннулирована. {reason}", "п. 6.1")
KEY_REUSED = Rule("bid.key_reused", "С этим ключом уже зарегистрирована другая заявка, № {found}.")


UNKNOWN_FIELD = Rule("bid.unknown_field", "Поля {found} в заявке не бывает.", "п. 3.3.10")
NOT_AN_OBJECT = Rule("bid.format", "Заявка — это объект JSON с полями price и lots.", "п. 3.3.10")
