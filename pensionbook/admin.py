"""The scheduler's own pages would let a user send any task with any arguments."""

from django.contrib import admin
from django_celery_beat import admin as beat_pages  # noqa: F401  It must register before we undo it.
from django_celery_beat import models as beat

admin.site.unregister(
    [
        beat.ClockedSchedule,
        beat.CrontabSchedule,
        beat.IntervalSchedule,
        beat.PeriodicTask,
        beat.SolarSchedule,
    ]
)
