"""How Alembic reaches the results store."""

from alembic import context
from sqlalchemy.schema import CreateSchema

from store.engine import SCHEMA, engine
from store.tables import metadata

with engine().begin() as connection:
    if connection.dialect.name == "postgresql":
        connection.execute(CreateSchema(SCHEMA, if_not_exists=True))
    else:
        # Python's driver opens no transaction for DDL, and half a migration could not be rerun.
        connection.exec_driver_sql("BEGIN IMMEDIATE")
    context.configure(connection=connection, target_metadata=metadata)
    context.run_migrations()
