"""All that the help offers to the portal."""

from portal.help import search
from portal.web.menu import Guide
from portal.web.search import Source
from portal.wiring.manifests import Manifest

MANIFEST = Manifest(
    public_pages={"help": "Справка"},
    guides={
        "start": Guide(0, "Первые шаги", "вход, подпись, отправка и поиск"),
        "staff": Guide(90, "Работник биржи", "ведет участников и расчеты"),
    },
    search=[
        Source("Справка", search.topics, order=95),
    ],
)
