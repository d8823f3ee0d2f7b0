from portal.documents import kinds
from portal.formats.declaration import Format
from portal.formats.types import Date
from portal.market import bulletins, reading
from portal.market.history import BulletinLoader
from portal.market.loading import DayLoader
from portal.market.tables import TABLES
from portal.parties.powers import STAFF

_REGULATION = "market"
_RESULT = kinds.ResultLink("date", "Дата торгов", "market-day", Date())

kinds.register(
    kinds.Kind(
        Format("market.day", "Торговый день или каталог инструментов", "", ()),
        _REGULATION,
        powers=(STAFF,),
        handler=DayLoader,
        signed=False,
        tables=TABLES,
        inspect=lambda content, today: reading.read(content, today).problems,
        result=_RESULT,
    )
)
kinds.register(
    kinds.Kind(
        Format("market.bulletin", "Опубликованный бюллетень", "", ()),
        _REGULATION,
        powers=(STAFF,),
        handler=BulletinLoader,
        signed=False,
        claims=bulletins.is_bulletin,
        inspect=lambda content, today: (bulletins.read(content, today).errors, []),
        result=_RESULT,
    )
)
