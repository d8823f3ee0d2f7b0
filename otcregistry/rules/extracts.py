"""Says who may ask for an extract, and that it is issued and handed over only once (6.4)."""

from portal.formats.problems import Rule

NOT_OWN = Rule(
    "otc.extract.not_own", "Выписку запрашивают только от имени своей организации.", "п. 6.4"
)
ALREADY_ANSWERED = Rule("otc.extract.answered", "По этому запросу сведения уже выданы.")
ALREADY_HANDED = Rule("otc.extract.handed", "Выдача этой выписки на носителе уже записана.")
