"""The lessons' sliders. Every position is computed beforehand, so a page needs no server and no network."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Panel:
    """A curve that the slider moves, in front of a grey one that stays."""

    quantity: str
    curves: Array  # a row for each position of the slider
    fixed: Array
    dots: bool = False  # draw the grey one as points
    log: bool = False


def _short(values: Array) -> list[float]:
    """Four digits are more than a screen can show, and keep the page small."""
    return [float(f"{value:.4g}") for value in values]


def _y_axis(panel: Panel) -> dict[str, Any]:
    """One range for all positions, so that the curve moves and the axis does not."""
    values = np.append(panel.curves, panel.fixed)
    if panel.log:
        limits = np.log10([values[values > 0].min() / 1.5, values.max() * 1.5])
        return {
            "type": "log",
            "range": limits.tolist(),
            "dtick": 1,
            "exponentformat": "none",
        }
    return {"range": [0, 1.05 * values.max()], "nticks": 6}


def slider(
    ages: Array, panels: list[Panel], titles: dict[str, str], name: str, start: int = 0
) -> go.Figure:
    """Stack panels over equally spaced ages. `titles` maps each position's label to the line above them."""
    axis = {
        "fixedrange": True,
        "showline": True,
        "zeroline": False,
        "ticks": "outside",
        "gridcolor": "#E8E8E8",
    }
    traces, layout = [], {}
    for number, panel in enumerate(panels, start=1):
        place = {
            "x0": float(ages[0]),
            "dx": float(ages[1] - ages[0]),
            "yaxis": f"y{number}",
        }
        grey = {
            "mode": "markers" if panel.dots else "lines",
            "marker": {"color": "#888888", "size": 4},
        }
        traces.append(place | grey | {"y": _short(panel.fixed)})
        traces.append(
            place
            | {
                "y": _short(panel.curves[start]),
                "mode": "lines",
                "line": {"color": "#0072B2"},
            }
        )
        top = 1 - (number - 1) / len(panels)
        domain = [top - 1 / len(panels) + 0.06 * (number < len(panels)), top]
        title = {"text": panel.quantity, "font": {"size": 12}}
        layout[f"yaxis{number}"] = (
            axis | _y_axis(panel) | {"domain": domain, "title": title}
        )

    moving = list(range(1, len(traces), 2))
    steps = [
        {
            "label": label,
            "method": "update",
            "args": [
                {"y": [_short(panel.curves[at]) for panel in panels]},
                {"title.text": title},
                moving,
            ],
        }
        for at, (label, title) in enumerate(titles.items())
    ]
    ticks = {"dtick": 20 if np.ptp(ages) > 60 else 10, "anchor": f"y{len(panels)}"}
    figure = go.Figure(traces, layout | {"template": "none"})
    return figure.update_layout(
        title={"text": list(titles.values())[start], "font": {"size": 13}, "x": 0.03},
        xaxis=axis | ticks | {"title": {"text": "Age (years)", "font": {"size": 12}}},
        sliders=[
            {
                "steps": steps,
                "active": start,
                "currentvalue": {"prefix": name},
                "pad": {"t": 50},
            }
        ],
        height=240 + 180 * len(panels),
        margin={"l": 70, "r": 30, "t": 40, "b": 20},
        font={"color": "#222222"},
        showlegend=False,
        hovermode=False,
    )
