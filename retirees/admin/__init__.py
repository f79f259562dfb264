"""The pages of pensions, policies and reviews."""

from retirees.admin import pensions, replays, reviews  # noqa: F401
