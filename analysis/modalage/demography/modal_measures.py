"""The mode M of a curve, and exact integrals around it. Ages and results are columns.

With the hazard mu, the ageing rate k, survival l and the density of deaths d = mu l:

    mu(M) = k(M)                                      Horiuchi et al. (2013), A.4
    SD(M+)^2 = integral of (x - M)^2 d(x) / l(M)      Ouellette and Bourbeau (2011)

where the integral runs from M on.
"""

from typing import NamedTuple

import numpy as np

from modalage.data.arrays import Array, ratio, sum_before
from modalage.demography.curve import CELL, TAIL, Curve, follow, root


def density(curve: Curve, x: Array) -> Array:
    """d(x) = mu(x) l(x)."""
    return curve.hazard(x) * curve.survival(x)


class Peaks(NamedTuple):
    """The adult mode of each table, and how far it stands out."""

    mode: Array
    at_end: Array  # the density has no local maximum, so M is an end of the range
    rival: Array  # height of the next adult peak, as a share of the mode's
    young: Array  # the same for the highest peak at younger ages


def peaks(curve: Curve, mode_from: float) -> Peaks:
    """Find M, the highest local maximum of the density from `mode_from` on.

    The slope of log d(x) is k(x) - mu(x), so a peak lies where the hazard overtakes the
    ageing rate. A scan of every half year of age finds the peaks, and a search within
    that half year places the highest.
    """
    mode_from = max(mode_from, curve.start)
    x = np.arange(curve.start, curve.end.max() + CELL, CELL)
    if mode_from not in x:
        x = np.union1d(x, [mode_from])
    step = x[1:] - x[:-1]
    mu = curve.hazard(x[None])
    slope = curve.ageing_rate(x[None]) - mu
    d = mu[:, :-1] * np.exp(-sum_before((mu[:, 1:] + mu[:, :-1]) / 2 * step))

    # The height of each peak, where the slope changes sign, and zero elsewhere.
    before = slope[:, :-1]
    after = slope[:, 1:]
    turns = (before > 0) & (after <= 0) & (x[1:] <= curve.end)
    part = np.divide(before, before - after, out=np.zeros_like(before), where=turns)
    height = np.where(turns, d * (1 + before * step * part / 2), 0)
    adult = np.where(x[:-1] >= mode_from, height, 0)
    top = adult.argmax(axis=1)[:, None]
    M = root(lambda x: curve.ageing_rate(x) - curve.hazard(x), x[top], x[top + 1], 2)

    # Where there is no adult peak, M is the end that the density rises towards.
    second, highest = np.sort(adult, axis=1)[:, -2:].T
    at_end = highest == 0
    first_adult = np.searchsorted(x[:-2], mode_from)
    higher_end = np.where(slope[:, [first_adult]] > 0, curve.end, mode_from)
    M = np.where(at_end[:, None] & ~np.isnan(M), higher_end, M)
    highest = np.where(at_end, d[:, first_adult], highest)
    young = height.max(axis=1, where=(x[:-1] >= 10) & (x[:-1] < mode_from), initial=0)
    return Peaks(M, at_end, ratio(second, highest), ratio(young, highest))


def expectancy(curve: Curve, x: Array) -> Array:
    """e(x) = integral of l(u) / l(x) from x on."""
    people = follow(curve, x, np.maximum(curve.end, x + TAIL))
    return np.sum(people.weight * people.alive, axis=1, keepdims=True)


def spread(curve: Curve, centre: Array, low: Array, high: Array) -> Array:
    """The root mean square distance from `centre` of the deaths between two ages."""
    x, weight, alive, left = follow(curve, low, high)
    # By parts, since survival stays smooth where the density is a spike.
    squares = 2 * np.vecdot(weight * (x - centre), alive - left)[:, None]
    mean_square = ratio(squares, 1 - left) + (low - centre) ** 2
    return np.sqrt(np.maximum(mean_square, 0))


def age_reached_by(curve: Curve, share: Array | float) -> Array:
    """The age x at which l(x) = `share`."""
    high, share = np.broadcast_arrays(curve.end, share)

    def excess(x: Array) -> Array:
        wanted = np.repeat(share, x.shape[1] // high.shape[1], axis=1)
        return np.nan_to_num(curve.survival(x)) - wanted

    return root(excess, np.full(high.shape, curve.start), high, 5)


def shortest_interval(curve: Curve, share: float) -> tuple[Array, Array]:
    """The first age and the length of the shortest span with a `share` of deaths."""
    tables = np.arange(len(curve.end))[:, None]
    alive_at_first = np.linspace(share, 1, 41)[None].repeat(len(tables), axis=0)
    for _ in range(4):  # each round looks ten times more closely
        first = age_reached_by(curve, alive_at_first)
        length = age_reached_by(curve, alive_at_first - share) - first
        best = length.argmin(axis=1)[:, None]
        around = alive_at_first[tables, np.clip(best + [-2, 2], 0, 40)]
        alive_at_first = np.linspace(around[:, 0], around[:, 1], 41, axis=1)
    return first[tables, best], length[tables, best]
