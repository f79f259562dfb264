"""Finding where a costly function takes a value."""

from collections.abc import Callable, Iterable
from itertools import pairwise

_CLOSE = 1e-9
# Two answers that are further apart than this are not one answer.
_APART = 1e-4
_MOST_STEPS = 60


class Solver:
    """It keeps every value found, so each search starts from the tightest bracket known."""

    def __init__(self, function: Callable[[float], float], reach: Iterable[float] = ()) -> None:
        """`reach` lists the places to try, in turn, while no bracket is known."""
        self._function, self._reach = function, list(reach)
        self.known: dict[float, float] = {}

    def at(self, place: float) -> float:
        if place not in self.known:
            self.known[place] = self._function(place)
        return self.known[place]

    def solve(self, wanted: float) -> float | None:
        """None if nothing within reach gives that value, or if many places do."""
        slack = _CLOSE * abs(wanted)
        for place in (None, *self._reach):
            if place is not None:
                self.at(place)
            gaps = sorted((at, value - wanted) for at, value in self.known.items())
            hits = [at for at, gap in gaps if abs(gap) <= slack]
            if hits and hits[-1] - hits[0] > _APART:
                return None
            for (low, below), (high, above) in pairwise(gaps):
                if (
                    abs(above - below) > 2 * slack
                    and min(below, above) <= slack
                    and max(below, above) >= -slack
                ):
                    return self._narrow(low, high, wanted, slack)
        return None

    def _narrow(self, old: float, new: float, wanted: float, slack: float) -> float:
        """The Anderson-Bjorck form of false position."""
        before, gap = self.at(old) - wanted, self.at(new) - wanted
        if abs(before) <= slack:
            return old
        for _ in range(_MOST_STEPS):
            if abs(gap) <= slack or abs(new - old) < _CLOSE:
                break
            place = new - gap * (new - old) / (gap - before)
            found = self.at(place) - wanted
            if found * gap < 0:
                old, before = new, gap
            else:
                before *= 1 - found / gap if found / gap < 1 else 0.5
            new, gap = place, found
        return new
