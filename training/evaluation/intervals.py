"""Figures with their 95% confidence intervals."""

from collections.abc import Sequence

import numpy as np
from msgspec import Struct
from scipy import stats


class Estimate(Struct, frozen=True):
    """`count` of `of` trials, `count` events in `of` hours, or a quantile of `count` values."""

    value: float
    low: float
    high: float
    count: float
    of: float


def share(count: int, trials: int) -> Estimate | None:
    """Clopper–Pearson."""
    if not trials:
        return None
    low, high = stats.binomtest(count, trials).proportion_ci()
    return Estimate(count / trials, float(low), float(high), count, trials)


def hourly(count: int, hours: float) -> Estimate | None:
    """Exact Poisson: no events in n hours leaves up to 3.7 / n an hour."""
    if not hours:
        return None
    low = float(stats.gamma.ppf(0.025, count)) if count else 0.0
    high = float(stats.gamma.ppf(0.975, count + 1))
    return Estimate(count / hours, low / hours, high / hours, count, hours)


def quantile(values: Sequence[float], level: float) -> Estimate | None:
    """By bootstrap."""
    if not values:
        return None
    draws = np.random.default_rng(0).choice(values, (1000, len(values)))
    low, high = np.quantile(np.quantile(draws, level, axis=1), (0.025, 0.975)).tolist()
    return Estimate(float(np.quantile(values, level)), low, high, len(values), len(values))


def time_share(fractions: Sequence[float], hours: Sequence[float]) -> Estimate | None:
    """The share of all time, by bootstrap over recordings: their seconds are not independent."""
    if not hours:
        return None
    total = np.array(hours)
    part = total * fractions
    draws = np.random.default_rng(0).integers(len(total), size=(1000, len(total)))
    shares = part[draws].sum(axis=1) / total[draws].sum(axis=1)
    low, high = np.quantile(shares, (0.025, 0.975)).tolist()
    return Estimate(float(part.sum() / total.sum()), low, high, float(part.sum()), sum(hours))
