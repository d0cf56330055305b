"""Flags: the reasons not to take an estimate at face value."""

from collections.abc import Mapping

import numpy as np

from modalage.data.arrays import Array
from modalage.data.causes import FEWEST_DEATHS
from modalage.data.cells_to_fit import Cells
from modalage.data.cohorts import not_followed
from modalage.data.labelled_tables import Block
from modalage.demography.modal_measures import Peaks
from modalage.estimators.poisson import deviance
from modalage.estimators.registry import Smooth

FEW_DEATHS = 2000
RIVAL = 0.8  # a second peak this high, as a share of the mode's height, could take over
UNLIKE = 4  # the prior's variance had to grow by this factor, and so its SDs to double

MEANINGS = {
    "young-peak": "Deaths peak higher before the adult ages than at M, infancy aside, as in a war.",
    "rival-peak": "M could jump to another age. Either a second adult peak of the smoothed deaths reaches "
    "80% of the mode's height, or Kannisto's formula or DDT picked a spike over ten years from that mode.",
    "heaping": "Deaths at ages 50, 60, 70, 80 and 90 are off the smooth curve: ages may have been rounded.",
    "poor-fit": "Deaths stray from the smooth curve by over 5%, beyond what chance explains: check the data.",
    "unlike-prior": "The rates are unlike those that the prior of calibrated was learned from: use pspline.",
    "few-deaths": f"The fit rests on fewer than {FEW_DEATHS:,} deaths, too few to show the peak's shape.",
    "edge": "M is at an end of the data or beyond it, so the data do not show a peak there.",
    "shock": "Deaths from age 60 are well off the surface, which describes the trend and not this year.",
    "interpolated": "The year has no data: its values come from the years around it.",
    "no-data": "The table has too few deaths or ages for an estimate.",
    "no-convergence": "The fit did not settle, so its numbers cannot be trusted.",
}


def _off_the_fit(
    cells: Cells, fitted: Array, ages: Array, by: float, dispersion: Array | float = 1
) -> Array:
    """Whether the deaths at some ages miss the fit by over a share `by` and over 4 standard errors."""
    expected = fitted[:, ages].sum(axis=1)
    miss = np.abs(cells.deaths[:, ages].sum(axis=1) - expected)
    return (miss > by * expected) & (miss > 4 * np.sqrt(dispersion * expected))


def shape_flags(
    cells: Cells, smooth: Smooth, peaks: Peaks, are_counts: bool
) -> dict[str, Array]:
    """What a spline shows to be odd about each table, whichever method then estimates its mode."""
    fitted, ages = smooth.fitted, cells.used.sum(axis=1)
    dispersion: Array | float = 1
    if (
        not are_counts
    ):  # a life table's deaths have no Poisson variance, so take it from the residuals
        squares = (cells.deaths - fitted) ** 2 / (fitted + ~cells.used)
        dispersion = np.maximum(
            np.median(squares, axis=1) / 0.455, 1
        )  # the median of a chi-square
    round_ages = np.isin(cells.age, [50, 60, 70, 80, 90]) & (cells.n == 1)
    # Chance gives a deviance of 1 an age. The excess, per death, is the mean square of the relative misses.
    excess = deviance(cells.deaths, fitted) - dispersion * ages
    raised = {
        "young-peak": peaks.young > 1,
        "rival-peak": peaks.rival >= RIVAL,
        "heaping": _off_the_fit(cells, fitted, round_ages, 0.10, dispersion),
        "poor-fit": (excess > 0.05**2 * fitted.sum(axis=1))
        & (excess > 4 * dispersion * np.sqrt(2 * ages)),
    }
    if smooth.calibration:
        raised["unlike-prior"] = smooth.calibration.tau > UNLIKE
    return raised


def fit_flags(
    cells: Cells, smooth: Smooth, peaks: Peaks, together: bool
) -> dict[str, Array]:
    """What any fitted curve may lack. Tables that were fitted `together` are the years of a surface."""
    M = peaks.mode[:, 0]
    inside = np.clip(M, cells.first + 0.5, cells.last + 0.5) == M
    deaths = (
        np.full(len(M), cells.deaths.sum()) if together else cells.deaths.sum(axis=1)
    )
    raised = {
        "edge": peaks.at_end | ~inside,
        "no-convergence": ~smooth.converged,
        "few-deaths": deaths < FEW_DEATHS,
    }
    if together:
        raised["shock"] = _off_the_fit(cells, smooth.fitted, cells.age >= 60, 0.05)
        raised["interpolated"] = ~cells.used.any(axis=1)
    return raised


def withheld(
    block: Block, found: Mapping[str, Array], mode_from: float
) -> dict[str, Array]:
    """The tables whose estimate would mislead even with a flag, by the flag that they get in its place."""
    reasons = {}
    if "cohort" in block.labels:
        reasons["edge"] = not_followed(block, found["mode"], mode_from)
    if "cause" in block.labels:
        reasons["few-deaths"] = found["deaths"] < FEWEST_DEATHS
    return reasons


def in_words(flags: Mapping[str, Array], tables: int) -> list[str]:
    """Each table's flags, separated by semicolons."""
    return [
        ";".join(word for word in MEANINGS if word in flags and flags[word][row])
        for row in range(tables)
    ]
