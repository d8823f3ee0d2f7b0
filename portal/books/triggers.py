"""The triggers by which PostgreSQL refuses to change or remove a book's rows."""

import pgtrigger

_REFUSE = "RAISE EXCEPTION 'the table % only grows: % is refused', TG_TABLE_NAME, TG_OP;"


def _refuse(name: str, operation: pgtrigger.Operation) -> pgtrigger.Trigger:
    # It fires for each statement, since a row trigger such as pgtrigger's Protect misses TRUNCATE.
    return pgtrigger.Trigger(
        name=name,
        level=pgtrigger.Statement,
        when=pgtrigger.Before,
        operation=operation,
        func=_REFUSE,
    )


def append_only() -> pgtrigger.Trigger:
    return _refuse("append_only", pgtrigger.Update | pgtrigger.Delete | pgtrigger.Truncate)


def never_removed() -> pgtrigger.Trigger:
    return _refuse("never_removed", pgtrigger.Delete | pgtrigger.Truncate)
