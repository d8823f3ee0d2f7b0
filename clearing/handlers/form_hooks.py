"""Fills in clearing's forms in the browser, and shows what became of a sent order."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from django.template.loader import render_to_string

from clearing import REGULATION
from clearing.documents import contracts, incoming, orders
from clearing.documents.contracts import YES
from clearing.models import Contract, Member, Order, Register
from clearing.reports import printed
from clearing.rules import registers
from clearing.rules.sides import SELLER
from clearing.rules.timetable import Step
from clearing.services.procedure import procedure_of
from clearing.services.schedule import Schedule
from portal.documents.form_hooks import FormHooks
from portal.documents.kinds import Kind
from portal.documents.models import Document
from portal.formats.declaring.content import Content
from portal.formats.declaring.declaration import Format
from portal.formats.declaring.fields import Values
from portal.formats.values.formatting import money
from portal.ledger.models import Account, Entry, Posting
from portal.parties.actors import Actor
from portal.workdays import clock


def _particulars(contract: Contract) -> dict[str, Any]:
    """Returns a contract's details, each under every name that some form has for it."""
    buyer, seller = contract.buyer, contract.seller
    known = {
        "trn NumberContract": contract.trn,
        "TradeDate DateContractExchange": contract.concluded_on,
        "NameExchangeGoods": contract.goods_name,
        "CodeExchangeGoods IssueCode": contract.goods,
        "SellerName": seller.name,
        "SellerId SellerCode": seller.code,
        "BuyerName CreditorName": buyer.name,
        "BuyerId BuyerCode": buyer.code,
        "Size": contract.amount,
        "ra tr cn": YES,
    }
    return {name: value for names, value in known.items() for name in names.split()}


def _filled(format: Format, known: Values) -> dict[str, Any]:
    return {name: known[name] for name in format.fields if name in known}


class ClearingFormHooks(FormHooks):
    """Adds to the pages of every clearing form what its format alone does not know."""

    summary = (incoming.REF.name, orders.AMOUNT.name)

    def start(self, actor: Actor, kind: Kind, query: Mapping[str, str]) -> Values:
        """Returns a new form's values. The query may fill any field; `trn` adds a contract's."""
        format, today, issuer = kind.format, clock.today(), actor.principals(*kind.powers)[0]
        member = Member.objects.filter(pk=issuer.pk).first()
        sent = Document.objects.filter(
            sender=actor.sender, regulation=REGULATION, number__startswith=f"{today:%y%m%d}-"
        )
        taken = [
            int(tail)
            for each in sent.values_list("number", flat=True)
            if (tail := each[7:]).isdecimal()
        ]
        head = {
            incoming.REF.name: f"{today:%y%m%d}-{max(taken, default=0) + 1}",
            incoming.DOCUMENT_DATE.name: today,
            incoming.ISSUER.name: issuer.code,
            incoming.ISSUER_NAME.name: issuer.name,
            orders.ISSUER_INN.name: issuer.inn,
            orders.AGREEMENT.name: member and member.agreement,
        }
        known: dict[str, Any] = {orders.ASSET.name: registers.ROUBLES}
        trn = contracts.COMPLETION.peek(Content(dict(query), typed=True), contracts.TRN.name)
        if contract := Contract.objects.visible_to(actor).filter(trn=trn).first() if trn else None:
            known |= _particulars(contract) | self._defaults(kind, contract)
        for each in (format, *(listing.format for listing in format.lists)):
            typed = Content(dict(query), typed=True)
            known |= {
                name: value for name in query if (value := each.peek(typed, name)) is not None
            }
        rows = {each.name: [_filled(each.format, known)] for each in format.lists}
        return _filled(format, known | head) | rows

    def _defaults(self, kind: Kind, contract: Contract) -> dict[str, Any]:
        if kind.format is contracts.KEEPING:
            return {
                orders.AMOUNT.name: contract.cur_value,
                contracts.KEEPING_REGISTER.name: registers.clearing_number(
                    contract.register_of(SELLER)
                ),
            }
        return (
            {contracts.FINAL_QUANTITY.name: contract.amount}
            if kind.format is contracts.COMPLETION
            else {}
        )

    def options(self, actor: Actor, kind: Kind) -> Mapping[str, Sequence[tuple[str, str]]]:
        """Offers the sender's own registers, with their free money, in the fields for them."""
        procedure = procedure_of(kind.code)
        if not (procedure.registers and procedure.own_registers):
            return {}
        own = list(
            Register.objects.filter(
                organisation__in=actor.principals(*kind.powers), closed_on=None
            ).order_by("number")
        )
        accounts = Account.objects.filter(
            book=REGULATION, holder__in=[each.number for each in own], asset=registers.ROUBLES
        )
        free = defaultdict(
            str, {each.holder: f", свободно {money(each.free)} ₽" for each in accounts}
        )
        return {
            name: [
                (each.number, f"{each.number}: {each.type.role.value}{free[each.number]}")
                for each in own
                if each.type.role in roles
            ]
            for name, roles in procedure.registers.items()
        }

    def progress(self, actor: Actor, document: Document) -> str:
        """Renders the state of a document's orders, and the entries that they have made."""
        first = document.repeat_of_id or document.pk
        its_orders = list(Order.objects.filter(document=first).order_by("id")[:200])
        if not its_orders:
            return ""
        postings = Posting.objects.filter(document=first).values_list("id", flat=True)
        entries = Entry.objects.filter(posting__in=list(postings))
        if not actor.is_staff:
            entries = entries.filter(account__organisation=document.principal_id)
        context = {
            "actor": actor,
            "document": document,
            "orders": its_orders,
            "today": clock.today(),
            "at_cut_off": procedure_of(document.kind).at_cut_off,
            "due_at": Schedule()
            .step_on(max(its_orders[0].due_on, Schedule().due_day(clock.now())), Step.CUT_OFF)
            .at,
            "may_recall": any(each.is_waiting for each in its_orders)
            and document.sender == actor.organisation
            and document.declaration
            and actor.holds(*document.declaration.powers),
            "recall": orders.RECALL.code,
            "entries": entries.select_related("posting", "account").order_by("id")[:200],
        }
        return render_to_string("clearing/progress.html", context)

    def printed(self, document: Document, values: Values) -> bytes | None:
        return None if document.kind == orders.PAPER.code else printed.order(document, values)
