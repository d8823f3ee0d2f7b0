"""The text files of Appendix 3."""

import pytest

from portal.documents.intake import offline
from portal.documents.intake.items import File
from tests.support.accounts import NOW

HEADER, LINE = "01/04/26\tA1\t990000002400\tПОДПИСЬEXW", "990000002400\tEXW000000001"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251", "cp866", "koi8-r"])
@pytest.mark.parametrize("separator", ["\t", ";", "   "])
def test_a_notice_as_people_save_it(encoding, separator):
    look_alikes = encoding != "koi8-r"
    for type in (
        "ПОДПИСЬEXW",
        "ПОСТАВКАЕХW" if look_alikes else "ПОСТАВКАEXW",
        "УРЕГУЛИРОВАНИЕEXW",
    ):
        cells = ["390", "n", "В" if look_alikes else "B"] if "ПОСТ" in type else []
        lines = [
            [],
            ["01/04/26", "A1", "990000002400", type],
            ["990000002400", "exw000000001", *cells, ""],
            [],
        ]
        content = "\n".join(map(separator.join, lines)).encode(encoding)
        (found,) = offline.check(File("n.txt", content), NOW.date())
        assert (found["errors"], found["fields"]["date"]) == ([], "2026-04-01")
        assert list(found["fields"]["rows"][0].values())[1:] == [
            "EXW000000001",
            *([390, "N", "B"] if cells else []),
        ]


def check(*lines):
    (found,) = offline.check(File("n.txt", "\n".join(lines).encode()), NOW.date())
    return found


@pytest.mark.parametrize(
    "lines",
    [
        ("Уведомление о подписании", "", HEADER, LINE),
        ("Уведомление ПОДПИСЬEXW", "01.04.2026, г. Примерск", HEADER, LINE),
        ("Дата;Номер;Фирма;Тип", HEADER, "Раздел\tНомер договора", LINE),
    ],
)
def test_title_rows_change_nothing(lines):
    found = check(*lines)
    assert (found["errors"], found["fields"]) == ([], check(HEADER, LINE)["fields"])


@pytest.mark.parametrize(
    ("lines", "code"),
    [
        ((LINE,), "futures.notice.no_header"),
        ((LINE, HEADER, LINE), "futures.notice.no_header"),
        (("Уведомление", HEADER.replace("ПОДПИСЬ", "ОТКАЗ"), LINE), "futures.notice.type"),
        (("Уведомление", HEADER), "list.empty"),
        (("Дата;Базис", "01.04.2026;EXW"), "sheet.no_header"),
    ],
)
def test_a_file_that_is_no_notice_is_told_why(lines, code):
    assert [each["code"] for each in check(*lines)["errors"]] == [code]
