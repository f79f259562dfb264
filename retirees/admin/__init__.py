"""The pages of pensions, policies and reviews."""

from retirees.admin import pensions, policies, replays, reviews  # noqa: F401
