"""What staff load for gas: transport prices with limits, and delivered volumes."""

from collections.abc import Iterator, Sequence
from decimal import ROUND_DOWN, Decimal

from clearing.documents import gas
from clearing.documents.contracts import BUYER, SELLER
from clearing.models import Contract, GasTerms, Member
from clearing.rules import figures
from clearing.rules.machine import Trigger
from clearing.services import day, penalties
from clearing.services.dossier import Dossier
from clearing.services.network import Network
from clearing.services.run import Run
from clearing.services.standing import WHOSE
from portal.documents.kinds import Case, Handler
from portal.formats.problems import Problem, Rule, quoted
from portal.formats.values.formatting import day as show_day
from portal.formats.values.formatting import money, number

NOT_A_PARTICIPANT = Rule("clearing.gas_participant", "Участника клиринга {found} нет.")
NOT_DELIVERING = Rule(
    "clearing.gas_not_delivering",
    "Договора поставки газа № {trn}, который ждет сведений об объемах, нет.",
    "п. 3.3",
)
TOO_EARLY = Rule(
    "clearing.gas_too_early", "Поставка идет до {day}: итоговых объемов еще нет.", "п. 3.3"
)


class GasRows(Handler):
    def __init__(self, cases: Sequence[Case], *, dry: bool) -> None:
        self._dry, self._run = dry, Run(dry=True) if dry else day.begin()

    def _member(self, case: Case) -> Member | None:
        return Member.objects.filter(
            organisation__code=case.values["participant"], is_participant=True
        ).first()

    def check(self, case: Case) -> None:
        if case.errors:
            return
        if case.kind.format is gas.VOLUMES:
            case.errors += self._volume_problems(case)
        elif not self._member(case):
            case.errors.append(
                NOT_A_PARTICIPANT("participant", found=quoted(case.values["participant"]))
            )

    def _volume_problems(self, case: Case) -> Iterator[Problem]:
        contract = self._run.contract(case.values["trn"])
        if (
            not (contract and contract.is_confirmed)
            or not contract.course.answers(contract.status, Trigger.VOLUMES)
            or contract.is_completed
        ):
            yield NOT_DELIVERING("trn", trn=case.values["trn"])
        elif case.day < contract.deliver_by:
            yield TOO_EARLY("trn", day=show_day(contract.deliver_by))

    def apply(self, case: Case) -> None:
        run, values = self._run, dict(case.values)
        if self._dry:
            return
        if case.kind.format is gas.TERMS:
            member = self._member(case)
            assert member is not None
            del values["participant"]
            terms = GasTerms.objects.create(
                **values | {"group": values["group"] or ""}, organisation_id=member.pk, day=run.day
            )
            _price_admitted(run, terms)
            return
        contract = run.contract(values["trn"])
        assert contract is not None
        contract.handed, contract.taken = values["exec_amount"], values["recv_amount"]
        text = f"Сдано {number(contract.handed)}, принято {number(contract.taken)}."
        # The buyer pays for what was both handed over and taken, as far as the contract goes.
        most = figures.bounds(contract.amount, contract.tolerance)[1].quantize(
            Decimal("0.001"), ROUND_DOWN
        )
        with run.because(f"document/{case.document.pk}", case.document):
            it = Dossier(run, contract)
            it.deliver(min(contract.handed, contract.taken, most), Trigger.VOLUMES, text)
            penalties.recompute(it)

    def save(self) -> None:
        day.finish(self._run)


def _price_admitted(run: Run, terms: GasTerms) -> None:
    """A period's price may come after its trades. It applies while there is time to pay it in."""
    side = SELLER if terms.direction == gas.ENTRY else BUYER
    unpriced = Contract.objects.open().filter(
        **{side: terms.organisation_id, f"{side}_terms": None},
        section="GAS",
        is_confirmed=False,
        provide_by__gt=run.today,
        deliver_by__range=(terms.valid_from, terms.valid_until),
    )
    for contract in run.remember(unpriced.order_by("trn")):
        Network(contract.trade.version).price(contract)
        if amount := contract.carriage_of(side):
            text = f"Транспортное обеспечение {WHOSE[side]} по новой цене: {money(amount)} ₽."
            (it := Dossier(run, contract)).record(text)
            it.tell(terms.organisation_id, text)
