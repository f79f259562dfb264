"""Sums by cell. They add up across chunks, so a study never holds every member's rows."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from actuarial.arrays import Arrays, Flags, Floats, grouped


@dataclass(frozen=True)
class Tally:
    keys: Arrays
    sums: dict[str, Floats]

    def __len__(self) -> int:
        return len(next(iter(self.sums.values())))

    @classmethod
    def joined(cls, chunks: Iterable[Self]) -> Self:
        parts = [chunk.by(*chunk.keys) for chunk in chunks]
        keys = {name: np.concatenate([p.keys[name] for p in parts]) for name in parts[0].keys}
        sums = {name: np.concatenate([p.sums[name] for p in parts]) for name in parts[0].sums}
        return cls(keys, sums).by(*keys)

    def by(self, *names: str) -> Self:
        """One cell for each combination of these keys, in order. With none, the total."""
        columns = [self.keys[name] for name in names] or [np.zeros(len(self))]
        firsts, places = grouped(*columns)
        return type(self)(
            {name: self.keys[name][firsts] for name in names},
            {name: np.bincount(places, each).astype(float) for name, each in self.sums.items()},
        )

    def where(self, which: Flags) -> Self:
        return type(self)(
            {name: column[which] for name, column in self.keys.items()},
            {name: column[which] for name, column in self.sums.items()},
        )

    def keyed(self, **keys: Any) -> Self:
        return type(self)(self.keys | keys, self.sums)

    def cells(self) -> Iterator[tuple[dict[str, Any], dict[str, float]]]:
        for place in range(len(self)):
            yield (
                {name: column[place].item() for name, column in self.keys.items()},
                {name: float(column[place]) for name, column in self.sums.items()},
            )
