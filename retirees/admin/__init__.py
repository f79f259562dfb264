"""The pages of pensions, policies and reviews."""

from retirees.admin import pensions, reviews  # noqa: F401
