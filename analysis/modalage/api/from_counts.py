"""The estimates of a method that fits a curve to deaths and exposures: a spline or a law."""

from dataclasses import replace

import numpy as np

from modalage.api.block_estimates import Estimates
from modalage.api.spliced_curve import scatter
from modalage.data.arrays import Array
from modalage.data.cells_to_fit import Cells
from modalage.data.labelled_tables import Block
from modalage.demography.modal_measures import peaks
from modalage.estimators.pspline import fit_pspline
from modalage.estimators.registry import Method, Options, Smooth
from modalage.inference import flags
from modalage.inference.intervals import mode_and_spread
from modalage.inference.posterior import posterior_of


def fit_curve(block: Block, method: Method, options: Options) -> Estimates:
    blank, cells = (
        Estimates.blank(block, method, options),
        options.cells(block, method.first_age),
    )
    rows, together = _can_be_fitted(cells, method), method.fewest_years > 1
    if not rows.any():
        return blank

    cells = cells.take(rows)
    smooth: Smooth = method.fit(cells, options)
    posterior, peak = (
        posterior_of(smooth, cells, options, together),
        peaks(smooth.curve, options.mode_from),
    )
    found = {
        **mode_and_spread(smooth, posterior, peak, cells, options),
        **smooth.columns,
        "hazard_at_mode": smooth.curve.hazard(peak.mode)[:, 0],
        "first_age": cells.first,
        "last_age": cells.last,
        "deaths": cells.deaths.sum(axis=1),
    }
    raised = flags.fit_flags(cells, smooth, peak, together)
    if method.kind == "spline":
        raised |= flags.shape_flags(cells, smooth, peak, are_counts=True)
    raised = {word: scatter(tables, rows, False) for word, tables in raised.items()} | {
        "no-data": ~rows
    }
    if method.kind == "law":
        raised |= odd_shapes(block, options)

    fitted = np.full(block["deaths"].shape, np.nan)
    fitted[np.ix_(rows, np.isin(block.age, cells.age))] = np.where(
        cells.used, smooth.fitted, np.nan
    )
    return replace(
        blank,
        found=blank.found
        | {name: scatter(values, rows) for name, values in found.items()},
        flags=raised,
        rows=rows,
        smooth=smooth.curve,
        posterior=posterior,
        fitted=fitted,
    )


def _can_be_fitted(cells: Cells, method: Method) -> Array:
    enough = cells.enough
    if method.first_age == 0:  # its term for infancy needs infants
        enough = enough & cells.used[:, cells.age == 0].any(axis=1)
    if method.fewest_years == 1:
        return enough
    # A year with few data, or none, borrows from those around it.
    known = cells.time[cells.used.any(axis=1)]
    between = (cells.time >= known.min(initial=np.inf)) & (
        cells.time <= known.max(initial=-np.inf)
    )
    return between & (enough.sum() >= method.fewest_years)


def odd_shapes(
    block: Block, options: Options, raw_mode: Array | None = None
) -> dict[str, Array]:
    """A law cannot bend to a second peak, nor a three-point formula see one, so ask a spline for flags."""
    are_counts = "deaths" in block.columns
    if not are_counts:
        block = replace(block, columns={"deaths": block["dx"], "exposure": block["Lx"]})
    cells = options.cells(block)
    rows = cells.enough
    if not rows.any():
        return {}
    cells, plain = cells.take(rows), Options(mode_from=options.mode_from)
    smooth = fit_pspline(cells, plain)
    peak = peaks(smooth.curve, options.mode_from)
    raised = flags.shape_flags(cells, smooth, peak, are_counts)
    if raw_mode is not None:
        # In a ragged table the highest age can be a stray spike: far from the heap, or on a slope that is
        # still rising where the data end.
        raised["rival-peak"] |= np.abs(raw_mode[rows] - peak.mode[:, 0]) > 10
        bounds = mode_and_spread(
            smooth, posterior_of(smooth, cells, plain), peak, cells, plain
        )
        raised["edge"] = np.fmax(bounds["mode"], bounds["mode_high"]) > cells.last + 1
    return {word: scatter(tables, rows, False) for word, tables in raised.items()}
