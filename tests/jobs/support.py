from datetime import date, timedelta

from django.utils import timezone
from sqlalchemy import func, select

from jobs.models import Job
from plans.models import Basis
from store import tables
from store.engine import engine
from tests.support import CLERK
from valuations.running import start_valuation


def new_job(queued=False):
    basis = Basis.objects.get(name="funding")
    return start_valuation(basis, date(2025, 1, 1), CLERK, queue=queued).job


def state(job):
    job.refresh_from_db()
    return job.state, job.attempt


def stored_runs():
    with engine().connect() as store:
        return store.scalar(select(func.count()).select_from(tables.runs))


def let_the_lease_lapse():
    Job.objects.update(heartbeat=timezone.now() - timedelta(hours=1))
