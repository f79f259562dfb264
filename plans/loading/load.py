"""A load in progress, and the kinds of file and section that it can take."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from django.db import transaction

from jobs.actors import Actor
from plans.bulk import Counts, Stamp
from plans.models import Basis, NamedTerms, Plan, Tier
from sheets.reading import Column, Sheet


@dataclass
class Load:
    actor: Actor
    counts: dict[str, Counts] = field(default_factory=lambda: defaultdict(Counts))
    warnings: list[str] = field(default_factory=list)

    def stamp(self, source: str) -> Stamp:
        return Stamp(self.actor, f"Loaded from {source}")


class FileKind(NamedTuple):
    columns: Sequence[Column]
    store: Callable[[Load, Plan, Sheet], None]


# Packages add their own, in the order in which a plan folder is to be loaded.
FILES: dict[str, FileKind] = {}
SECTIONS: dict[str, type[NamedTerms]] = {"tier": Tier, "basis": Basis}


@contextmanager
def loading(actor: Actor, *, dry_run: bool = False) -> Iterator[Load]:
    with transaction.atomic():
        yield Load(actor)
        transaction.set_rollback(dry_run)
