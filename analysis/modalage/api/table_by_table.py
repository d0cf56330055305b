"""Call a plain estimator on each table in turn, and gather its estimates in a batch."""

from dataclasses import replace

import numpy as np

from modalage.data.arrays import Array
from modalage.data.cells_to_fit import Cells
from modalage.data.faulty_tables import note_tables
from modalage.data.labelled_tables import Block
from modalage.data.labels import time_axis
from modalage.demography.curve import TINY, Functions
from modalage.demography.life_table_from_counts import of_block
from modalage.demography.spliced import start_age
from modalage.estimators.contract import Batch, Estimate, Posterior, Table
from modalage.estimators.poisson import goodness


def raw_life_tables(block: Block) -> Block:
    """From age 10: life tables as they are, or those of counts, not smoothed."""
    block = block.at_ages(block.age >= start_age(block))
    if not block.has_counts:
        return block
    if not time_axis(block.labels).is_cohort:
        life, assumptions = of_block(block, smooth=False)
        note_tables([(life, assumptions)])
        return life
    # Most cohorts are seen over part of their life. A table starts at the first age.
    unseen = ~np.logical_or.accumulate(block["exposure"] > 0, axis=1)
    counts = {
        "deaths": np.where(unseen, 0, block["deaths"]),
        "exposure": np.where(unseen, 1, block["exposure"]),
    }
    life, _ = of_block(replace(block, columns=counts), smooth=False)
    qx = np.where(unseen, np.nan, life["qx"])
    return replace(life, columns={**life.columns, "qx": qx})


def each_life_table(life: Block) -> list[Table]:
    rows = zip(life["dx"], life["Lx"], life["mx"], strict=True)
    return [Table(life.age, life.n, dx, Lx, mx) for dx, Lx, mx in rows]


def each_table(cells: Cells) -> list[Table]:
    groups = np.eye(len(cells.x)) if cells.groups is None else cells.groups
    tables = []
    for row, last in enumerate(cells.last):
        used = cells.used[row]
        ages = cells.x < last + 1
        D = cells.deaths[row, used]
        E = (groups * cells.exposure[row])[used][:, ages]
        N = E.sum(axis=1)
        tables.append(
            Table(cells.age[used], cells.n[used], D, N, D / N, cells.x[ages], E)
        )
    return tables


def _covariance(estimate: Estimate, size: int) -> Array:
    """NaN, and so no interval, unless the estimator gave one that can be drawn from."""
    V = estimate.covariance
    is_sound = V is not None and np.isfinite(V).all() and np.linalg.eigvalsh(V)[0] > 0
    return np.asarray(V) if is_sound else np.full((size, size), np.nan)


def gathered(estimates: list[Estimate], cells: Cells) -> Batch:
    """The batch of these estimates. `cells` are their tables', if they have curves."""
    names = dict.fromkeys(name for one in estimates for name in one.columns)
    columns: dict[str, Array] = {
        name: np.array([one.columns.get(name, np.nan) for one in estimates])
        for name in names
    }
    words = dict.fromkeys(word for one in estimates for word in one.flags)
    flags = {word: np.array([word in one.flags for one in estimates]) for word in words}
    evidence = np.array([one.evidence for one in estimates])
    example = next((one for one in estimates if one.hazard), None)
    if example is None:
        columns["mode"] = np.array([one.mode for one in estimates], float)
        return Batch(None, None, None, columns, flags, evidence)

    # A table that the estimator gave up on has the same curve, with NaN for theta.
    unknown = example._replace(theta=np.full_like(example.theta, np.nan))
    estimates = [one if one.hazard else unknown for one in estimates]
    hazards = np.array([one.hazard for one in estimates])
    theta = np.array([one.theta for one in estimates], float)
    curve = Functions(hazards, theta, cells.last[:, None] + 0.5, cells.age[0])
    posterior = None
    if any(one.covariance is not None for one in estimates):
        V = np.array([_covariance(one, theta.shape[1]) for one in estimates])
        posterior = Posterior(curve, V)
    m = cells.total(cells.expected(np.log(curve.hazard(cells.x[None]) + TINY)))
    dimension = columns.get("effective_dimension", np.array(theta.shape[1]))
    columns |= goodness(cells, m, dimension)
    return Batch(curve, posterior, m, columns, flags, evidence)
