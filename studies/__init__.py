"""Experience studies and what-if studies."""
