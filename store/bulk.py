"""Many rows in and out, by each database's fastest route. It serves both stores."""

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from operator import itemgetter
from typing import Any

import numpy as np
import psycopg
from django.db import connection, transaction
from django.db.models import F, QuerySet, TextField, Value
from django.db.models.functions import Cast, Coalesce
from numpy.typing import DTypeLike

from actuarial.arrays import Arrays

DAY = "datetime64[D]"


def insert_rows(
    raw: Any, table: str, columns: Sequence[str], rows: Iterable[Sequence[Any]],
    types: Sequence[str] = (),
) -> None:  # fmt: skip
    """Insert through a driver's own connection, inside the caller's transaction.

    Given its columns' types, PostgreSQL takes the rows in binary, which spares printing floats.
    """
    target = f'"{table}" ({", ".join(map(quoted, columns))})'
    if isinstance(raw, sqlite3.Connection):
        raw.executemany(f"INSERT INTO {target} VALUES ({', '.join('?' * len(columns))})", rows)
        return
    form = "BINARY" if types else "TEXT"
    with raw.cursor() as cursor, cursor.copy(f"COPY {target} FROM STDIN (FORMAT {form})") as copy:
        if types:
            copy.set_types(types)
        for row in rows:
            copy.write_row(row)


def quoted(name: str) -> str:
    return f'"{name}"'


def read_columns(records: QuerySet[Any], **columns: tuple[Any, DTypeLike]) -> Arrays:
    """Fields of records as arrays, with no model or Decimal made on the way. Money is in cents."""
    selected: list[Any] = []
    for source, dtype in columns.values():
        field = F(source) if isinstance(source, str) else source
        if dtype == DAY:  # NumPy reads ISO text many times faster than date objects.
            selected.append(
                Coalesce(Cast(field, TextField()), Value("NaT"), output_field=TextField())
            )
        else:
            selected.append(field)
    sql, params = records.values_list(*selected).query.sql_with_params()
    with connection.cursor() as cursor:
        cursor.execute(sql, params)
        rows = cursor.fetchall()
    return {
        name: np.array(list(map(itemgetter(position), rows)), dtype=dtype)
        for position, (name, (_, dtype)) in enumerate(columns.items())
    }


def read_integers(records: QuerySet[Any], **columns: str) -> Arrays:
    """Whole numbers, in no set order. They come joined together, which is many times faster."""
    sql, params = records.order_by().values_list(*columns.values()).query.sql_with_params()
    names = [f"c{place}" for place in range(len(columns))]
    head = f"WITH chosen ({', '.join(names)}) AS ({sql}) SELECT"
    if connection.vendor == "sqlite":
        texts = ", ".join(f"group_concat({name})" for name in names)
        with connection.cursor() as cursor:
            cursor.execute(f"{head} {texts} FROM chosen", params)
            found = [np.fromstring(text or "", np.int64, sep=",") for text in cursor.fetchone()]
    else:
        row = " || ".join(f"int8send({name})" for name in names)
        connection.ensure_connection()
        # Django's own cursors take only text.
        with connection.wrap_database_errors, psycopg.Cursor(connection.connection) as raw:
            query = f"{head} string_agg({row}, '') FROM chosen"
            (joined,) = next(raw.execute(query.encode(), params, binary=True))
        rows = np.frombuffer(joined or b"", ">i8").reshape(-1, len(names))
        found = [column.astype(np.int64) for column in rows.T]
    return dict(zip(columns, found, strict=True))


@contextmanager
def snapshot() -> Iterator[None]:
    """One unchanging view of the records, which holds up nobody who is editing them."""
    if connection.vendor == "postgresql":
        with transaction.atomic(durable=True), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
        return
    # On SQLite, atomic() would take the write lock.
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")
