"""Loading files into the records: all of a load, or none of it."""
