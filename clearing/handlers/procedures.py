"""The list of all incoming forms, each with the procedure that checks and executes it."""

from clearing.handlers import (
    clients,
    delivery,
    goods,
    letters,
    money,
    priority,
    registers,
    settlement,
    terms,
)
from clearing.services.procedure import Procedure

# The keys are the headings under which the page «Новое поручение» offers the forms.
GROUPS: dict[str, tuple[Procedure, ...]] = {
    "Деньги и гарантии": (
        money.Withdrawal(),  # П-02
        money.Transfer(),  # П-04
        money.GuaranteeAcceptance(),  # П-06
        money.ToDerivatives(),  # П-13
        money.FromDerivatives(),  # П-14
    ),
    "Товар": (
        goods.Lodging(),  # К-01
        goods.Removal(),  # П-03
        goods.Transfer(),  # П-16
    ),
    "Поставка по договорам": (
        delivery.Notice(),  # П-10
        delivery.ControllersNotice(),  # К-02
        delivery.Shipment(),  # П-08
        delivery.Completion(),  # П-07
        delivery.ControllersCompletion(),  # К-04
        delivery.Breach(),  # П-18
        delivery.ControllersBreach(),  # К-05
        delivery.NonDelivery(),  # П-15
        delivery.Tanks(),  # З-01
    ),
    "Расчеты по договорам": (
        settlement.Netting(),  # П-05
        settlement.Keeping(),  # П-09
        settlement.Payee(),  # П-11
    ),
    "Очередность контроля": (
        priority.Priority(),  # З-02
        priority.TransportPriority(),  # Г-04
        priority.PaidPriority(),  # З-08
        priority.PaidTransportPriority(),  # Г-07
    ),
    "Сроки и прекращение договоров": (
        terms.NewDates(),  # З-03
        terms.Postponement(),  # З-03А
        terms.Waiver(),  # З-04
        terms.Termination(),  # З-05
    ),
    "Регистры и допуск": (
        registers.Opening(),  # П-01
        registers.Closing(),  # П-17
        registers.GasAdmission(),  # З-07
    ),
    "Клиенты": (
        clients.Registration(),  # CRCL
        clients.Removal(),  # DECL
        clients.Binding(),  # П-12
    ),
    "Запросы и письма": (
        letters.ReportRequest(),  # З-06
        letters.Recall(),  # RECALL
        letters.Correction(),  # PAYMENT
        letters.Paper(),  # A signed scan or Word file
    ),
}
PROCEDURES = {procedure.format.code: procedure for group in GROUPS.values() for procedure in group}
