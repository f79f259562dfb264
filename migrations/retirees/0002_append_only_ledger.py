"""Triggers that refuse any edit of the ledger.

SQLite drops a table's triggers when a migration rebuilds it, so such a migration must end by
running `guard` again.
"""

from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

TABLE = "retirees_ledgerentry"
REFUSAL = "the ledger is append-only"


def guard(apps: object, editor: BaseDatabaseSchemaEditor) -> None:
    if editor.connection.vendor == "sqlite":
        for event in ("UPDATE", "DELETE"):
            editor.execute(
                f"CREATE TRIGGER IF NOT EXISTS ledger_no_{event.lower()} BEFORE {event} "
                f"ON {TABLE} BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
            )
        return
    editor.execute(
        "CREATE OR REPLACE FUNCTION refuse_ledger_edit() RETURNS trigger LANGUAGE plpgsql AS $$ "
        f"BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{REFUSAL}'; END $$"
    )
    editor.execute(
        "CREATE OR REPLACE TRIGGER ledger_append_only BEFORE UPDATE OR DELETE OR TRUNCATE "
        f"ON {TABLE} FOR EACH STATEMENT EXECUTE FUNCTION refuse_ledger_edit()"
    )


class Migration(migrations.Migration):
    dependencies = [("retirees", "0001_initial")]
    operations = [migrations.RunPython(guard)]
