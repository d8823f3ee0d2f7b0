from django.db import transaction

from clearing import audit
from clearing.models import Contract
from portal.audit import checks
from tests.support import stories as to
from tests.support.clearing import TRN, trades


def findings_after(**changes):
    with transaction.atomic():
        Contract.objects.update(**changes)
        found = [each.removeprefix(f"Clearing contract {TRN}: ") for each in audit.contracts()]
        transaction.set_rollback(True)
    return found


def test_a_contract_changed_behind_the_books_back_shows(house):
    to.confirmed(house)
    house.file("seller", "П-05", trades(Amount=40_000))
    house.file("seller", "П-08", to.part(20))
    house.go("03 14:00")
    assert list(checks.findings({})) == []
    assert findings_after(status="Т") == ["status is Т, but РТ is derived."]
    assert findings_after(finished_on="2026-03-03") == ["its last day does not fit РТ."]
    assert "cur_quant is 35.000, but 40.000 is derived." in findings_after(delivered=25)
    for changes, wrong in (
        ({"paid": 0}, ["paid", "cur_value"]),
        ({"netted": 0}, ["netted", "cur_value"]),
        ({"price": 1}, ["price", "cur_value"]),
        ({"is_completed": True, "tolerance": 90}, ["cur_quant", "cur_value"]),
    ):
        assert [each.split()[0] for each in findings_after(**changes)] == wrong
    Contract.objects.update(status="ИС")
    assert f"Clearing contract {TRN}: status is ИС, but РТ is derived." in checks.findings({})
