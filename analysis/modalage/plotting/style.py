"""The look of every figure: colours, names, and lines labelled where they end."""

import io
import zlib
from collections.abc import Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Annotation
from scipy.optimize import isotonic_regression

from modalage.data.errors import InputError
from modalage.data.populations import NAMES

# From the colour-blind-safe palettes of Okabe and Ito, and of Paul Tol.
PALETTE = [
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#AA4499",
    "#E69F00",
    "#56B4E9",
    "#332288",
    "#999933",
]
# The name and the colour of each sex, measure and method.
LOOKS = {
    "female": ("Women", "#CC3311"),
    "male": ("Men", "#004488"),
    "total": ("Both sexes", "#555555"),
    "M": ("$M$", "#332288"),
    "median": ("Median", "#AA4499"),
    "e0": ("$e_0$", "#E69F00"),
    "e65": ("$e_{65}$", "#009E73"),
    "pspline": ("P-spline", "#332288"),
    "pspline2d": ("2D P-spline", "#56B4E9"),
    "calibrated": ("Calibrated", "#CC3311"),
    "kannisto": ("Kannisto", "#E69F00"),
    "ddt": ("DDT", "#009E73"),
    "gompertz": ("Gompertz", "#AA4499"),
}
LABELS = {key: name for key, (name, _) in LOOKS.items()}
LABELS |= {"siler": "Siler", "gompertz-makeham": "Gompertz–Makeham"}
COLOURS = {key: shade for key, (_, shade) in LOOKS.items()}
COLOURS |= {
    "CAN": "#CC79A7",
    "CHE": "#44AA99",
    "DNK": "#882255",
    "FRACNP": "#0072B2",
    "FRATNP": "#0072B2",
    "GBRCENW": "#332288",
    "GBRTENW": "#332288",
    "ITA": "#117733",
    "JPN": "#D55E00",
    "NLD": "#E69F00",
    "SWE": "#56B4E9",
    "USA": "#222222",
}
STYLE: Any = {
    "figure.figsize": (5, 3.4),  # any wider, and a phone shows the text too small
    "figure.constrained_layout.use": True,
    "figure.titlesize": 12,
    "savefig.facecolor": "white",  # keeps a figure legible in the dark theme
    "savefig.dpi": 300,
    "svg.hashsalt": "modalage",
    "pdf.fonttype": 42,
    "font.size": 10,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.titlesize": 11,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#555555",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.xmargin": 0.01,
    "axes.formatter.useoffset": False,
    "grid.color": "#E8E8E8",
    "grid.linewidth": 0.7,
    "lines.linewidth": 1.7,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
}
# The sizes that grow and shrink with `font.size`.
WITH_THE_FONT = [
    "figure.titlesize",
    "axes.titlesize",
    "legend.fontsize",
    "xtick.labelsize",
    "ytick.labelsize",
    "axes.titlepad",
    "axes.labelpad",
    "xtick.major.pad",
    "ytick.major.pad",
]
# With no date and no creator, the same figure gives the same bytes. Packing a PNG
# harder doubles its time.
SAVING: dict[str, Any] = {
    "svg": {"metadata": {"Date": None, "Creator": None}, "dpi": 150},
    "png": {"metadata": {"Software": None}, "pil_kwargs": {"compress_level": 3}},
    "pdf": {"metadata": {"CreationDate": None, "Creator": None, "Producer": None}},
}
_stretch = np.ones(2)  # of every figure's width and height


def _read_style(file: Path) -> dict[str, Any]:
    try:
        settings = mpl.rc_params_from_file(
            file, fail_on_error=True, use_default_template=False
        )
    except ValueError as error:
        raise InputError(f"{file} is not a matplotlib style: {error}") from None
    if not settings:
        raise InputError(
            f"{file} is not a matplotlib style: it has no line such as `font.size: 8`"
        )
    return {str(name): value for name, value in settings.items()}


def use(file: Path | None = None) -> None:
    """Draw in the book's style, with the matplotlib style in `file` laid over it.

    Its `font.size` scales the other sizes of text, and the space around them. A figure
    of the book's usual size takes its `figure.figsize` when it is rendered, and any
    other figure is stretched in proportion.
    """
    own = _read_style(file) if file else {}
    size = own.pop("figure.figsize", STYLE["figure.figsize"])
    _stretch[:] = np.divide(size, STYLE["figure.figsize"])
    scale = own.get("font.size", STYLE["font.size"]) / STYLE["font.size"]
    usual = {**mpl.rcParamsDefault, **STYLE}
    sizes = {name: scale * usual[name] for name in WITH_THE_FONT}
    mpl.rcParams.update(STYLE | sizes | own)


def scaled(points: float) -> float:
    """What so many points of the book's own style come to in the style in use."""
    return points * mpl.rcParams["font.size"] / STYLE["font.size"]


def render(figure: Figure, formats: Iterable[str]) -> dict[str, bytes]:
    """The figure as "svg", "png" or "pdf", all with one layout."""
    size = figure.get_size_inches()
    figure.set_size_inches(*size * _stretch)
    # Without the style's layout, the labels beside the axes would be cut off.
    is_laid_out = mpl.rcParams["figure.constrained_layout.use"]
    edges: Any = {} if is_laid_out else {"bbox_inches": "tight"}
    layout = figure.get_layout_engine()
    if layout:
        layout.execute(figure)
    images = {}
    with mpl.rc_context({"figure.constrained_layout.use": False}):
        # With any engine, even "none", each format would be drawn twice.
        figure.set_layout_engine(None)
        for suffix in formats:
            image = io.BytesIO()
            figure.savefig(image, format=suffix, **SAVING[suffix], **edges)
            images[suffix] = image.getvalue()
    figure.set_size_inches(*size)
    return images


def colour(key: Any, among: Iterable[Any] = ()) -> str:
    """The colour of a population, sex, measure or method.

    Any other key gets one that tells it apart from the keys `among`.
    """
    if key in COLOURS:
        return COLOURS[key]
    keys = list(dict.fromkeys([*among, key]))
    if len(keys) == 1:
        return PALETTE[zlib.crc32(str(key).encode()) % len(PALETTE)]
    if all(isinstance(other, Real) for other in keys):  # years: the later, the darker
        lateness = sorted(keys).index(key) / (len(keys) - 1)
        return to_hex(mpl.colormaps["viridis"](0.78 * (1 - lateness)))
    taken = {COLOURS.get(other) for other in keys}
    free = [shade for shade in PALETTE if shade not in taken] or PALETTE
    uncoloured = [other for other in keys if other not in COLOURS]
    return free[uncoloured.index(key) % len(free)]


def label(key: Any) -> str:
    """The name of a population, sex, measure or method."""
    return LABELS.get(key) or NAMES.get(key) or str(key)


def lines(
    ax: Axes,
    table: pd.DataFrame,
    x: str,
    y: str,
    by: str,
    *,
    band: tuple[str, str] | None = None,
    names: Mapping[Any, str] | None = None,
    direct: bool = True,
    **style: Any,
) -> None:
    """Draw a line for each value of `by`, labelled at its end if `direct`.

    `band` names the columns of an interval to shade, and `names` overrides `label`.
    """
    for key, rows in table.groupby(by, sort=False):
        name = (names or {}).get(key, label(key))
        own: Any = {"color": colour(key, table[by].unique()), "label": name} | style
        ax.plot(rows[x], rows[y], **own)
        if band:
            low, high = rows[band[0]], rows[band[1]]
            ax.fill_between(rows[x], low, high, color=own["color"], alpha=0.18, lw=0)
    if direct:
        label_lines(ax)


def spread(heights: Any, gap: float, low: float, high: float) -> Any:
    """The nearest heights that are `gap` apart, from `low` to `high` if they fit."""
    order = np.argsort(heights, kind="stable")
    steps = gap * np.arange(len(heights))
    rising = isotonic_regression(np.asarray(heights, float)[order] - steps).x
    within = np.clip(rising, low, max(low, high - steps[-1]))
    return (within + steps)[np.argsort(order)]


class _LineLabel(Annotation):
    """Finds its place whenever it is drawn, so limits and layout may change later."""

    def __init__(self, line: Line2D) -> None:
        name = str(line.get_label())
        offset = (scaled(4), 0)
        super().__init__(name, (1, 0.5), offset, "axes fraction", "offset points")
        shade = np.array(to_rgb(line.get_color()))
        brightness = max(shade @ [0.3, 0.59, 0.11], 0.01)
        shade *= min(1, 0.45 / brightness)  # text must be darker than a line
        self.set(color=tuple(shade), size=mpl.rcParams["legend.fontsize"], va="center")
        self.set(clip_on=False, annotation_clip=False)
        self.line = line

    def height_at_end(self) -> Any:
        ax: Any = self.axes
        points = np.asarray(self.line.get_transform().transform(self.line.get_xydata()))
        is_drawn = np.isfinite(points).all(axis=1) & (points[:, 0] <= ax.bbox.x1 + 1)
        points = points[is_drawn]
        return points[points[:, 0].argmax(), 1] if len(points) else 0.0

    def update_positions(self, renderer: Any) -> None:
        ax: Any = self.axes
        group = [text for text in ax.texts if isinstance(text, _LineLabel)]
        rows = max(text.get_text().count("\n") + 1 for text in group)
        gap = renderer.points_to_pixels(1.3 * rows * float(self.get_fontsize()))
        ends = [text.height_at_end() for text in group]
        heights = spread(ends, gap, ax.bbox.y0 + gap / 2, ax.bbox.y1 - gap / 2)
        self.xy = (1, (heights[group.index(self)] - ax.bbox.y0) / ax.bbox.height)
        super().update_positions(renderer)


def label_lines(ax: Axes) -> None:
    """Write each line's `label` right of the axes, by its end, with no overlaps."""
    done = [text.line for text in ax.texts if isinstance(text, _LineLabel)]
    for line in ax.get_lines():
        if line not in done and not str(line.get_label()).startswith("_"):
            text = _LineLabel(line)
            # In data coordinates, a log axis would leave it no room.
            text.set_transform(ax.transAxes)
            ax.add_artist(text)
