"""Pensionbook: administration, valuation and yearly increases for defined-benefit plans."""

__version__ = "0.1.0"
