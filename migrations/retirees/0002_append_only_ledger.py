"""Triggers that refuse any edit of the ledger, and a second standing increase for a year.

SQLite drops a table's triggers when a migration rebuilds it, so such a migration must end by
running `guard` again.
"""

from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

TABLE = "retirees_ledgerentry"
REFUSAL = "the ledger is append-only"
# A first increase needs no look-up: the unique constraint alone refuses a second.
LATER_TURN = "NEW.kind = 'reversal' OR NEW.turn <> 0"
OUT_OF_TURN = f"""NOT EXISTS (
    SELECT 1 FROM {TABLE} WHERE pension_id = NEW.pension_id AND review_year = NEW.review_year
    AND turn = NEW.turn - 1 AND kind IN ('increase', 'reversal') AND kind <> NEW.kind)"""
TURN_REFUSAL = "increases and reversals must take turns"


def guard(apps: object, editor: BaseDatabaseSchemaEditor) -> None:
    if editor.connection.vendor == "sqlite":
        for event in ("UPDATE", "DELETE"):
            editor.execute(
                f"CREATE TRIGGER IF NOT EXISTS ledger_no_{event.lower()} BEFORE {event} "
                f"ON {TABLE} BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
            )
        editor.execute(
            f"CREATE TRIGGER IF NOT EXISTS ledger_turns BEFORE INSERT ON {TABLE} "
            f"WHEN ({LATER_TURN}) AND {OUT_OF_TURN} "
            f"BEGIN SELECT RAISE(ABORT, '{TURN_REFUSAL}'); END"
        )
        return
    editor.execute(
        "CREATE OR REPLACE FUNCTION check_ledger_turn() RETURNS trigger LANGUAGE plpgsql AS $$ "
        f"BEGIN IF {OUT_OF_TURN} THEN RAISE integrity_constraint_violation "
        f"USING MESSAGE = '{TURN_REFUSAL}'; END IF; RETURN NEW; END $$"
    )
    editor.execute(
        f"CREATE OR REPLACE TRIGGER ledger_turns BEFORE INSERT ON {TABLE} "
        f"FOR EACH ROW WHEN ({LATER_TURN}) EXECUTE FUNCTION check_ledger_turn()"
    )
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
