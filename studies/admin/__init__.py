"""The studies' pages."""

from studies.admin import studies  # noqa: F401
