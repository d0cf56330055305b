"""Fit one method to one block of tables, and find all that follows from its answer."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from modalage.api.result import COLUMNS, Fit
from modalage.api.table_by_table import (
    each_life_table,
    each_table,
    gathered,
    raw_life_tables,
)
from modalage.data.arrays import Array, only_where_known, ratio
from modalage.data.cells_to_fit import Cells
from modalage.data.labelled_tables import Block
from modalage.demography.modal_measures import peaks, spread
from modalage.estimators.calibrated import learned_posterior
from modalage.estimators.contract import Batch, Estimate, Method, Options
from modalage.estimators.pspline import pspline_batch
from modalage.inference import flags
from modalage.inference.fieller import mode_and_sd_bounds
from modalage.inference.intervals import with_ends

AGES = ("mode", "mode_low", "mode_high", "senescent_mode")


def fit_block(
    block: Block, method: Method, options: Options, deaths_only: bool = False
) -> Fit:
    """A table that cannot be estimated is left empty, and flagged."""
    if method.exact_age:
        options = replace(options, age_at="midpoint")
    cells = options.cells(block, method.first_age)
    if method.kind == "life table":
        batch = _from_life_tables(block, cells, method, options)
    else:
        batch = _from_cells(block, cells, method, options)

    unknown = np.full(len(block), np.nan)
    columns = dict.fromkeys([*COLUMNS, "deaths"], unknown) | dict(batch.columns)
    if not block.has_counts:
        columns["deaths"] = unknown
    batch = _with_flags(batch._replace(columns=columns), block, method, options)

    shifted = {name: batch.columns[name] - options.shift for name in AGES}
    batch = batch._replace(
        columns={**batch.columns, **shifted},
        flags={**batch.flags, "deaths-only": np.full(len(block), deaths_only)},
    )
    return Fit(method.name, options, block, batch, method.law)


def _with_flags(batch: Batch, block: Block, method: Method, options: Options) -> Batch:
    """Add the flags that hold for every method, and empty what would mislead."""
    M = batch.columns["mode"]
    raised = defaultdict(lambda: np.zeros(len(block), bool), batch.flags)
    # With no curve, "edge" means that deaths are higher at an end than at M.
    is_rising = raised["edge"] & (batch.curve is None)
    if method.kind != "spline":
        raw_mode = M if batch.curve is None else None
        for word, tables in _odd_shapes(block, options, raw_mode).items():
            raised[word] = raised[word] | (tables & ~np.isnan(M))
    deaths = batch.columns["deaths"]
    if method.is_surface:  # each year rests on them all
        deaths = np.nansum(deaths)
    raised["few-deaths"] = (deaths < flags.FEW_DEATHS) & ~np.isnan(M)
    raised["low-mode"] = M < flags.LOW_MODE
    raised["no-data"] = np.isnan(M)

    columns = dict(batch.columns)
    for reason, tables in flags.withheld(block, columns, is_rising, options).items():
        if tables.any():
            for name in columns.keys() - {"deaths"}:
                columns[name] = np.where(tables, np.nan, columns[name])
            for word in raised:
                raised[word] = raised[word] & ~tables
            raised[reason] = raised[reason] | tables
    return batch._replace(columns=columns, flags=dict(raised))


def _from_life_tables(
    block: Block, cells: Cells, method: Method, options: Options
) -> Batch:
    assert method.estimator
    life = raw_life_tables(block)
    chosen = life.at_ages(life.aged(options.ages))
    ends = (chosen.age + chosen.n)[np.isfinite(chosen.n)]
    if (ends > options.mode_from).sum() < 3:
        return Batch(None, None, None, {}, {})
    estimates = [
        method.estimator(table, options) if np.any(table.deaths > 0) else Estimate()
        for table in each_life_table(chosen)
    ]
    batch = gathered(estimates, cells)
    columns = _read_off(life, batch.columns)
    M = columns["mode"]
    deaths = block.as_counts()["deaths"][:, np.isin(block.age, chosen.age)]
    columns["deaths"] = only_where_known(M, np.nansum(deaths, axis=1))
    columns["first_age"] = only_where_known(M, chosen.age[0])
    columns["last_age"] = only_where_known(M, ends[-1] - 1)
    return batch._replace(columns=columns)


def _read_off(life: Block, found: Mapping[str, Array]) -> dict[str, Array]:
    """Beside a mode that has no curve, the life table's hazard and density there."""
    closed = life.at_ages(np.isfinite(life.n))
    middle = closed.age + closed.n / 2

    def at_mode(values: Array) -> Array:
        rows = zip(found["mode"], values, strict=True)
        return np.array([np.interp(M, middle, row) for M, row in rows])

    d_M = found.get("density_at_mode", at_mode(closed["dx"] / closed.n))
    radix = only_where_known(life["qx"], life["lx"])[:, 0]  # a cohort may be seen late
    at_M = {
        "hazard_at_mode": at_mode(closed["mx"]),
        "density_at_mode": ratio(d_M, radix),
    }
    return dict(found) | at_M


def _from_cells(block: Block, cells: Cells, method: Method, options: Options) -> Batch:
    rows = _can_be_fitted(cells, method)
    if not rows.any():
        return Batch(None, None, None, {}, {})
    cells = cells.take(rows)
    if method.batch:
        batch = method.batch(cells, options)
    else:
        assert method.estimator
        estimates = [method.estimator(table, options) for table in each_table(cells)]
        batch = gathered(estimates, cells)

    if batch.curve is None:
        life = raw_life_tables(block.take(rows))
        batch = batch._replace(columns=_read_off(life, batch.columns))
    else:
        batch = _with_mode(batch, cells, method, options)
        assert batch.fitted is not None
        fitted = np.full((len(cells.deaths), len(block.age)), np.nan)
        at = np.searchsorted(block.age, cells.age)
        fitted[:, at] = np.where(cells.used, batch.fitted, np.nan)
        batch = batch._replace(fitted=fitted)
    columns = dict(batch.columns)
    columns["first_age"] = only_where_known(columns["mode"], cells.first)
    columns["last_age"] = only_where_known(columns["mode"], cells.last)
    columns["deaths"] = cells.deaths.sum(axis=1)
    return batch._replace(columns=columns).padded(rows)


def _can_be_fitted(cells: Cells, method: Method) -> Array:
    enough = cells.enough
    if method.first_age == 0:  # its term for infancy needs infants
        enough = enough & cells.used[:, cells.age == 0].any(axis=1)
    if not method.is_surface:
        return enough
    # A year with few data, or none, borrows from those around it.
    time = cells.time
    known = time[cells.used.any(axis=1)]
    is_after_first = time >= known.min(initial=np.inf)
    is_before_last = time <= known.max(initial=-np.inf)
    return is_after_first & is_before_last & (enough.sum() >= method.fewest_years)


def _with_mode(batch: Batch, cells: Cells, method: Method, options: Options) -> Batch:
    """Add M and SD(M+) of a batch's curves, with their intervals and flags."""
    curve = batch.curve
    assert curve and batch.fitted is not None
    peak = peaks(curve, options.mode_from)
    M = peak.mode
    end = curve.end if options.tail else np.maximum(cells.last[:, None] + 0.5, M)
    estimates = np.hstack([M, spread(curve, M, M, end)])

    posterior = batch.posterior
    if posterior is None and method.borrows_posterior:
        posterior = learned_posterior(cells, options, are_years=method.is_surface)
    values = np.array([estimates, estimates * np.nan, estimates * np.nan])
    if posterior:
        is_own = posterior.curve is curve
        values[1:] = mode_and_sd_bounds(estimates, end, posterior, is_own, options)
        is_unknown = np.isnan(posterior.covariance[:, 0, 0])
        is_unsettled = batch.flags.get("no-convergence", False)
        values[1:, peak.at_end | is_unknown | is_unsettled] = np.nan
    columns = with_ends(["mode", "sd_above_mode"], values.mT)
    columns["hazard_at_mode"] = curve.hazard(M)[:, 0]

    is_outside: Array = (M[:, 0] < cells.first + 0.5) | (M[:, 0] > cells.last + 0.5)
    raised: dict[str, Array] = {
        "edge": peak.at_end | is_outside | batch.flags.get("edge", False)
    }
    if method.kind == "spline":
        raised |= flags.shape_flags(cells, batch.fitted, peak)
    if method.is_surface:
        raised["shock"] = flags.shocks(cells)
        raised["interpolated"] = cells.used.sum(axis=1) == 0
    return batch._replace(
        posterior=posterior,
        columns={**batch.columns, **columns},
        flags={**batch.flags, **raised},
    )


def _odd_shapes(
    block: Block, options: Options, raw_mode: Array | None
) -> Mapping[str, Array]:
    """A law cannot bend to a second peak, nor a formula see one, so ask a P-spline."""
    cells = options.cells(block)
    rows = cells.enough
    if not rows.any():
        return {}
    cells = cells.take(rows)
    spline = pspline_batch(cells, Options(mode_from=options.mode_from))
    assert spline.curve and spline.fitted is not None
    peak = peaks(spline.curve, options.mode_from)
    raised = flags.shape_flags(cells, spline.fitted, peak)
    if raw_mode is not None:
        # In a ragged table the highest age can be a stray spike: far from the heap, or
        # on a slope that is still rising where the data end.
        smooth_mode = peak.mode[:, 0]
        left = flags.outliving(block, options)[rows]
        raised["rival-peak"] |= np.abs(raw_mode[rows] - smooth_mode) > 10
        raised["edge"] = (smooth_mode > cells.last + 1) | (left > flags.MANY_LEFT)
    fitted = np.flatnonzero(rows)
    every = np.arange(len(rows))
    return {word: np.isin(every, fitted[has]) for word, has in raised.items()}
