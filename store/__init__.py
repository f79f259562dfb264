"""The results store: large, written once, and read in aggregate."""
