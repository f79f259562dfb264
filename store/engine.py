"""The connection to the results: a schema of the PostgreSQL database, or a second SQLite file."""

from functools import cache
from pathlib import Path
from typing import Any

from django.db import connection
from sqlalchemy import URL, Engine, NullPool, create_engine, event

SCHEMA = "results"


def engine() -> Engine:
    """It follows Django's settings, so the two stores always belong together."""
    records = connection.settings_dict
    if connection.vendor == "sqlite":
        # In one file, a transaction in either store would lock out the other.
        return _engine(URL.create("sqlite", database=str(results_file(Path(records["NAME"])))))
    given = {key: str(value) for key, value in records["OPTIONS"].items()}
    given["options"] = f"{given.get('options', '')} -csearch_path={SCHEMA}".strip()
    parts = {"user": "USER", "password": "PASSWORD", "host": "HOST", "port": "PORT"}
    given |= {key: str(records[name]) for key, name in parts.items() if records[name]}
    return _engine(URL.create("postgresql+psycopg", database=records["NAME"], query=given))


def results_file(records: Path) -> Path:
    return records.with_stem(f"{records.stem}-results")


@cache
def _engine(url: URL) -> Engine:
    # A pooled connection would be shared by the processes that a worker forks.
    made = create_engine(url, poolclass=NullPool, hide_parameters=True)
    if url.drivername == "sqlite":
        event.listen(made, "connect", _prepare_sqlite)
    return made


def _prepare_sqlite(raw: Any, record: object) -> None:
    raw.execute("PRAGMA busy_timeout=60000")
    raw.execute("PRAGMA journal_mode=WAL")
    raw.execute("PRAGMA foreign_keys=ON")
