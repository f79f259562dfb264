"""Valuation runs, their funding figures, and the trend over the years."""
