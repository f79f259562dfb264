from django.db import models

from jobs.models import Calculation
from plans.models import Basis, Plan


class Valuation(Calculation):
    plan = models.ForeignKey(Plan, models.PROTECT)
    basis = models.ForeignKey(Basis, models.PROTECT)
    date = models.DateField()

    class Meta:
        ordering = ["-date", "-pk"]

    def __str__(self) -> str:
        return f"Valuation {self.pk}, on {self.date}"
