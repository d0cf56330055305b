"""The identities of a life table, as in Preston, Heuveline and Guillot (2001, ch. 3).

    qx = n mx / (1 + (n - ax) mx)      dx = lx qx                  Tx = sum of later Lx
    l(x + n) = lx (1 - qx)             Lx = n l(x + n) + ax dx     ex = Tx / lx

`age` and `n` run over age groups. Every other array is tables x ages, NaN if unknown.
"""

from collections.abc import Mapping

import numpy as np

from modalage.data.arrays import Array, first_known, ratio

COLUMNS = ("mx", "qx", "ax", "lx", "dx", "Lx", "Tx", "ex")
RADIX = 100_000
NEGLIGIBLE = 0.001  # a share of survivors too small for their fate to matter to e(x)
YEARS_AHEAD = np.arange(0.05, 50, 0.1)  # where `remaining_life` wants the hazard


def remaining_life(hazard: Array) -> Array:
    """Life expectancy under a hazard given at `YEARS_AHEAD`."""
    return 0.1 * np.exp(-0.1 * (np.cumsum(hazard, axis=1) - hazard / 2)).sum(axis=1)


def infant_ax(m0: Array, sex: str | Array) -> Array:
    """a0, by HMD's Methods Protocol, version 6. A total takes the mean of the sexes."""
    female = np.select(
        [m0 < 0.01724, m0 < 0.06891],
        [0.14903 - 2.05527 * m0, 0.04667 + 3.88089 * m0],
        0.31411,
    )
    male = np.select(
        [m0 < 0.0230, m0 < 0.08307],
        [0.14929 - 1.99545 * m0, 0.02832 + 3.26021 * m0],
        0.29915,
    )
    return np.where(
        sex == "female", female, np.where(sex == "male", male, (female + male) / 2)
    )


def usual_ax(age: Array, n: Array, mx: Array, sex: str | Array) -> Array:
    """Years lived in a group by its dead: a half of one, else as if mu were level."""
    width = np.where(np.isinf(n), 1, n)
    risk = np.clip(width * mx, 1e-6, 700)
    ax = np.where(n == 1, 0.5, width * (1 / risk - 1 / np.expm1(risk)))
    if age[0] == 0 and n[0] == 1:
        ax[:, 0] = infant_ax(mx[:, 0], sex)
    return np.where(np.isnan(mx), np.nan, ax)


def from_rates(n: Array, mx: Array, ax: Array) -> dict[str, Array]:
    """All eight columns, from the rates and the closed groups' ax."""
    is_open = np.isinf(n)
    width = np.where(is_open, 0, n)
    # In the open group, and where the formula would give q > 1, all die; a = 1/m keeps
    # m = d/L.
    all_die = is_open | (ax * mx >= 1)
    qx = np.where(all_die, 1, np.minimum(ratio(width * mx, 1 + (width - ax) * mx), 1))
    ax = np.where(all_die, ratio(1, np.where(all_die, mx, 1)), ax)
    survival = np.cumprod(np.column_stack([np.ones(len(qx)), 1 - qx]), axis=1)
    lx = RADIX * survival[:, :-1]
    lived = width * (1 - qx) + ax * qx  # for each person who enters the group

    # Backwards, by ex = Lx / lx + (1 - qx) e(x + n), so that it exists even at ages
    # that nobody reaches.
    ex = np.empty_like(mx)
    outliving = np.empty_like(mx)  # the share who reach the ages that have no rate
    years = np.zeros(len(mx))
    share = np.ones(len(mx))
    for x in reversed(range(len(n))):
        unknown = np.isnan(lived[:, x])
        years = np.where(unknown, 0, lived[:, x] + (1 - qx[:, x]) * years)
        share = np.where(unknown, 1, (1 - qx[:, x]) * share)
        ex[:, x] = years
        outliving[:, x] = share
    ex[outliving > NEGLIGIBLE] = np.nan  # too many live on where the table says nothing

    columns = dict(
        zip(COLUMNS, [mx, qx, ax, lx, lx * qx, lx * lived, lx * ex, ex], strict=True)
    )
    empty = np.isnan(mx).all(axis=1, keepdims=True)
    return {name: np.where(empty, np.nan, values) for name, values in columns.items()}


def rates_of(age: Array, n: Array, qx: Array, ax: Array, sex: str | Array) -> Array:
    """mx = qx / (n - (n - ax) qx) in closed groups. NaN in `ax` means the usual one."""
    width = np.where(np.isinf(n), np.nan, n)
    q = np.where(qx < 1, qx, qx - np.exp(-2))  # q = 1: as if deaths were spread evenly
    mx = -np.log1p(-q) / width
    for _ in range(8):  # a0 depends on m0
        a = first_known(ax, usual_ax(age, n, mx, sex))
        mx = ratio(qx, width - (width - a) * qx)
    return mx


def probabilities(given: Mapping[str, Array]) -> Array:
    """qx as given, else dx / lx, else 1 - l(x + n) / lx."""
    lx = given["lx"]
    next_lx = np.column_stack([lx[:, 1:], np.full(len(lx), np.nan)])
    return first_known(
        given["qx"], np.minimum(ratio(given["dx"], lx), 1), 1 - ratio(next_lx, lx)
    )


def implied_ax(n: Array, lx: Array, qx: Array, Lx: Array) -> Array:
    """ax from Lx = n (lx - dx) + ax dx, where rounding is small beside dx."""
    width = np.where(np.isinf(n), np.nan, n)
    dx = np.where(lx * qx > 0.005 * lx[:, :1], lx * qx, 0)
    ax = width - ratio(width * lx - Lx, dx)
    return np.where((ax > 0) & (ax < width), ax, np.nan)


def stated_open_rate(given: Mapping[str, Array]) -> Array:
    """The rate of an open group: mx = 1 / ex = 1 / ax = lx / Lx = lx / Tx."""
    mx, ax, lx, Lx, Tx, ex = (
        given[name][:, -1] for name in ["mx", "ax", "lx", "Lx", "Tx", "ex"]
    )
    return first_known(mx, ratio(1, ex), ratio(1, ax), ratio(lx, Lx), ratio(lx, Tx))
