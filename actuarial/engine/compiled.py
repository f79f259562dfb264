"""How the engine's loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def step(function: F) -> F:
    """A function that compiled code calls. It is cached as a part of its caller."""
    return cast(F, numba.njit(function, nogil=True, error_model="numpy"))


def entry(function: F) -> F:
    """A function that Python calls. It frees the GIL, so a job's heartbeat goes on beside it."""
    return cast(F, numba.njit(function, nogil=True, error_model="numpy", cache=True))
