"""Alembic's migrations, which `migrate` runs after Django's."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from alembic.config import Config


def config() -> "Config":
    from alembic.config import Config  # Slow to import, and few commands need it.

    made = Config()
    made.set_main_option("script_location", "migrations:results")
    return made


def upgrade(**signal: object) -> None:
    from alembic import command

    command.upgrade(config(), "head")
