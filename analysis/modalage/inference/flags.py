"""Flags: the reasons not to take an estimate at face value."""

from collections.abc import Mapping

import numpy as np

from modalage.data.arrays import Array
from modalage.data.causes import FEWEST_DEATHS
from modalage.data.cells_to_fit import Cells
from modalage.data.cohorts import not_followed
from modalage.data.labelled_tables import Block
from modalage.data.labels import time_axis
from modalage.demography.modal_measures import Peaks
from modalage.estimators.contract import Options
from modalage.estimators.poisson import deviance

FEW_DEATHS = 2000
RIVAL = 0.8  # a second peak this high, as a share of the mode's height, could take over
LOW_MODE = 60
# Over 30% of adults outlive the mode. If this share outlive the data, it lies near
# their end or beyond it.
MANY_LEFT = 0.25
BASELINE = 10  # years, whose trend a shock departs from

MEANINGS = {
    "young-peak": "Deaths peak higher before the adult ages than at M, infancy aside, "
    "as in a war.",
    "rival-peak": "M could jump to another age. Either a second adult peak of the "
    "smoothed deaths reaches 80% of the mode's height, or Kannisto's formula or DDT "
    "picked a spike over ten years from that mode.",
    "low-mode": f"M is below {LOW_MODE}, which is rare outside a famine or an "
    "epidemic: look at the density before you use it.",
    "heaping": "Deaths at ages 50, 60, 70, 80 and 90 are off the smooth curve: ages "
    "may have been rounded.",
    "poor-fit": "Deaths stray from the smooth curve by over 5%, beyond what chance "
    "explains: check the data.",
    "unlike-prior": "The rates are unlike those that the prior of calibrated was "
    "learned from: use pspline, if you have deaths and exposures.",
    "unlike-family": "The rates differ from those of the tables fitted together with "
    "this one far more than these differ among themselves: estimate it on its own too.",
    "few-deaths": f"The fit rests on fewer than {FEW_DEATHS:,} deaths, too few to show "
    "the peak's shape.",
    "deaths-only": "The data are ages at death, with nobody at risk. M is right only "
    "for an extinct cohort or a stationary population.",
    "edge": "M is at an end of the data or beyond it, so the data do not show a peak "
    "there.",
    "shock": "Deaths are well above the trend of the years before. A surface or a "
    "forecast describes that trend, and not this year.",
    "interpolated": "The year has no data: its values come from the years around it.",
    "no-data": "The table has too few deaths or ages for an estimate.",
    "no-convergence": "The fit did not settle, so its numbers cannot be trusted.",
}


def shape_flags(cells: Cells, m: Array, peaks: Peaks) -> dict[str, Array]:
    """What a spline with the fitted deaths m shows to be odd about each table."""
    D = cells.deaths
    dispersion: Array | float = 1
    if not cells.has_counts:  # dx have no Poisson variance, so ask the residuals
        squares = (D - m) ** 2 / (m + ~cells.used)
        dispersion = np.maximum(np.median(squares, axis=1) / 0.455, 1)  # a chi-square's
    is_round = (cells.age[:, None] == [50, 60, 70, 80, 90]).any(axis=1) & (cells.n == 1)
    expected = m @ is_round
    heap = np.abs(D @ is_round - expected)
    # Chance gives a deviance of 1 an age. The excess, per death, is the mean square of
    # the relative misses.
    ages = cells.used.sum(axis=1)
    excess = deviance(D, m) - dispersion * ages
    is_beyond_chance = excess > 4 * dispersion * np.sqrt(2 * ages)
    return {
        "young-peak": peaks.young > 1,
        "rival-peak": peaks.rival >= RIVAL,
        "heaping": heap
        > np.maximum(0.10 * expected, 4 * np.sqrt(dispersion * expected)),
        "poor-fit": (excess > 0.05**2 * m.sum(axis=1)) & is_beyond_chance,
    }


def shocks(cells: Cells) -> Array:
    """The years of a series whose deaths from age 60 are above the trend before them.

    The surface is no yardstick, since it bends towards a shock in its last years.
    """
    old = cells.age >= 60
    known = cells.deaths[:, old].sum(axis=1) > 0
    is_shock = np.zeros(len(known), bool)
    D = cells.deaths[known][:, old]
    E = cells.total(cells.exposure)[known][:, old]
    size = min(BASELINE, len(D) - 1)
    if size < 3:
        return is_shock

    # Each year's baseline. The first years lack one before them, and take later years.
    year = np.arange(len(D))[:, None]
    baseline = np.maximum(year - size, 0) + np.arange(size)
    baseline += baseline >= year
    rates = D[baseline].sum(axis=1) / (E[baseline].sum(axis=1) + 1e-9)
    deaths = D.sum(axis=1)
    level = np.log(deaths[baseline] / np.vecdot(E[baseline], rates[:, None]))
    time = cells.time[known]
    t = time[baseline] - time[year]

    # Theil's line goes through medians, so an earlier shock does not move it.
    i, j = np.triu_indices(size, 1)
    slope = np.median((level[:, j] - level[:, i]) / (t[:, j] - t[:, i]), axis=1)
    level -= slope[:, None] * t
    on_line = np.median(level, axis=1)
    scatter = 1.48 * np.median(np.abs(level - on_line[:, None]), axis=1)  # a robust SD
    excess = np.log(deaths / (np.vecdot(E, rates) + 1e-9)) - on_line
    is_shock[known] = (excess > 0.05) & (
        excess > np.maximum(4 / deaths**0.5, 3 * scatter)
    )
    return is_shock


def outliving(block: Block, options: Options) -> Array:
    """The share of adults who outlive the ages of the fit."""
    return block.at_ages(block.aged(options.ages)).outliving(options.mode_from)


def withheld(
    block: Block, columns: Mapping[str, Array], is_rising: Array, options: Options
) -> dict[str, Array]:
    """The tables whose estimate would mislead even with a flag, by the flag they get.

    Where deaths are still rising at the last closed age, a peak before it is a ripple.
    """
    M = columns["mode"]
    reasons = {}
    if (is_rising | (M < LOW_MODE)).any():
        left = outliving(block, options)
        most_are_left = (M < LOW_MODE) & (left > 0.5)
        reasons["edge"] = most_are_left | (is_rising & (left > MANY_LEFT))
    if time_axis(block.labels).is_cohort:
        unfinished = not_followed(block, M, options.mode_from)
        reasons["edge"] = reasons.get("edge", False) | unfinished
    if "cause" in block.labels:
        reasons["few-deaths"] = columns["deaths"] < FEWEST_DEATHS
    return reasons


def in_words(flags: Mapping[str, Array], tables: int) -> list[str]:
    """Each table's flags, separated by semicolons."""
    words = [word for word in MEANINGS | dict(flags) if word in flags]
    return [";".join(w for w in words if flags[w][row]) for row in range(tables)]
