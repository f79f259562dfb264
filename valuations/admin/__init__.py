"""The pages of valuations and of the trend."""

from valuations.admin import checks, gains, valuations  # noqa: F401
