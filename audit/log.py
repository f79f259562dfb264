"""Writing to the audit log, in the transaction of the thing that it records."""

from typing import Protocol

from audit.models import Entry

ADDED, CHANGED, DELETED = "added", "changed", "deleted"
LOADED, RAN, EXPORTED = "loaded", "ran", "exported"


class Named(Protocol):
    @property
    def name(self) -> str: ...


def record(who: Named | str, action: str, what: object, plan_id: int | None = None) -> None:
    name = who if isinstance(who, str) else who.name
    text = {"who": name[:200], "what": str(what)[:1000]}
    # PostgreSQL cannot hold a null character, and a failed login can send one.
    Entry.objects.create(
        action=action, plan_id=plan_id, **{k: v.replace("\0", "") for k, v in text.items()}
    )
