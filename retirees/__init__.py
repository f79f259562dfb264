"""Pensions and their ledger, increase policies, and the yearly review."""
