import pytest

from portal.formats.encoding import decode
from portal.formats.problems import Refusal


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251", "cp866"]
)
@pytest.mark.parametrize("text", [
    "<Basis>ст. Лужки</Basis>", "<Name>ООО РОМАШКА, г. ОРЁЛ</Name>", "<Number>П-17/26 № 5</Number>",
    "Товар;Цена\nБензин;1", "<Mark>ГЖ,Ж</Mark>", "<Product>нефть</Product>",
])  # fmt: skip
def test_every_usual_encoding_reads_the_same(text, encoding):
    assert decode(text.encode(encoding)) == text


def test_koi8_is_told_from_windows_1251():
    text = "Общество с ограниченной ответственностью Ромашка, станция Лужки, Бензин Регуляр"
    assert decode(text.encode("koi8-r")) == text


@pytest.mark.parametrize(("data", "code"), [
    ("Бензин".encode() + b"\xff" + "Регуляр".encode(), "file.encoding"),
    ("Бензин".encode("utf-16")[:-1], "file.encoding"),
    (bytes(range(32)) * 4, "file.binary"),
])  # fmt: skip
def test_damaged_text_is_not_read_as_another_encoding(data, code):
    with pytest.raises(Refusal) as caught:
        decode(data)
    assert caught.value.problem.code == code
