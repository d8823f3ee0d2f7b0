"""Declares the two kinds of document that staff load: a trading day and a published bulletin."""

from portal.documents import kinds
from portal.formats.declaring.declaration import Format
from portal.formats.declaring.types import Date
from portal.market import ROLE, bulletin_reading, day_reading
from portal.market.bulletin_loading import BulletinHandler
from portal.market.day_loading import TradingDayHandler
from portal.market.tables import TABLES
from portal.parties.powers import STAFF

_RESULT = kinds.ResultLink("date", "Дата торгов", "market-day", Date())

TRADING_DAY = kinds.Kind(
    Format("market.day", "Торговый день или каталог инструментов", "", ()),
    ROLE,
    powers=(STAFF,),
    handler=TradingDayHandler,
    signed=False,
    tables=TABLES,
    inspect=lambda content, today: day_reading.read(content, today).problems,
    result=_RESULT,
)
BULLETIN = kinds.Kind(
    Format("market.bulletin", "Опубликованный бюллетень", "", ()),
    ROLE,
    powers=(STAFF,),
    handler=BulletinHandler,
    signed=False,
    claims=bulletin_reading.is_bulletin,
    inspect=lambda content, today: (bulletin_reading.read(content, today).errors, []),
    result=_RESULT,
)
