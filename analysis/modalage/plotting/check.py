"""The picture of a manuscript's table, from what `check` returns."""

from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure

from modalage.data.labels import table_name
from modalage.plotting.marks import GREY, with_unit
from modalage.plotting.style import PALETTE

LOOKS: dict[str, dict[str, Any]] = {
    "reproduced": {"color": PALETTE[0], "marker": "o"},
    "close": {"color": PALETTE[4], "marker": "s"},
    "differs": {"color": PALETTE[1], "marker": "X", "markersize": 8},
}
MOST_NAMED = 40  # values of one measure. Beyond that they are numbered


def misses(table: pd.DataFrame) -> Figure:
    """Each printed value less its recomputation, in a panel for each measure."""
    labels = table.loc[:, :"measure"].iloc[:, :-1]
    panels = dict(list(table.groupby("measure", sort=False)))
    heights = [0.75 + 0.19 * min(len(rows), MOST_NAMED) for rows in panels.values()]
    figure, axes = plt.subplots(
        len(panels),
        figsize=(5, 0.5 + sum(heights)),
        height_ratios=[height - 0.6 for height in heights],
        squeeze=False,
        layout="constrained",
    )
    for ax, (measure, rows) in zip(axes.flat, panels.items(), strict=True):
        miss = rows["printed"].astype(float) - rows["recomputed"]
        place = pd.Series(range(1, len(rows) + 1), rows.index)
        ax.axvline(0, color=GREY, linewidth=0.8)
        for verdict, look in LOOKS.items():
            own = rows["verdict"] == verdict
            ax.plot(miss[own], place[own], linestyle="", label=verdict, **look)
        if len(rows) <= MOST_NAMED:
            names = [table_name(row) for _, row in labels.loc[rows.index].iterrows()]
            ax.set_yticks(place, names, parse_math=False)
        else:
            ax.set_ylabel("Value, in the table's order")
        ax.set_xlabel(with_unit(str(measure), "Printed {} less ours"))
        ax.set_ylim(len(rows) + 0.7, 0.3)
        ax.margins(x=0.08)
        ax.locator_params(axis="x", nbins=5)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure
