"""Learning pay scales and exit rates from a plan's history. docs/experience.md has the methods."""
