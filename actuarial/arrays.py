"""Array types, and sets of columns that travel together."""

from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Dates = NDArray[np.datetime64]
Texts = NDArray[np.str_]
Arrays = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Columns:
    """Arrays of one length, with one entry for each record."""

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def arrays(self) -> Arrays:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def take(self, which: Ints | Flags) -> Self:
        return type(self)(**{name: column[which] for name, column in self.arrays().items()})
