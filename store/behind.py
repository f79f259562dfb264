"""Writing to the store while the next thing to write is being worked out."""

from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")


def write_behind(write: Callable[[T], None], items: Iterable[T]) -> None:
    """Write each item in turn, on another thread. At most two are held at once."""
    last: Future[None] | None = None
    with ThreadPoolExecutor(1) as thread:
        for item in items:
            if last:
                last.result()
            last = thread.submit(write, item)
        if last:
            last.result()
