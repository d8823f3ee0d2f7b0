"""Writes docs/clearing-statuses.md, with a diagram and a table for each state machine."""

from clearing.rules import gas_transitions, goods_transitions
from clearing.rules.state_machine import NEW, StateMachine, Trigger

_INTRODUCTION = """# Contract statuses

Generated from the tables in `clearing/rules/` by `python -m clearing.rules.diagrams`. Of the rows
that fit a status and a trigger, the first is taken. A control and a step of the day repeat this
until no row fits. The diagrams leave out the ways out that staff or both sides can take from any
open status, and the returns after a change of dates.
"""
_LEFT_OUT = {Trigger.TERMINATION, Trigger.ANNULMENT, Trigger.NEW_DATES}


def _diagram(machine: StateMachine) -> list[str]:
    names = {status: f"s{number}" for number, status in enumerate(machine.statuses)} | {NEW: "[*]"}
    arrows = {
        f"    {names[source]} --> {names[row.target]}": None
        for row in machine.transitions
        if row.target and not _LEFT_OUT.intersection(row.triggers)
        for source in row.sources.split()
        if source != row.target
    }
    labels = (f"    {names[status]}: {status}" for status in machine.statuses)
    return ["```mermaid", "stateDiagram-v2", *labels, *arrows, "```"]


def _table(machine: StateMachine) -> list[str]:
    rows = (
        (
            row.sources.replace(" ", ", "),
            "; or ".join(each.value for each in row.triggers),
            "; ".join(each.value for each in row.guard),
            row.target or "the same",
            "; ".join(each.value for each in row.effects),
            row.clause,
        )
        for row in machine.transitions
    )
    head = (("From", "Trigger", "Guard", "To", "Postings and documents", "Clause"), ("---",) * 6)
    return [f"| {' | '.join(cells)} |" for cells in (*head, *rows)]


def page() -> str:
    lines = [_INTRODUCTION]
    for title, machine in (
        ("Goods (3.1)", goods_transitions.STATE_MACHINE),
        ("Gas (3.3)", gas_transitions.STATE_MACHINE),
    ):
        lines += [f"## {title}", "", *_diagram(machine), "", *_table(machine), ""]
    return "\n".join(lines)


if __name__ == "__main__":
    print(page(), end="")
