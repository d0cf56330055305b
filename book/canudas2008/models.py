"""Tables and a picture that the two chapters on models share."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from modalage.compendium import colour

SHARES = (90, 75, 50)


def measures(law: Any, t: Any) -> pd.DataFrame:
    """The paper's measures of a law that changes over the times `t`."""
    return pd.DataFrame(
        {
            "t": t,
            "mode": law.mode,
            "e0": law.expectancy(0),
            "survival_at_mode": law.survival_at_mode,
            "density_at_mode": law.density_at_mode,
            "sd_about_mode": law.sd_about_mode,
            **{f"years_below_mode_{share}": law.survival_interval(share / 100) for share in SHARES},
        }
    )


def curves(law: Any, t: Any) -> pd.DataFrame:
    """Survivors and deaths at every half year of age, until nearly all have died."""
    ages = np.arange(0, np.max(law.mode + 4 * law.sd_above_mode), 0.5)
    index = pd.MultiIndex.from_product([t, ages], names=["t", "age"])
    return pd.DataFrame({"survival": law.survival(ages).ravel(), "density": law.density(ages).ravel()}, index)


def draw_curves(curves: pd.DataFrame, modes: pd.DataFrame, title: str) -> Figure:
    """Survivors above deaths, a colour for each time, with a dot at the mode."""
    fig, (top, bottom) = plt.subplots(2, sharex=True, figsize=(7.5, 5.8))
    for t, curve in curves.groupby("t"):
        shade, at = colour(t, among=curves["t"].unique()), modes.set_index("t").loc[t]
        top.plot(curve["age"], curve["survival"], color=shade, label=f"$t$ = {t:g}")
        top.plot(at["mode"], at["survival_at_mode"], "o", color=shade, markersize=6)
        bottom.plot(curve["age"], curve["density"], color=shade)
        peak = (at["mode"], at["density_at_mode"])
        bottom.plot(*peak, "o", color=shade, markersize=6)
        bottom.annotate(f"{peak[0]:.1f}", peak, (-4, 7), textcoords="offset points", ha="center", size=8)
    top.legend(title="Model year", loc="lower left")
    top.set(title=title, ylabel=r"Survivors, $\ell(x)$", ylim=(0, 1.03))
    bottom.set(xlabel="Age (years)", ylabel="Deaths per year of age, $d(x)$")
    bottom.set_ylim(0, 1.2 * modes["density_at_mode"].max())
    return fig
