"""The triggers by which PostgreSQL itself keeps the ledger sound, whatever program writes to it."""

import pgtrigger

# This runs once for each statement, so a batch costs a few set operations, not a call a row.
_POST = """
IF EXISTS (
    SELECT FROM added JOIN ledger_account account ON account.id = added.account_id
    GROUP BY added.posting_id, account.book, account.asset HAVING sum(added.amount) <> 0
) OR EXISTS (
    SELECT FROM added GROUP BY posting_id
    HAVING count(*) <> (SELECT legs FROM ledger_posting WHERE id = posting_id)
    OR max(leg) <> count(*)
) THEN
    RAISE EXCEPTION 'a posting must be whole, and balance in each asset' USING ERRCODE = '23514';
END IF;

PERFORM FROM ledger_account WHERE id IN (SELECT account_id FROM added) ORDER BY id FOR NO KEY UPDATE;

IF EXISTS (
    SELECT FROM (
        SELECT account_id, total, blocked, sum(amount) OVER so_far AS moved, sum(held) OVER so_far AS held
        FROM added WINDOW so_far AS (PARTITION BY account_id ORDER BY id)
    ) entry JOIN ledger_account account ON account.id = entry.account_id
    WHERE entry.total <> account.total + entry.moved OR entry.blocked <> account.blocked + entry.held
) THEN
    RAISE EXCEPTION 'a running balance must follow from the one before' USING ERRCODE = '23514';
END IF;

IF EXISTS (
    SELECT FROM added JOIN ledger_account account ON account.id = added.account_id
    WHERE added.total < added.blocked AND NOT account.is_outside
) THEN
    RAISE EXCEPTION 'a free balance cannot be negative' USING ERRCODE = '23514';
END IF;

UPDATE ledger_account account SET total = account.total + sums.moved, blocked = account.blocked + sums.held
FROM (SELECT account_id, sum(amount) AS moved, sum(held) AS held FROM added GROUP BY account_id) sums
WHERE account.id = sums.account_id;

IF EXISTS (SELECT FROM added WHERE held <> 0) THEN
    MERGE INTO ledger_reservation kept USING (
        SELECT account_id, reference, reservation, sum(held) AS held FROM added
        WHERE held <> 0 GROUP BY account_id, reference, reservation
    ) sums ON (kept.reference, kept.name, kept.account_id) = (sums.reference, sums.reservation, sums.account_id)
    WHEN MATCHED THEN UPDATE SET amount = kept.amount + sums.held
    WHEN NOT MATCHED THEN INSERT (account_id, reference, name, amount)
        VALUES (sums.account_id, sums.reference, sums.reservation, sums.held);
END IF;
RETURN NULL;
"""

_DERIVED = "RAISE EXCEPTION 'the table % follows from entries alone', TG_TABLE_NAME;"


def posts() -> pgtrigger.Trigger:
    """Returns the trigger that checks new entries and derives balances and reservations."""
    return pgtrigger.Trigger(
        name="post",
        level=pgtrigger.Statement,
        when=pgtrigger.After,
        operation=pgtrigger.Insert,
        referencing=pgtrigger.Referencing(new="added"),  # type: ignore[no-untyped-call]
        func=_POST,
    )


def only_by_posting(operation: pgtrigger.Operation) -> pgtrigger.Trigger:
    """Returns a trigger that refuses the operation unless another trigger performs it."""
    return pgtrigger.Trigger(
        name="only_by_posting",
        level=pgtrigger.Statement,
        when=pgtrigger.Before,
        operation=operation,
        func=f"IF pg_trigger_depth() < 2 THEN {_DERIVED} END IF; RETURN NULL;",
    )


def opens_empty() -> pgtrigger.Trigger:
    """Returns a trigger that refuses a new account with a balance."""
    return pgtrigger.Protect(
        name="opens_empty",
        operation=pgtrigger.Insert,
        condition=~pgtrigger.Q(new__total=0, new__blocked=0),
    )
