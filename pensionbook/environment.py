"""Where an installation keeps its data, as the environment says."""

import secrets
import tempfile
from pathlib import Path
from typing import Any

import environ
import platformdirs
from django.core.exceptions import ImproperlyConfigured

env = environ.Env()
ROOT = Path(__file__).resolve().parent.parent


def home() -> Path:
    in_checkout = (ROOT / "manage.py").exists() and (ROOT / "pyproject.toml").exists()
    default = ROOT / "var" if in_checkout else platformdirs.user_data_path("pensionbook")
    folder = Path(env.str("PENSIONBOOK_HOME", "") or default).expanduser().resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(
            f"Cannot create {folder}: {error.strerror}. Set PENSIONBOOK_HOME to another folder."
        ) from None
    return folder


def secret_key(folder: Path) -> str:
    path = folder / "secret-key"
    if not path.exists():
        # A link either appears whole or fails, so processes that start together share one key.
        with tempfile.NamedTemporaryFile("w", dir=folder) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            try:
                path.hardlink_to(draft.name)
            except FileExistsError:
                return path.read_text()
    return path.read_text()


def database(folder: Path) -> dict[str, Any]:
    url = env.str("DATABASE_URL", "")
    if url.startswith(("postgres://", "postgresql://")):
        given = dict(env.db_url_config(url))
        return given | {"OPTIONS": {"connect_timeout": 10} | given.get("OPTIONS", {})}
    name = folder / "records.sqlite3"
    if url:
        if not url.startswith("sqlite:///") or url.endswith((":memory:", "/")):
            raise ImproperlyConfigured(
                "DATABASE_URL must be postgresql://user:password@host/name or sqlite:///file."
            )
        name = Path(env.db_url_config(url)["NAME"]).resolve()
    return {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": str(name),
        # A transaction that reads and then writes fails at once under contention, unless it
        # takes the write lock as it begins.
        "OPTIONS": {
            "transaction_mode": "IMMEDIATE",
            "timeout": 60,
            "init_command": "PRAGMA journal_mode=WAL",
        },
    }
