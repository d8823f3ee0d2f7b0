"""Drives wheat futures. Each script has two firms of its own, which are already paired."""

import json
from itertools import count

from stdnum.ru import inn

from portal.documents.processing import pipeline
from portal.parties.actors import actor_for
from portal.parties.models import Mandate, Organisation, Person
from portal.sandbox import sample_data
from portal.workdays import clock
from tests.lives import staff as office
from tests.lives.oracle import BUYER, LAST_TRADING_DAY, MARGIN, SELLER, SIDES
from tests.lives.world import Outcome, World, net_positions
from tests.support import futures
from wheatfutures import demo
from wheatfutures.models import Contract, Elevator, Firm, Sale
from wheatfutures.powers import SETTLE
from wheatfutures.services import accounts, funds

TYPES = {"sign": "ПОДПИСЬ", "results": "ПОСТАВКА", "agreement": "УРЕГУЛИРОВАНИЕ"}
FAULTS = {SELLER: ["S"], BUYER: ["B"], None: []}


class WheatWorld(World):
    app, account = "futures", demo.ACCOUNT
    hours = office.STATEMENT_HOURS

    def open(self):
        self._numbers, self.firms, self.sales = count(1), {}, {}
        contract, elevator = self._contract(), Elevator.objects.get(region="U", premium=0)
        for script in self.plan.scripts:
            firms = self.firms[script] = {side: self._firm() for side in SIDES}
            sections = {
                side: Firm.objects.get(pk=actor.sender.pk).sections.get()
                for side, actor in firms.items()
            }
            for name in script.sales:
                self.sales[script, name] = Sale.objects.create(
                    contract=contract,
                    elevator=elevator,
                    quantity=8,
                    price=script.price,
                    vat_percent=10,
                    margin=MARGIN,
                    paired_at=clock.now(),
                    **sections,
                ).number
        self.open_the_bank()

    def _contract(self):
        now = clock.now()
        clock.set_sandbox_time(futures.EVE)
        self.load(json.dumps(futures.listing(first_day=futures.LAST_DAY)).encode())
        clock.set_sandbox_time(now)
        Contract.objects.update(
            state=Contract.State.PAIRED,
            fixed_last_day=LAST_TRADING_DAY,
            fixed_pairing_day=self.plan.first_day,
        )
        return Contract.objects.get()

    def _firm(self):
        """A new firm's representative."""
        number, plan = next(self._numbers), self.plan
        digits = f"98{number:07}"
        organisation = Organisation.objects.create(
            name=f"Фирма {number}",
            inn=digits + inn.calc_company_check_digit(digits),
            code=f"FIRM{number:08}",
            signature_waived=True,
        )
        person = Person.objects.create(username=f"firm{number}")
        Mandate.objects.create(
            organisation=organisation,
            principal=organisation,
            person=person,
            powers=[SETTLE.code],
            valid_from=plan.first_day,
            valid_until=plan.last_day,
        )
        account = f"407028109{number:011}"
        accounts.enrol(Firm(organisation=organisation, bank_account=account, **sample_data.BANK))
        return actor_for(person, organisation, plan.first_day)

    def payer(self, script, act):
        purpose = "Пополнение счета расчетной фирмы"
        if sale := act.says.get("sale"):
            purpose = f"Оплата по договору № {self.sales[script, sale]}"
        return self.firms[script][act.side].sender.inn, purpose

    def send(self, acts):
        for script, act in acts:
            actor = self.firms[script][act.side]
            self.upload(actor, self._notice(script, act, actor.sender.code))
        pipeline.process_all()

    def _notice(self, script, act, code):
        number, cells = f"N{next(self._numbers)}", []
        sales = [self.sales[script, each] for each in act.says["sales"]]
        if act.form == "retract":
            rows = [{"section": code, "sale": each} for each in sales]
            fields = {"date": str(act.at.date()), "number": number, "firm": code, "rows": rows}
            return json.dumps(futures.document("retraction", **fields)).encode()
        if act.form == "results":
            delivered, pays_vat, fault = act.says["result"]
            cells = [str(delivered), "Y" if pays_vat else "N", *FAULTS[fault]]
        head = [f"{act.at:%d/%m/%y}", number, code, f"{TYPES[act.form]}EXW"]
        lines = [head, *([code, each, *cells] for each in sales)]
        return "".join("\t".join(line) + "\r\n" for line in lines).encode("cp1251")

    def work(self, now):
        """Staff have nothing to do here but load statements."""

    def is_over(self):
        return not Sale.objects.open().exists()

    def outcomes(self):
        shown, found = {each["number"]: each for each in self.rows("/api/v1/futures/sales/")}, {}
        ids = [actor.sender.pk for firms in self.firms.values() for actor in firms.values()]
        balances = funds.balances_of(ids)
        for script, firms in self.firms.items():
            sales = [shown[self.sales[script, each]] for each in script.sales]
            own = {side: balances[actor.sender.pk] for side, actor in firms.items()}
            held = {side: each.total - each.debt for side, each in own.items()}
            claims = [claim for each in sales for claim in each.get("claims", [])]
            codes = {side: actor.sender.code for side, actor in firms.items()}
            found[script] = Outcome(
                endings=[each["outcome"] for each in sales],
                is_over=all(each["outcome"] for each in sales),
                blocked=sum(each.total - each.free for each in own.values()),
                net=net_positions(script, held, claims, codes),
                found_at_fault=set(),
            )
        return found
