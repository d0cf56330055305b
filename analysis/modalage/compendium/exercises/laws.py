"""The checks of lesson 4."""

from typing import Any

import numpy as np

import modalage
from modalage.compendium.exercises.marking import mark


def exercise_1(gain: Any) -> None:
    """A medical miracle."""
    right = np.log(2) / 0.1
    mark(
        "gain",
        gain,
        right,
        within=0.05,
        hint="Halving the hazard halves a and leaves b. Put that into M = log(b/a)/b.",
        mistakes={
            "That is the new M. By how much did it rise?": 85 + right,
            "Use the natural logarithm, np.log.": np.log10(2) / 0.1,
            "A lower hazard gives longer lives: mind the sign.": -right,
        },
    )


def exercise_2(real_modes: Any) -> None:
    """Makeham's constant."""
    constants = np.array([0, 0.001, 0.005, 0.01])
    mark(
        "real_modes",
        real_modes,
        modalage.Gompertz(mode=85, b=0.1, c=constants).mode,
        within=0.06,
        hint="Make a law for each c, in the question's order, and read its .mode.",
        mistakes={"That is the senescent mode, which goes in. Read .mode.": [85] * 4},
    )


def exercise_3(
    range_gompertz: Any, range_pspline: Any, counts: modalage.Counts
) -> None:
    """Where to start."""
    for method, answer in {
        "gompertz": range_gompertz,
        "pspline": range_pspline,
    }.items():
        modes = [
            modalage.fit(counts, method, ages=(first, 97)).mode
            for first in [10, 40, 60, 75]
        ]
        mark(
            f"range_{method}",
            answer,
            np.ptp(np.array(modes)),
            within=0.015,
            hint=f'Fit "{method}" four times, each up to age 97. Subtract the lowest '
            "M from the highest, and keep two decimals.",
        )


def exercise_4(weibull_mode: Any) -> None:
    """Weibull's mode."""
    a = 4e-19
    b = 9
    mark(
        "weibull_mode",
        weibull_mode,
        modalage.Weibull.from_classical(a=a, b=b).mode,
        within=0.06,
        hint="Divide the hazard's derivative by the hazard: that is the ageing rate. "
        "Set it equal to the hazard, and solve for the age.",
        mistakes={
            "This ageing rate is not b: it falls with age.": (b / a) ** (1 / b),
            "That is Gompertz's formula for M.": np.log(b / a) / b,
        },
    )
