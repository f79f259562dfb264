"""Running a job: claim it, keep it alive, and record how it ended."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils import timezone

from actuarial.errors import Refusal
from jobs.models import Job, State

logger = logging.getLogger(__name__)


class Superseded(Exception):
    """The job has been taken from this attempt."""


class Attempt:
    """One try at a job. While it is open, a thread writes its heartbeat and progress."""

    def __init__(self, job: Job, listener: Callable[[str], None] | None = None) -> None:
        self.job = job
        self._listener = listener
        self._progress = (0.0, "Starting")
        self._closing = threading.Event()
        self._lost = False
        self._thread = threading.Thread(target=self._beat, daemon=True)

    @property
    def row(self) -> QuerySet[Job]:
        """The job's row, for as long as this attempt holds it."""
        return Job.objects.filter(pk=self.job.pk, attempt=self.job.attempt, state=State.RUNNING)

    def report(self, progress: float, step: str, *, now: bool = False) -> None:
        if self._lost:
            raise Superseded
        self._progress = (progress, step)
        if now:
            self.row.update(progress=progress, step=step)
        if self._listener:
            self._listener(step)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._closing.set()
        self._thread.join()

    def _beat(self) -> None:
        while not self._lost and not self._closing.wait(min(0.5, settings.JOB_LEASE_SECONDS / 6)):
            progress, step = self._progress
            try:
                held = self.row.update(heartbeat=timezone.now(), progress=progress, step=step)
                self._lost = not held
            except DatabaseError:
                connection.close()  # The next beat reconnects, well within the lease.
        connection.close()


@dataclass(frozen=True)
class Done:
    """A committed result, and any change to the records that must commit with the job's end."""

    result_id: int | None
    publish: Callable[[], None] = lambda: None


Handler = Callable[[Attempt], Done]
_handlers: dict[str, Handler] = {}


def register(kind: str, handler: Handler) -> None:
    _handlers[kind] = handler


def claim(job_id: int) -> Job | None:
    """Take a queued job. Of any number of callers, one gets it."""
    job = Job.objects.filter(pk=job_id, state=State.QUEUED).first()
    if job is None:
        return None
    waiting = Job.objects.filter(pk=job_id, state=State.QUEUED, attempt=job.attempt)
    job.attempt += 1
    taken = waiting.update(state=State.RUNNING, attempt=job.attempt, heartbeat=timezone.now())
    return job if taken else None


def execute(job_id: int, listener: Callable[[str], None] | None = None) -> None:
    """Run a job if it is still queued. This is safe to repeat."""
    if job := claim(job_id):
        carry_out(Attempt(job, listener))


def finish(job: Job) -> str:
    """Run a job here, or wait for whoever has it. Gives its error, if it has one."""
    while True:
        execute(job.pk)
        job.refresh_from_db()
        if job.is_over:
            return job.error
        time.sleep(0.2)


def carry_out(attempt: Attempt) -> None:
    try:
        with attempt:
            done = _handlers[attempt.job.kind](attempt)
        with transaction.atomic():
            if attempt.row.update(
                state=State.DONE, result_id=done.result_id, progress=1, finished=timezone.now()
            ):
                done.publish()
    except Superseded:
        logger.warning("Job %s was taken from attempt %s.", attempt.job.pk, attempt.job.attempt)
    except Refusal as refusal:
        _fail(attempt, str(refusal))
    except KeyboardInterrupt:
        _fail(attempt, "It was interrupted at the command line.")
        raise
    except Exception as error:
        logger.exception("Job %s failed.", attempt.job.pk)
        _fail(attempt, f"An unexpected {type(error).__name__} stopped it. The log has the details.")


def _fail(attempt: Attempt, error: str) -> None:
    connection.close_if_unusable_or_obsolete()
    attempt.row.update(state=State.FAILED, error=error, finished=timezone.now())
