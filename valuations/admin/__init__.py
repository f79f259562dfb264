"""The pages of valuations and of the trend."""

from valuations.admin import gains, valuations  # noqa: F401
