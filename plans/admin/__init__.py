"""The pages of the records."""

from plans.admin import members, plans, series, tables, terms  # noqa: F401
