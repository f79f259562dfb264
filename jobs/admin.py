from django.contrib import admin

from jobs.models import Job
from pages.admin import ReadOnly
from pages.theme import ModelAdmin


@admin.register(Job)
class JobAdmin(ReadOnly, ModelAdmin):
    list_display = ["__str__", "state", "attempt", "started_by", "created", "finished"]
    list_filter = ["state", "kind"]
    fields = ["kind", "state", "step", "error", "attempt", "started_by", "created", "finished"]
