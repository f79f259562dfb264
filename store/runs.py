"""Writing one attempt's results, and reading those of a finished job."""

import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from django.conf import settings
from django.utils import timezone
from sqlalchemy import Table, delete, func, insert, select

from actuarial.arrays import Arrays
from actuarial.errors import Refusal
from jobs.models import Job, State
from store.bulk import insert_rows
from store.engine import engine
from store.tables import RUN_TABLES, frozen_inputs, runs, summaries


class Writer:
    """Each write commits by itself, so a long run never locks others out of the store."""

    def __init__(self, job: Job) -> None:
        with engine().begin() as store:
            self.id: int = store.execute(
                insert(runs).returning(runs.c.id),
                {
                    "job_id": job.pk,
                    "attempt": job.attempt,
                    "version": settings.PENSIONBOOK_VERSION,
                    "started": timezone.now(),
                },
            ).scalar_one()
        self.chunks = 0

    def freeze_setup(self, setup: str) -> None:
        self._freeze(0, zlib.compress(setup.encode()))

    def freeze_chunk(self, arrays: Arrays) -> None:
        # NumPy's .npz format, at a level of compression several times faster than its own.
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, array in arrays.items():
                with archive.open(f"{name}.npy", "w") as file:
                    np.save(file, array, allow_pickle=False)
        self.chunks += 1
        self._freeze(self.chunks, content.getvalue())

    def _freeze(self, part: int, content: bytes) -> None:
        with engine().begin() as store:
            store.execute(insert(frozen_inputs).values(run_id=self.id, part=part, content=content))

    def add_lines(self, table: Table, columns: Mapping[str, Sequence[Any]]) -> None:
        size = len(next(iter(columns.values())))
        # SQLite's driver is slow to bind a blank, and a column that is left out is blank too.
        columns = {n: cells for n, cells in columns.items() if any(c is not None for c in cells)}
        names = ["run_id", *columns]
        with engine().begin() as store:
            insert_rows(
                store.connection.driver_connection,
                table.name,
                names,
                zip([self.id] * size, *columns.values(), strict=True),
                [table.c[name].type.compile(store.dialect).lower() for name in names],
            )

    def seal(self, figures: Mapping[str, Any]) -> None:
        stamped = {**figures, "version": settings.PENSIONBOOK_VERSION}
        with engine().begin() as store:
            store.execute(insert(summaries).values(run_id=self.id, figures=stamped))


@contextmanager
def writing(job: Job) -> Iterator[Writer]:
    """A new run, which is removed again if the work fails."""
    writer = Writer(job)
    try:
        yield writer
    except BaseException:
        _discard(writer.id)
        raise


def _discard(run_id: int) -> None:
    with engine().begin() as store:
        if store.scalar(select(summaries.c.run_id).where(summaries.c.run_id == run_id)) is None:
            for table in RUN_TABLES:
                store.execute(delete(table).where(table.c.run_id == run_id))
            store.execute(delete(runs).where(runs.c.id == run_id))


def purge_abandoned(**signal: object) -> None:
    """Remove what was written by attempts that died."""
    unsealed = select(runs).where(runs.c.id.not_in(select(summaries.c.run_id)))
    with engine().connect() as store:
        found = store.execute(unsealed).all()
    for run in found:
        if not Job.objects.filter(pk=run.job_id, attempt=run.attempt, state=State.RUNNING).exists():
            _discard(run.id)


def summaries_of(jobs: Iterable[Job]) -> dict[int, dict[str, Any]]:
    """The figures of each finished job, by the job's id."""
    wanted = {job.result_id: job.pk for job in jobs if job.result_id}
    query = select(runs.c.id, runs.c.job_id, summaries.c.figures).join_from(runs, summaries)
    with engine().connect() as store:
        rows = store.execute(query.where(runs.c.id.in_(wanted))).all()
    found = {row.job_id: row.figures for row in rows if wanted[row.id] == row.job_id}
    for job_id in set(wanted.values()) - set(found):
        raise Refusal(
            f"The results of job {job_id} are missing from the results store. "
            "Restore both stores from the same backup."
        )
    return found


def summary_of(job: Job) -> dict[str, Any]:
    return summaries_of([job])[job.pk]


def frozen_setup(run_id: int | None) -> str:
    return zlib.decompress(_part(run_id, 0) or b"").decode()


def frozen_chunks(run_id: int | None) -> Iterator[Arrays]:
    part = 1
    while content := _part(run_id, part):
        with np.load(io.BytesIO(content), allow_pickle=False) as archive:
            yield dict(archive)
        part += 1


def count_chunks(run_id: int | None) -> int:
    with engine().connect() as store:
        return store.scalar(select(func.max(frozen_inputs.c.part)).filter_by(run_id=run_id)) or 0


def _part(run_id: int | None, part: int) -> bytes | None:
    query = select(frozen_inputs.c.content).filter_by(run_id=run_id, part=part)
    with engine().connect() as store:
        content: bytes | None = store.scalar(query)
    return content
