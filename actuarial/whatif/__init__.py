"""What-if studies, each a set of ordinary valuations. docs/what-if.md has the methods."""
