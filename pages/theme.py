"""Base classes from packages that declare no types, so that mypy excuses them in one place."""

from simple_history.admin import SimpleHistoryAdmin
from unfold import admin, widgets


class ModelAdmin(admin.ModelAdmin):  # type: ignore[misc]
    pass


class HistoryAdmin(SimpleHistoryAdmin):  # type: ignore[misc]
    pass


class TabularInline(admin.TabularInline):  # type: ignore[misc]
    pass


class TextInput(widgets.UnfoldAdminTextInputWidget):  # type: ignore[misc]
    pass
