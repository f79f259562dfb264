"""Triggers that keep a finished result as it is. Released migrations rely on this file."""

from alembic import op

_REFUSAL = "a stored result cannot be changed"


def create_functions() -> None:
    if op.get_bind().dialect.name != "postgresql":
        return
    op.execute(f"""
        CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{_REFUSAL}'; END $$""")
    op.execute(f"""
        CREATE FUNCTION refuse_if_sealed() RETURNS trigger LANGUAGE plpgsql
        SET search_path FROM CURRENT AS $$
        BEGIN
            IF EXISTS (SELECT FROM summaries WHERE run_id IN (SELECT DISTINCT run_id FROM changed))
            THEN RAISE integrity_constraint_violation USING MESSAGE = '{_REFUSAL}'; END IF;
            RETURN NULL;
        END $$""")


def forbid(table: str, *events: str) -> None:
    if op.get_bind().dialect.name == "postgresql":
        op.execute(
            f"CREATE TRIGGER {table}_fixed BEFORE {' OR '.join(events)} OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
        )
        return
    for event in events:
        op.execute(
            f"CREATE TRIGGER {table}_no_{event.lower()} BEFORE {event} ON {table} "
            f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
        )


def guard_run_table(table: str) -> None:
    """Rows are never updated, and come or go only until their run has its summary."""
    forbid(table, "UPDATE")
    for event, row in (("INSERT", "NEW"), ("DELETE", "OLD")):
        name = f"{table}_sealed_{event.lower()}"
        if op.get_bind().dialect.name == "postgresql":
            op.execute(
                f"CREATE TRIGGER {name} AFTER {event} ON {table} REFERENCING {row} TABLE AS "
                "changed FOR EACH STATEMENT EXECUTE FUNCTION refuse_if_sealed()"
            )
        else:
            op.execute(
                f"CREATE TRIGGER {name} BEFORE {event} ON {table} "
                f"WHEN EXISTS (SELECT 1 FROM summaries WHERE run_id = {row}.run_id) "
                f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
            )
