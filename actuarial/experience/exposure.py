"""Cutting spells of observation into years: plan years, years of age or years of service."""

from dataclasses import dataclass

import numpy as np

from actuarial.arrays import Columns, Dates, Flags, Floats, Ints
from actuarial.dates import DAYS, completed_months, months_and_days


@dataclass(frozen=True)
class Exposures(Columns):
    """A row for each year that a spell touches."""

    spell: Ints
    # The whole years since the spell's anchor: an age, if that is a birth date.
    period: Ints
    begins: Dates
    first_day: Dates
    exposure: Floats
    exited: Flags


def expose(anchor: Dates, first: Dates, last: Dates, exits: Flags, *, annual: bool) -> Exposures:
    """Days observed over the year's days, with the first and last both counted.

    Years run between anniversaries of the anchor. A spell that `exits` ends by the cause under
    study, and by the annual method is exposed to the end of that year.
    """
    seen = np.flatnonzero(first <= last)
    anchor, first, last, exits = anchor[seen], first[seen], last[seen], exits[seen]
    opening, closing = (completed_months(anchor, day) // 12 for day in (first, last))
    counts = closing - opening + 1
    ends = np.cumsum(counts)
    starts = ends - counts
    period = np.arange(counts.sum()) + np.repeat(opening - starts, counts)

    # A calendar is slow to work out, so it is done once for each month and then looked up.
    months, days_in = months_and_days(anchor)
    earliest = (months + 12 * opening).min(initial=0)
    span = np.arange(earliest, (months + 12 * closing).max(initial=0) + 13)
    calendar = span.astype("datetime64[M]").astype(DAYS).astype(np.int64)
    at = np.repeat(months - earliest, counts) + 12 * period
    # Added to 1 February, 29 February's days land on 1 March in the years that lack it.
    days_in = np.repeat(days_in, counts)
    begins, after = calendar[at] + days_in, calendar[at + 12] + days_in

    first_day, length = begins.copy(), after - begins
    first_day[starts] = first.astype(np.int64)
    cut = ~exits if annual else np.ones(len(exits), dtype=bool)
    after[ends[cut] - 1] = last[cut].astype(np.int64) + 1
    exited = np.zeros(len(period), dtype=bool)
    exited[ends[exits] - 1] = True
    return Exposures(
        np.repeat(seen, counts),
        period,
        begins.view(DAYS),
        first_day.view(DAYS),
        (after - first_day) / length,
        exited,
    )
