"""Adding up a valuation's lines, a chunk at a time."""

import numpy as np

from actuarial.census import STATUSES
from actuarial.valuation import MEASURES, Lines


class Totals:
    def __init__(self) -> None:
        self._people = np.zeros(len(STATUSES))
        self._sums = np.zeros((len(STATUSES), len(MEASURES)))

    def add(self, lines: Lines) -> None:
        for status in range(len(STATUSES)):
            chosen = lines.status == status
            self._people[status] += lines.weight[chosen].sum()
            self._sums[status] += [lines.measures[name][chosen].sum() for name in MEASURES]

    @property
    def members(self) -> dict[str, float]:
        counts = (round(count, 6) for count in self._people.tolist())
        return {s: int(n) if n.is_integer() else n for s, n in zip(STATUSES, counts, strict=True)}

    @property
    def by_status(self) -> dict[str, dict[str, float]]:
        return {
            status: dict(zip(MEASURES, sums, strict=True))
            for status, sums in zip(STATUSES, self._sums.tolist(), strict=True)
        }

    @property
    def overall(self) -> dict[str, float]:
        return dict(zip(MEASURES, self._sums.sum(axis=0).tolist(), strict=True))
