"""The parts that the site's pages are built from: tables, charts, forms and downloads."""
