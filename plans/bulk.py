"""Adding and updating many records at once, with their change history."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.db import connection
from django.db.models import Max, Model, QuerySet
from django.utils import timezone

from jobs.actors import Actor
from store.bulk import insert_rows, quoted

IDS_AT_ONCE = 10_000


@dataclass(frozen=True)
class Stamp:
    """Who is changing records, and why."""

    actor: Actor
    reason: str

    def save(self, record: Any) -> None:
        record._history_user, record._change_reason = self.actor.user, self.text
        record.save()

    @property
    def text(self) -> str:
        return f"{self.reason}, by {self.actor.name}"


@dataclass
class Counts:
    added: int = 0
    changed: int = 0
    unchanged: int = 0

    def add(self, other: "Counts") -> None:
        self.added += other.added
        self.changed += other.changed
        self.unchanged += other.unchanged


def upsert(
    scope: QuerySet[Any],
    key: Sequence[str],
    rows: Sequence[Mapping[str, Any]],
    stamp: Stamp,
    *,
    also: Mapping[str, Any] | None = None,
) -> Counts:
    """Add or update by key, within `scope`. The caller holds a transaction and a lock.

    All rows have the same fields, and fields that they lack are left alone. The values in
    `also` are set on just the records that are added or changed.
    """
    if not rows:
        return Counts()
    names = [name for name in rows[0] if name not in key]
    stored = {
        found[1 : len(key) + 1]: (found[0], found[len(key) + 1 :])
        for found in scope.order_by().values_list("pk", *key, *names).iterator(IDS_AT_ONCE)
    }
    new, changed = [], {}
    for row in rows:
        pk, values = stored.get(tuple(row[name] for name in key), (None, None))
        if pk is None:
            new.append({**row, **also} if also else row)
        elif values != tuple(row[name] for name in names):
            changed[pk] = {name: row[name] for name in names} | dict(also or {})
    if new:
        newest = scope.model.objects.aggregate(pk=Max("pk"))["pk"] or 0
        insert(scope.model, new)
        _remember(scope.filter(pk__gt=newest), "+", stamp)
    update(scope.model, changed, stamp)
    return Counts(len(new), len(changed), len(rows) - len(new) - len(changed))


def insert(
    model: type[Model], rows: Iterable[Mapping[str, Any]], shared: Mapping[str, Any] | None = None
) -> None:
    """Insert with no history. A field that a row lacks is as in `shared`, or at its default."""
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    database = connection.cursor().db  # Not the proxy, which looks the thread up on each use.
    usual = [
        field.get_db_prep_save((shared or {}).get(field.attname, field.get_default()), database)
        for field in fields
    ]
    places = {field.attname: (place, field.get_db_prep_save) for place, field in enumerate(fields)}

    def prepared(row: Mapping[str, Any]) -> list[Any]:
        values = usual.copy()
        for name, value in row.items():
            place, prepare = places[name]
            values[place] = prepare(value, database)
        return values

    with connection.wrap_database_errors:
        columns = [str(field.column) for field in fields]
        insert_rows(connection.connection, model._meta.db_table, columns, map(prepared, rows))


def update(model: Any, changes: Mapping[int, Mapping[str, Any]], stamp: Stamp) -> None:
    """Set the same fields, to values of its own, on each record."""
    if not changes:
        return
    fields = [model._meta.get_field(name) for name in next(iter(changes.values()))]
    assignments = ", ".join(f"{quoted(field.column)} = %s" for field in fields)
    with connection.cursor() as cursor:
        cursor.executemany(
            f"UPDATE {quoted(model._meta.db_table)} SET {assignments} WHERE id = %s",
            [
                [*(field.get_db_prep_save(row[field.attname], cursor.db) for field in fields), pk]
                for pk, row in changes.items()
            ],
        )
    ids = list(changes)
    for start in range(0, len(ids), IDS_AT_ONCE):
        _remember(model.objects.filter(pk__in=ids[start : start + IDS_AT_ONCE]), "~", stamp)


def _remember(records: QuerySet[Any], change: str, stamp: Stamp) -> None:
    """Copy records to their history inside the database, as saving each would have."""
    meta = records.model._meta
    columns = ", ".join(quoted(field.column) for field in meta.concrete_fields)
    chosen, params = records.order_by().values("pk").query.sql_with_params()
    now = connection.ops.adapt_datetimefield_value(timezone.now())
    user = stamp.actor.user.pk if stamp.actor.user else None
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {quoted(records.model.history.model._meta.db_table)} ({columns}, "
            "history_date, history_type, history_change_reason, history_user_id) "
            f"SELECT {columns}, %s, %s, %s, %s FROM {quoted(meta.db_table)} WHERE id IN ({chosen})",
            [now, change, stamp.text, user, *params],
        )
