"""The demonstration plan. Its people and its fund are invented; its indexes are real."""
