from django.contrib import admin

from pages.admin import RecordAdmin, money_column
from plans.models import Assets, Plan


@admin.register(Plan)
class PlanAdmin(RecordAdmin):
    list_display = ["name", "code", "year_starts"]
    search_fields = ["name", "code"]
    fixed_fields = ("code",)


@admin.register(Assets)
class AssetsAdmin(RecordAdmin):
    list_display = [
        "date",
        "plan",
        money_column("market_value", "Market value"),
        money_column("contributions", "Contributions"),
        money_column("benefits_paid", "Benefits paid"),
    ]
    list_filter = ["plan"]
