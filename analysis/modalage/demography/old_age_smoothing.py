"""Death rates at old ages, smoothed as in HMD's Methods Protocol, version 6.

Kannisto's hazard, logit mu(x) = ln a + b (x + 0.5 - 80), is fitted to ages 80 and over
by Poisson likelihood. It takes the place of the observed rates from an age Y on.
"""

import numpy as np

from modalage.data.arrays import Array, first_known, ratio
from modalage.data.labelled_tables import Block
from modalage.data.life_table_identities import YEARS_AHEAD, remaining_life

OLD = 80  # the smoothing is fitted from this age on


def usable_counts(block: Block) -> tuple[Array, Array]:
    """Deaths and exposure, both zero in a cell that gives no rate."""
    known = np.isfinite(block.rates)
    return np.where(known, block["deaths"], 0), np.where(known, block["exposure"], 0)


def _logistic(logit: Array) -> Array:
    return 1 / (1 + np.exp(-np.clip(logit, -30, 30)))


def _fit_kannisto(x: Array, deaths: Array, exposure: Array) -> Array:
    """The estimates of ln a and b, a row for each table. NaN if there is no fit."""
    design = np.column_stack([np.ones_like(x), x])
    fitted = np.full((len(deaths), 2), np.nan)
    active = np.flatnonzero((deaths > 0).sum(axis=1) >= 3)
    theta = np.tile([-2.5, 0.1], (len(active), 1))
    for _ in range(200):
        if not len(active):
            break
        D = deaths[active]
        E = exposure[active]
        mu = _logistic(theta @ design.T)
        score = ((D - E * mu) * (1 - mu)) @ design
        # The larger of the observed and expected information: Newton's steps, but never
        # too long.
        weight = mu * (1 - mu) * np.maximum(E * (1 - mu), D + E * (1 - 2 * mu))
        information = (design.T * weight[:, None]) @ design
        step = (np.linalg.pinv(information, hermitian=True) @ score[..., None])[..., 0]
        size = abs(step @ design.T).max(axis=1)
        theta = theta + step / np.maximum(size / 2, 1)[:, None]
        done = size < 1e-7
        fitted[active[done]] = theta[done]
        active = active[~done]
        theta = theta[~done]
    # The protocol bounds b at zero, where the best hazard is the overall rate.
    level = np.clip(ratio(deaths.sum(axis=1), exposure.sum(axis=1)), 1e-9, 1 - 1e-9)
    flat = np.column_stack([np.log(level / (1 - level)), np.zeros(len(level))])
    return np.where(fitted[:, 1:] < 0, flat, fitted)


def _modelled(block: Block) -> Array:
    """The model's ages: single years from 80, and an open group as late as HMD's."""
    return (block.age >= OLD) & (
        (block.n == 1) | (np.isinf(block.n) & (block.age >= 110))
    )


def smoothed_ages(block: Block, others: list[Block]) -> Array:
    """The cells from Y on: the first age from 80 with at most 100 deaths, or 95."""
    few = ~(block["deaths"] > 100)
    for other in others:
        few |= other["deaths"] <= 100
    return _modelled(block) & (
        np.cumsum((few | (block.age >= 95)) & (block.age >= OLD), axis=1) > 0
    )


def smoothed(block: Block, cells: Array) -> tuple[Array, Array]:
    """The rates with Kannisto's hazard in these cells, and the tables it failed on."""
    mx = block.rates
    old = _modelled(block)
    deaths, exposure = usable_counts(block)
    x = block.age + 0.5 - OLD
    log_a, b = _fit_kannisto(x[old], deaths[:, old], exposure[:, old]).T[..., None]
    failed = np.isnan(b[:, 0]) & cells.any(axis=1) & np.isfinite(mx).any(axis=1)
    mx = np.where(cells, first_known(_logistic(log_a + b * x), mx), mx)
    if np.isinf(block.n[-1]) and not old[-1]:
        # An earlier open group is not one year wide: it keeps its own rate, if it has
        # one.
        tail = 1 / remaining_life(_logistic(log_a + b * (x[-1] - 0.5 + YEARS_AHEAD)))
        mx[:, -1] = np.where(mx[:, -1] > 0, mx[:, -1], tail)
    return mx, failed


def both_sexes(female: Block, male: Block) -> Array:
    """The sexes' smoothed rates from Y on, weighted by the female share of exposure.

    The logit of that share is a quadratic in age, fitted by least squares weighted by
    exposure.
    """
    cells = smoothed_ages(female, [male])
    x = (female.age - 95) / 15
    design = np.column_stack([np.ones_like(x), x, x**2])
    women = female["exposure"]
    men = male["exposure"]
    used = _modelled(female) & (women > 0) & (men > 0)
    logit_share = np.log(np.where(used, ratio(women, men), 1))
    weighted = design.T * np.where(used, women + men, 0)[:, None]
    quadratic = (
        np.linalg.pinv(weighted @ design, hermitian=True)
        @ weighted
        @ logit_share[..., None]
    )
    share = _logistic(quadratic[..., 0] @ design.T)
    female_mx, female_failed = smoothed(female, cells)
    male_mx, male_failed = smoothed(male, cells)
    fitted = ~female_failed & ~male_failed & (used.sum(axis=1) >= 3)
    return np.where(
        cells & fitted[:, None], share * female_mx + (1 - share) * male_mx, np.nan
    )
