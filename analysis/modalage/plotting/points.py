"""The numbers behind a plain matplotlib figure."""

from typing import Any

import pandas as pd
from matplotlib.container import BarContainer
from matplotlib.figure import Figure


def plotted(figure: Figure) -> pd.DataFrame:
    """A row for each point of the lines and bars, but for rules across a whole panel.

    Examples
    --------
    >>> figure = Figure()
    >>> ax = figure.add_subplot(xlabel="Year", ylabel="M")
    >>> _ = ax.plot([2000, 2010], [85.0, 86.5], label="women"), ax.axhline(80)
    >>> plotted(figure)
       panel series x_axis y_axis       x     y
    0      1  women   Year      M  2000.0  85.0
    1      1  women   Year      M  2010.0  86.5
    """
    rows = []
    for panel, ax in enumerate(figure.axes, start=1):
        drawn: Any = [
            (one, one.get_xydata())
            for one in ax.lines
            if one.get_transform() == ax.transData
        ]
        drawn += [
            (bars, [(bar.get_center()[0], bar.get_height()) for bar in bars])
            for bars in ax.containers
            if isinstance(bars, BarContainer) and bars.orientation == "vertical"
        ]
        # Of panels that share an axis, only one may name it.
        x_axis = ax.get_xlabel() or max(
            one.get_xlabel() for one in ax.get_shared_x_axes().get_siblings(ax)
        )
        y_axis = ax.get_ylabel() or max(
            one.get_ylabel() for one in ax.get_shared_y_axes().get_siblings(ax)
        )
        for number, (artist, points) in enumerate(drawn, start=1):
            name = str(artist.get_label())
            series = str(number) if name.startswith("_") else name
            rows += [(panel, series, x_axis, y_axis, x, y) for x, y in points]
    return pd.DataFrame(rows, columns=["panel", "series", "x_axis", "y_axis", "x", "y"])
