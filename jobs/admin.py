from django.contrib import admin

from jobs.models import Job
from pages.admin import Pages, ReadOnly


@admin.register(Job)
class JobAdmin(ReadOnly, Pages):
    list_display = ["__str__", "state", "attempt", "started_by", "created", "finished"]
    list_filter = ["state", "kind"]
    fields = ["kind", "state", "step", "error", "attempt", "started_by", "created", "finished"]
