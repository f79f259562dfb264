from django.contrib import admin

from audit.models import Entry
from pages.admin import Pages, ReadOnly


@admin.register(Entry)
class EntryAdmin(ReadOnly, Pages):
    list_display = fields = ["when", "who", "action", "what"]
    list_filter = ["action"]
    search_fields = ["who", "what"]
