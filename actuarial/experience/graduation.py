"""Whittaker-Henderson graduation."""

import numpy as np

from actuarial.arrays import Floats

_ORDER = 2
_TRIED = 10 ** np.arange(-2, 6.01, 0.125)
# Enough to bridge a cell with no data, and too little to move one that has any.
_LEAST = 1e-9


def graduate(crude: Floats, weights: Floats, smoothing: float | None) -> tuple[Floats, float]:
    """Minimize the weighted squared gaps plus `smoothing` times the squared second differences.

    Weights are scaled to average 1. With no smoothing given, take the one that makes the data
    most likely (restricted maximum likelihood). Gives the values, and the smoothing used.
    """
    seen = weights > 0
    if seen.sum() <= _ORDER:
        return np.interp(np.arange(len(crude)), np.flatnonzero(seen), crude[seen]), 0.0
    weights, crude = weights / weights[seen].mean(), np.where(seen, crude, 0)
    differences = np.diff(np.eye(len(crude)), _ORDER, axis=0)
    roughness = differences.T @ differences

    def fit(amount: float) -> Floats:
        system = np.diag(weights) + max(amount, _LEAST) * roughness
        return np.linalg.solve(system, weights * crude).astype(np.float64)

    def deviance(amount: float) -> float:
        values = fit(amount)
        misfit = weights @ (crude - values) ** 2 + amount * ((differences @ values) ** 2).sum()
        volume = np.linalg.slogdet(np.diag(weights) + amount * roughness).logabsdet
        free = seen.sum() - _ORDER
        return float(free * np.log(misfit + 1e-24) + volume - len(differences) * np.log(amount))

    chosen = float(min(_TRIED, key=deviance)) if smoothing is None else smoothing
    return fit(chosen), chosen
