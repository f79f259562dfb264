"""Celery's tasks. A message may arrive twice or never, so none relies on it."""

import logging

from celery import shared_task, signals
from django.dispatch import Signal

from jobs import pulses, queue, runner, shards

logger = logging.getLogger(__name__)
# Sent after each sweep, for the packages above this one to do their own upkeep.
swept = Signal()


def run(job_id: int) -> None:
    if job := runner.claim(job_id):
        logger.info("Job %s (%s) starts attempt %s.", job.pk, job.kind, job.attempt)
        runner.carry_out(runner.Attempt(job, shared=True))
        logger.info("Job %s ends attempt %s.", job.pk, job.attempt)


def sweep() -> None:
    queue.sweep()
    queue.drop_delivered_messages()
    swept.send(sender=None)


shared_task(name="jobs.run")(run)
shared_task(name="jobs.sweep")(sweep)
shared_task(name="jobs.help")(shards.help_with)
signals.worker_ready.connect(lambda **_: pulses.start(pulses.WORKER), weak=False)
signals.beat_init.connect(lambda **_: pulses.start(pulses.SCHEDULER), weak=False)
