from django.conf import settings
from django.db import models
from django.utils import timezone


class State(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"


class Job(models.Model):
    plan_path = "plan_id"

    kind = models.CharField(max_length=30)
    # Not a foreign key, because plans lie above jobs.
    plan_id = models.BigIntegerField(null=True, blank=True, db_index=True)
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED, db_index=True)
    attempt = models.PositiveIntegerField(default=0)
    progress = models.FloatField(default=0)
    step = models.CharField(max_length=200, blank=True)
    error = models.TextField(blank=True)
    # The finished attempt's run in the results store. Readers see no other.
    result_id = models.BigIntegerField(null=True, blank=True)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True)
    started_by = models.CharField(max_length=200)
    created = models.DateTimeField(default=timezone.now)
    # When it was last sent or, once running, last known to be alive.
    heartbeat = models.DateTimeField(default=timezone.now)
    finished = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.CheckConstraint(
                name="job_has_a_result_only_when_done",
                condition=models.Q(state=State.DONE) | models.Q(result_id__isnull=True),
            )
        ]

    def __str__(self) -> str:
        return f"{self.kind.capitalize()} job {self.pk}"

    @property
    def is_over(self) -> bool:
        return self.state in (State.DONE, State.FAILED)


class Calculation(models.Model):
    """A request that a job carries out."""

    job = models.OneToOneField(Job, models.PROTECT, editable=False)

    class Meta:
        abstract = True
