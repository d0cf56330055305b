"""The checks of lesson 3."""

from typing import Any

import numpy as np
import pandas as pd

import modalage
from modalage.compendium.exercises.marking import mark
from modalage.data.arrays import Array


def exercise_1(range_all: Any, range_close: Any, danish: pd.DataFrame) -> None:
    """How much does lambda matter?"""
    close = danish[danish.bic < danish.bic.min() + 6]
    mark(
        "range_all",
        range_all,
        np.ptp(danish.M),
        within=0.015,
        hint="Subtract the lowest M from the highest, and keep two decimals.",
    )
    mark(
        "range_close",
        range_close,
        np.ptp(close.M),
        within=0.015,
        hint="Keep the rows whose bic is below the lowest bic plus 6.",
        mistakes={"That is the range over all the fits.": np.ptp(danish.M)},
    )


def exercise_2(slope: Any, counts: modalage.Counts) -> None:
    """A huge penalty."""
    b = modalage.fit(counts, "gompertz", ages=(10, 98)).law.parameters["b"]
    mark(
        "slope",
        slope,
        b,
        within=0.001,
        hint="The log hazard is B @ theta. Take its rise from one age to the next.",
        mistakes={"Take the rise in the log hazard, not in the hazard.": np.exp(b)},
    )


def exercise_3(
    smooth_error: Any,
    raw_error: Any,
    runs: Array,
    exposure: Array,
    lam: float,
    true_mode: float,
) -> None:
    """Is it really better?"""
    ages = np.arange(10, 99)
    frames = [
        pd.DataFrame({"year": year, "age": ages, "deaths": D, "exposure": exposure})
        for year, D in enumerate(runs, start=1901)
    ]
    counts = modalage.read(pd.concat(frames).assign(n=1))
    estimates = {
        "smooth_error": modalage.fit(counts, "pspline", lambdas=lam).mode,
        "raw_error": ages[runs.argmax(axis=1)] + 0.5,
    }
    for name, answer in zip(estimates, [smooth_error, raw_error], strict=True):
        errors = estimates[name] - true_mode
        mean_square = np.mean(errors**2)
        mark(
            name,
            answer,
            np.sqrt(mean_square),
            within=0.015,
            hint="Measure each run's error from truth.mode, which is not 85. "
            "The ages in x are already the middles of their years.",
            mistakes={
                "That is the mean square. Take its root.": mean_square,
                "Square the errors before you average them.": np.abs(errors).mean(),
            },
        )


def exercise_4(change: Any) -> None:
    """Where the ages are placed."""
    mark(
        "change",
        change,
        -0.5,
        within=0.03,
        hint="The same rates are drawn at younger ages. How far does the curve move?",
        mistakes={"Mind the sign: subtract the old M from the new one.": 0.5},
    )
