"""The two kinds of document that staff load: a trading day and a published bulletin."""

from portal.documents import kinds
from portal.formats.declaring.declaration import Format
from portal.formats.declaring.types import Date
from portal.market import ROLE, bulletins, reading
from portal.market.history import BulletinLoader
from portal.market.loading import DayLoader
from portal.market.tables import TABLES
from portal.parties.powers import STAFF

_RESULT = kinds.ResultLink("date", "Дата торгов", "market-day", Date())

TRADING_DAY = kinds.Kind(
    Format("market.day", "Торговый день или каталог инструментов", "", ()),
    ROLE,
    powers=(STAFF,),
    handler=DayLoader,
    signed=False,
    tables=TABLES,
    inspect=lambda content, today: reading.read(content, today).problems,
    result=_RESULT,
)
BULLETIN = kinds.Kind(
    Format("market.bulletin", "Опубликованный бюллетень", "", ()),
    ROLE,
    powers=(STAFF,),
    handler=BulletinLoader,
    signed=False,
    claims=bulletins.is_bulletin,
    inspect=lambda content, today: (bulletins.read(content, today).errors, []),
    result=_RESULT,
)
