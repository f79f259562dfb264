"""Celery's tasks. A message may arrive twice or never, so neither relies on it."""

from celery import shared_task
from django.dispatch import Signal

from jobs import queue, runner

# Sent after each sweep, for the packages above this one to do their own upkeep.
swept = Signal()


def run(job_id: int) -> None:
    runner.execute(job_id)


def sweep() -> None:
    queue.sweep()
    queue.drop_delivered_messages()
    swept.send(sender=None)


shared_task(name="jobs.run")(run)
shared_task(name="jobs.sweep")(sweep)
