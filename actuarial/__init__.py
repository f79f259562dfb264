"""The mathematics: values in, values out, with no database, file or clock."""
