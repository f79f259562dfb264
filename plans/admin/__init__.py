"""The pages of the records."""

from plans.admin import members, plans, series, terms  # noqa: F401
