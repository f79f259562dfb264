"""The pages of valuations and of the trend."""

from valuations.admin import valuations  # noqa: F401
