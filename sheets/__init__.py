"""Reading people's files, and writing files for them."""
