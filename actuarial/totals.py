"""Adding up a valuation's lines, a chunk at a time."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from actuarial.arrays import Floats, Ints
from actuarial.census import STATUSES
from actuarial.measures import MEASURES
from actuarial.valuation import Lines

Sums = dict[str, float]
_NAMES = ("members", *MEASURES)


def head_count(weight: float) -> float:
    count = round(weight, 6)
    return int(count) if count.is_integer() else count


class Totals:
    def __init__(self, tiers: Sequence[str]) -> None:
        self._tiers = tiers
        self._sums: dict[str, dict[str, Floats]] = {
            part: defaultdict(lambda: np.zeros(len(_NAMES))) for part in ("status", "tier", "group")
        }

    def add(self, lines: Lines) -> None:
        groups, group = np.unique(lines.people.group, return_inverse=True)
        self._add("status", STATUSES, lines.status, lines)
        self._add("tier", self._tiers, lines.people.tier, lines)
        self._add("group", groups.tolist(), group, lines)

    def _add(self, part: str, names: Sequence[str], places: Ints, lines: Lines) -> None:
        columns = (lines.weight, *(lines.measures[name] for name in MEASURES))
        sums = np.array([np.bincount(places, column, len(names)) for column in columns])
        for name, found in zip(names, sums.T, strict=True):
            self._sums[part][name] += found

    def by(self, part: str) -> dict[str, Sums]:
        return {
            name: dict(zip(_NAMES, sums.tolist(), strict=True))
            | {"members": head_count(sums[0].item())}
            for name, sums in self._sums[part].items()
        }

    @property
    def members(self) -> Sums:
        return {status: sums["members"] for status, sums in self.by("status").items()}

    @property
    def overall(self) -> Sums:
        return {name: sum(sums[name] for sums in self.by("status").values()) for name in MEASURES}
