"""The one door into compiled code."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from typing import NamedTuple, cast

import numba

from actuarial import economy, measures, tables
from actuarial.arrays import Floats, Ints
from actuarial.engine import accrual, compiled, exits, records, social_security, walk
from actuarial.engine.compiled import in_array
from actuarial.engine.records import Cell, Exit, Life, Member, Trace
from actuarial.engine.walk import Records


class Walked(NamedTuple):
    """The working of the last member who was valued."""

    life: Life
    trace: Trace
    exits: Records


def value_members(
    cell: Cell, members: Records, times: Ints, amounts: Floats, *, traced: bool = False
) -> Walked:
    """Fill in each member's results."""
    lives, trace = Life.array(2), Trace.array()
    rows = Exit.array((len(measures.CAUSES) + 1) * tables.AGES if traced else 0)
    _compiled()(in_array(cell), lives, members, Member.array(), times, amounts, rows, trace)
    return Walked(lives[0], trace[0], rows[: lives[0].traced])


@cache
def _compiled() -> Callable[..., None]:
    # Numba's cache notices a change only to this file, or to what the function closes over.
    modules = (accrual, compiled, economy, exits, measures, records, social_security, tables, walk)
    digest = hashlib.sha256("".join(map(inspect.getsource, modules)).encode()).digest()
    version = int.from_bytes(digest[:7]) + 1

    def run(
        cells: Records, lives: Records, members: Records, spare: Records,
        times: Ints, amounts: Floats, rows: Records, traces: Records,
    ) -> None:  # fmt: skip
        for i in range(len(members) if version else 0):
            walk.value_member(
                cells[0], lives[0], lives[1], members[i], spare[0], times, amounts, rows, traces[0]
            )

    # It frees the GIL, so that a job's heartbeat goes on beside it.
    return cast(Callable[..., None], numba.njit(run, nogil=True, cache=True, error_model="numpy"))
