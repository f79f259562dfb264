"""The pages of the records."""

from plans.admin import members, plans, series, tables, terms, uploads  # noqa: F401
