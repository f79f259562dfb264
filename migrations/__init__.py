"""One folder for each Django app, and results/ for Alembic."""
