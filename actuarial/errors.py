"""The one way in which bad input is reported."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

SHOWN = 10
# Every warning that names members starts so, and names them after a colon.
# They are left out for a reader who may see only totals.
THESE_MEMBERS = "These members"


class Refusal(ValueError):
    """Input that cannot be used. Its message names the cause and the fix, in the user's words."""


def suggest(name: str, known: Iterable[str]) -> str:
    """Say what may have been meant by an unknown name."""
    choices = sorted(known)
    if close := get_close_matches(name, choices, n=1):
        return f"Did you mean '{close[0]}'?"
    return f"Choose from: {some(choices, limit=30)}." if choices else "There are none yet."


def some(names: Sequence[object], limit: int = SHOWN) -> str:
    """List names for a message, without flooding it."""
    listed = ", ".join(str(name) for name in names[:limit])
    return listed if len(names) <= limit else f"{listed} and {len(names) - limit:,} more"
