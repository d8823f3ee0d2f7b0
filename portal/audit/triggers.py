"""The triggers that catch what staff change. Every table gets one, unless it is left out here.

So a new page or table is covered with no code of its own, however it writes.
"""

from typing import Any

from django.apps import apps
from django.db import connection, models
from django.db.models.options import Options

from portal.database.attribution import SETTING

# These are left out: the journal itself; what only tracks processes and visits; a person's unsent
# drafts; the details of a posting, which have their own chain; and the entries of a revocation
# list, of which there may be 100,000, while its authority's row has its digest.
LEFT_OUT = {
    "audit", "axes", "books", "contenttypes", "auth", "reference", "sessions", "otp_static",
    "background.Attempt", "background.DutyProgress", "background.Pulse", "background.Outage",
    "documents.Draft", "documents.Upload", "ledger.Entry", "ledger.Reservation",
    "crypto.Revocation",
}  # fmt: skip
# The journal keeps only a digest of these columns, as it does of files.
_SECRETS = {("parties.Person", "password"), ("otp_totp.TOTPDevice", "key")}
# The row of a file stands for all its documents, of which there may be 100,000.
_OPERATIONS = {"documents.Document": "UPDATE"}
DIGEST = "sha256:"
# Entries of the journal name their tables, so a model that moves keeps its first label there.
_FIRST_LABELS = {"background.Job": "workdays.Job"}

_FUNCTION = f"""
CREATE OR REPLACE FUNCTION audit_note_change() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    as_json text := 'SELECT to_jsonb(facts) FROM (SELECT ' || TG_ARGV[1] || ') AS facts';
    before jsonb;
    after jsonb;
BEGIN
    IF TG_OP <> 'INSERT' THEN EXECUTE as_json INTO before USING OLD; END IF;
    IF TG_OP <> 'DELETE' THEN EXECUTE as_json INTO after USING NEW; END IF;
    IF before IS DISTINCT FROM after THEN
        INSERT INTO audit_rowchange (action, model, before, after)
        VALUES (current_setting('{SETTING}'), TG_ARGV[0], before, after);
    END IF;
    RETURN NULL;
END $$
"""


def watched() -> list[type[models.Model]]:
    return [
        model
        for model in apps.get_models(include_auto_created=True)
        if not (model._meta.proxy or LEFT_OUT & {model._meta.app_label, model._meta.label})
    ]


def label_of(meta: "Options[Any]") -> str:
    """Returns the name under which the journal records changes of this model."""
    return _FIRST_LABELS.get(meta.label, meta.label)


def _column(field: "models.Field[Any, Any]") -> str:
    value = f'($1)."{field.column}"'
    if (field.model._meta.label, field.name) in _SECRETS:
        value = f"'{DIGEST}' || encode(sha256(convert_to({value}, 'UTF8')), 'hex')"
    elif isinstance(field, models.BinaryField):
        value = f"'{DIGEST}' || encode(sha256(nullif({value}, '')), 'hex')"
    return f'({value})::text AS "{field.attname}"'


def install(**_: object) -> None:
    """Creates or updates the trigger of every watched table.

    It runs after each migration. A table whose columns have not changed is left alone, and so is
    not locked.
    """
    with connection.cursor() as cursor:
        cursor.execute(_FUNCTION)
        cursor.execute("SELECT tgargs FROM pg_trigger WHERE tgname = 'staff_journal'")
        known = {bytes(arguments) for (arguments,) in cursor.fetchall()}
        tables = connection.introspection.table_names(cursor)
        for meta in (model._meta for model in watched() if model._meta.db_table in tables):
            columns = ", ".join(
                _column(each) for each in meta.concrete_fields if not each.generated
            )
            if f"{label_of(meta)}\0{columns}\0".encode() not in known:
                operations = _OPERATIONS.get(meta.label, "INSERT OR UPDATE OR DELETE")
                cursor.execute(
                    f"CREATE OR REPLACE TRIGGER staff_journal AFTER {operations} "
                    f"ON {meta.db_table} FOR EACH ROW WHEN (current_setting(%s, true) <> '') "
                    "EXECUTE FUNCTION audit_note_change(%s, %s)",
                    [SETTING, label_of(meta), columns],
                )
