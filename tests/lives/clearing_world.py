"""Drives clearing. One buyer and one seller have a pair of registers for each contract."""

from collections import Counter, defaultdict
from contextlib import suppress

from django.db.models import Sum

from clearing.models import Contract, Insolvency, Member, Order, Register
from clearing.services import defaults, staff
from clearing.services.unit_of_work import ClearingUnitOfWork
from portal.banking.models import Payout
from portal.documents.processing import pipeline
from portal.formats.problems import Refusal
from portal.formats.values.time_zone import MOSCOW
from portal.ledger.models import Account as Balance
from portal.sandbox import time_travel
from portal.workdays import clock
from tests.lives.oracle import BUYER, LEAST, SELLER, SIDES, shift
from tests.lives.world import Outcome, World, net_positions
from tests.support import market, sheets
from tests.support.accounts import Account
from tests.support.clearing import CLEARING_ACCOUNT, GOODS, PURPOSES, TRN, order, tag, trades

GAS = {"monthly": ("GAZPTST060U", 30), "day-ahead": ("GAZDTST060U", 1)}
CONTRACTS = "/api/v1/clearing/contracts/"
SCAN = b"%PDF-1.4\n%%EOF\n"


class ClearingWorld(World):
    app, account = "clearing", CLEARING_ACCOUNT

    def open(self):
        first_day = self.plan.first_day
        self.sides = {side: Account(side).actor for side in SIDES}
        self.codes = {side: actor.sender.code for side, actor in self.sides.items()}
        self.scripts = {TRN + each.number: each for each in self.plan.scripts}
        Member.objects.update(email="", gas_admitted_on=first_day)
        Register.objects.bulk_create(
            Register(
                organisation=actor.sender,
                number=self.register(script, side, letter),
                opened_on=first_day,
            )
            for script in self.plan.scripts
            for side, actor in self.sides.items()
            for letter in "AK"
        )
        self.open_the_bank()
        gas = (market.instrument(code, "GAS", isupply_days=days) for code, days in GAS.values())
        deals = map(self._deal, self.plan.scripts)
        tables = market.tables(*deals, date=first_day, instruments=[market.instrument(), *gas])
        self.load(market.zipped(tables))
        time_travel.move_to(clock.now())
        assert Contract.objects.open().count() == len(self.scripts)

    def register(self, script, side, letter):
        return f"{letter}{script.number + 2:03}{self.codes[side]}"

    def _deal(self, script):
        return {
            "icode": GAS[script.pool][0] if script.market == "gas" else GOODS,
            "price": script.price,
            "pool": "выделенный" if script.pool == "dedicated" else "",
            "advance": int(script.pool == "advance"),
            "settl_date": shift(self.plan.first_day, 1),
            "provision_date": script.provide_by,
            "trade_date": script.deliver_by,
            "buy": {"pos": self.register(script, BUYER, "A")},
            "sell": {"pos": self.register(script, SELLER, "A")},
        }

    def payer(self, script, act):
        letter = act.says["register"]
        purpose = PURPOSES[letter].format(self.register(script, act.side, letter))
        return self.sides[act.side].sender.inn, purpose

    def send(self, acts):
        """A scan is attached to every document of its ZIP, so those without go in another."""
        uploads = defaultdict(dict)
        for place, (script, act) in enumerate(acts):
            body, date = self._body(script, act), f"{act.at:%d.%m.%Y}"
            files = uploads[act.side, act.says.get("papers", True)]
            files[f"{place:04}.xml"] = order(act.form, self.codes[act.side], body, Date=date)
        for (side, has_papers), files in uploads.items():
            scans = {"papers.pdf": SCAN} if has_papers else {}
            self.upload(self.sides[side], sheets.archive(files | scans))
        pipeline.process_all()

    def _body(self, script, act):
        trn, says = TRN + script.number, act.says
        report = {"trn": trn, "Amount": says.get("amount")}
        papers = {
            "NumbersDocuments": f"ТОРГ-12 № {trn}{script.acts.index(act):02}",
            "OneSided": int(says.get("one_sided", False)),
        }
        match act.form:
            case "П-04":
                source, target = (self.register(script, BUYER, letter) for letter in "AK")
                route = {"AccountOut": source, "AccountIn": target}
                return tag("TransferFunds", Amount=says["amount"], Type="RUR", **route)
            case "П-07":
                return tag("TradeComplete", **report, **papers)
            case "П-08":
                return trades(report | papers)
            case "П-10":
                return trades({"trn": trn, "ra": int(says["ready"]), "tr": 1, "cn": 2})
            case "П-18":
                blame = {"Violator": says["violator"], "Description": "Отгрузка сорвана"}
                return tag("TradeCompleteNotify", **report, **blame)
            case "З-03":
                ((name, day),) = says.items()
                element = {"provide_by": "DateProvision", "deliver_by": "DateEndDelivery"}[name]
                return tag("tradelist", tag("trade", tag(element, day), trn=trn))
            case "З-03А":
                return trades({"trn": trn, "Date": says["deliver_by"], "Documents": "Телеграмма"})
            case "З-04":
                return tag("CancelForfeit", NumberContract=trn)
            case "З-05":
                return trades({"trn": trn})

    def work(self, now):
        self._check_orders(now)
        self._load_volumes(now)
        self._decide(now)

    def _for_staff(self):
        return Order.objects.waiting().filter(needs_staff=True, confirmed_by=None)

    def _check_orders(self, now):
        for each in self._for_staff().select_related("document").order_by("id"):
            assert not each.note.startswith("Сбой"), (self.plan.seed, each.trn, each.kind)
            script, filed = self.scripts[each.trn], each.document.received_at
            task = f"{each.kind} of {filed.astimezone(MOSCOW):%d.%m}"
            if not self.staff.gets_round_to(script, task, now):
                continue
            is_bare = any(act.says.get("papers") is False for act in script.acts)
            with suppress(Refusal):
                if each.kind == "З-03А" and is_bare:
                    staff.refuse(each.pk, "Нет документов")
                    self.staff.note(script, f"refuse {task}", now)
                else:
                    staff.confirm(each.pk, self.operator.person)
                    self.staff.note(script, f"confirm {task}", now)

    def _load_volumes(self, now):
        delivered = Contract.objects.filter(
            section="GAS", status__in=("РТ", "Т"), is_completed=False, deliver_by__lt=now.date()
        )
        rows = []
        for trn in delivered.order_by("trn").values_list("trn", flat=True):
            if self.staff.gets_round_to(script := self.scripts[trn], "volumes", now):
                rows.append("{};{};{}".format(trn, *script.volumes))
                self.staff.note(script, "load volumes", now)
        if rows:
            self.load("\n".join(["trn;exec_amount;recv_amount", *rows]).encode())

    def _decide(self, now):
        for contract, offered in defaults.queue(ClearingUnitOfWork(dry=True)):
            script = self.scripts[contract.trn]
            if not (offered and self.staff.gets_round_to(script, "insolvency", now)):
                continue
            side = _culprit(script, offered, now)
            with suppress(Refusal):
                defaults.find_insolvent(
                    contract.trn,
                    side,
                    order_number=f"{contract.trn}-к",
                    order_date=now.date(),
                    reason="Срок нарушен",
                    with_penalty=True,
                    by=self.operator.person,
                )
                self.staff.note(script, f"find {side} insolvent", now)

    def is_over(self):
        return not (Contract.objects.open().exists() or self._for_staff().exists())

    def outcomes(self):
        balances = Balance.objects.filter(book="clearing", asset="RUR")
        totals = Counter(dict(balances.values_list("holder", "total")))
        blocked = Counter(dict(balances.values_list("holder", "blocked")))
        payouts = Payout.objects.filter(is_cancelled=False).values_list("reference", "payee__code")
        paid_out = Counter({(trn, code): sum for trn, code, sum in payouts.annotate(Sum("amount"))})
        insolvent = dict(Insolvency.objects.values_list("contract__trn", "side"))
        still_open = set(Contract.objects.open().values_list("trn", flat=True))
        listed, found = {int(each["trn"]): each for each in self.rows(CONTRACTS)}, {}
        for trn, script in self.scripts.items():
            shown = listed[trn] if "claims" in listed[trn] else self.get(f"{CONTRACTS}{trn}/")
            own = {side: [self.register(script, side, each) for each in "AK"] for side in SIDES}
            held = {
                side: sum(totals[each] for each in own[side]) + paid_out[str(trn), self.codes[side]]
                for side in SIDES
            }
            found[script] = Outcome(
                endings=[shown["status"]],
                is_over=trn not in still_open,
                blocked=sum(blocked[each] for side in SIDES for each in own[side]),
                net=net_positions(script, held, shown.get("claims", []), self.codes),
                found_at_fault={side for side in SIDES if insolvent.get(trn) in (side, "both")},
            )
        return found


def _culprit(script, offered, now):
    """Whichever side is offered. Only where both sides of gas fall short do staff use judgement."""
    if script.volumes and max(script.volumes) < LEAST:
        handed, taken = script.volumes
        if (chosen := "both" if taken < handed else SELLER) in offered:
            return chosen
    return offered[(script.number + now.hour) % len(offered)]
