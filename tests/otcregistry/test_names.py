"""One party under several spellings."""

import pytest

from otcregistry.rules.names import identities, inn_key, name_key

INN, OTHER_INN = "0105000015", "9900000024"


@pytest.mark.parametrize("name", [
    'ооо "южный  берег"', "Южный берег, ООО", "Южный берег (ООО)", "OOO «Южный бepeг»",
    "ОБЩЕСТВО С ОГРАНИЧЕННОЙ ОТВЕТСТВЕННОСТЬЮ „ЮЖНЫЙ-БЕРЕГ“", "О.О.О. Южныйберег",
    "Южный\u00a0бёрег", "ОООЮжный берег", "Публичное акционерное общество Южный берег",
])  # fmt: skip
def test_a_names_spelling_makes_no_difference(name):
    assert name_key(name) == name_key("ООО «Южный берег»") != name_key("ООО «Южный берег 2»")


@pytest.mark.parametrize("number", [
    "105000015", f"{INN}/010501001", "105000015\\010501001", f"{INN}010501001",
    f"ИНН{INN},КПП010501001", "О105000015", "01-05-000015", f"{INN}/0105AB001",
])  # fmt: skip
def test_an_inn_is_found_in_its_spellings(number):
    assert inn_key(number) == INN


@pytest.mark.parametrize(("parties", "count"), [
    ([(INN, "Юг"), (OTHER_INN, "Юг")], 2),
    ([(INN, "Юг"), (INN, "Южная компания"), (None, "ООО Южная компания"), (None, "ЮГ")], 1),
    ([(INN, "Юг"), ("0105000016", "Юг")], 1),
    ([("KZ-17", "Alfa"), ("kz17/010501001", "Альфа"), (None, "ALFA LLP"), (None, "Beta")], 2),
    ([("-", "Alfa"), ("-", "Beta")], 2),
])  # fmt: skip
def test_parties_are_counted_by_inn_and_failing_that_by_name(parties, count):
    assert len(set(identities(parties).values())) == count
