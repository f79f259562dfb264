"""Triggers that keep a finished result as it is. Released migrations rely on this file."""

from alembic import op

_REFUSAL = "a stored result cannot be changed"
# The table whose row for a run ends each kind of change to it.
_WITNESSES = {"INSERT": "summaries", "DELETE": "published"}


def create_functions() -> None:
    if op.get_bind().dialect.name != "postgresql":
        return
    op.execute(f"""
        CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{_REFUSAL}'; END $$""")
    for witness in _WITNESSES.values():
        op.execute(f"""
            CREATE FUNCTION refuse_if_in_{witness}() RETURNS trigger LANGUAGE plpgsql
            SET search_path FROM CURRENT AS $$
            BEGIN
                IF EXISTS (SELECT FROM {witness} WHERE run_id IN (SELECT run_id FROM changed))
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


def guard_run_table(table: str, events: tuple[str, ...] = ("INSERT", "DELETE")) -> None:
    """Rows are never updated. They come until their run is sealed, and go until it is published."""
    forbid(table, "UPDATE")
    for event in events:
        row, witness = "NEW" if event == "INSERT" else "OLD", _WITNESSES[event]
        name = f"{table}_sealed_{event.lower()}"
        if op.get_bind().dialect.name == "postgresql":
            op.execute(
                f"CREATE TRIGGER {name} AFTER {event} ON {table} REFERENCING {row} TABLE AS "
                f"changed FOR EACH STATEMENT EXECUTE FUNCTION refuse_if_in_{witness}()"
            )
        else:
            op.execute(
                f"CREATE TRIGGER {name} BEFORE {event} ON {table} "
                f"WHEN EXISTS (SELECT 1 FROM {witness} WHERE run_id = {row}.run_id) "
                f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
            )
