"""The checks of lesson 1."""

from typing import Any

import numpy as np
import pandas as pd

from modalage.compendium.exercises.marking import mark
from modalage.data.arrays import Array
from modalage.data.counts import Counts


def _survivors(mx: Array) -> Array:
    px = (1 - mx / 2) / (1 + mx / 2)
    return np.append(1, np.cumprod(px[:-1]))


def _expectancy(mx: Array) -> float:
    """The years left at the first of these ages. The last age group is open."""
    lx = _survivors(mx)
    return float(np.trapezoid(lx) + lx[-1] / mx[-1])


def _averages(mx: Array) -> list[float]:
    lx = _survivors(mx)
    dx = -np.diff(lx)
    median = np.interp(0.5, 1 - lx, np.arange(len(lx)))
    mode = 40 + dx[40:].argmax() + 0.5
    return [_expectancy(mx), float(median), float(mode)]


def exercise_1(young_saved: Any, old_saved: Any, rates: Array) -> None:
    """Saving the young."""
    ages = np.arange(len(rates))
    unchanged = {"These are the averages of the unchanged rates.": _averages(rates)}
    too_little = _averages(np.where(ages < 40, 0.9 * rates, rates))
    mark(
        "young_saved",
        young_saved,
        _averages(np.where(ages < 40, rates / 10, rates)),
        within=0.06,
        hint="Change the rates below 40 only. Give the mean, median and mode.",
        mistakes=unchanged | {"A cut of 90% leaves a tenth of a rate.": too_little},
    )
    mark(
        "old_saved",
        old_saved,
        _averages(np.where(ages >= 70, rates / 2, rates)),
        within=0.06,
        hint="Start again from the original rates, and halve age 70 too.",
        mistakes=unchanged,
    )


def exercise_2(mean_age: Any, early: Counts) -> None:
    """Real deaths and synthetic deaths."""
    rows = early.to_frame()
    lived = np.where(rows.age < 99, rows.age + 0.5, 101)
    right = np.average(lived, weights=rows.deaths)
    mark(
        "mean_age",
        mean_age,
        right,
        within=0.06,
        hint="Weight each age by the deaths that were counted, not by dx.",
        mistakes={
            "Those who die at age x have lived about x + 1/2 years.": right - 0.5,
            "Each age must count as often as people died at it.": lived.mean(),
        },
    )


def exercise_3(e65: Any, denmark: pd.DataFrame) -> None:
    """Life expectancy at 65."""
    right = _expectancy(denmark.mx.to_numpy()[65:])
    undivided = (65 + right) * denmark.lx[65]
    mark(
        "e65",
        e65,
        right,
        within=0.06,
        hint="Find the mean age at death of those who reach 65, and subtract 65.",
        mistakes={
            "That is their mean age at death. How many years are left?": 65 + right,
            "Only some newborns reach 65: divide by that share.": undivided - 65,
        },
    )
