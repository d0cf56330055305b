"""The estimates of a method that reads M off a life table: Kannisto's formula or DDT."""

from dataclasses import replace

import numpy as np

from modalage.api.block_estimates import Estimates
from modalage.api.from_counts import odd_shapes
from modalage.api.spliced_curve import observed_rates
from modalage.data.arrays import Array, ratio
from modalage.data.counts import Counts
from modalage.data.labelled_tables import Block
from modalage.demography.life_table_from_counts import life_table, of_block
from modalage.estimators.registry import Method, Options, Reading
from modalage.inference.flags import FEW_DEATHS


def read_mode(block: Block, method: Method, options: Options) -> Estimates:
    blank = Estimates.blank(block, method, options)
    adult, are_counts = block.age >= blank.observed.start, "deaths" in block.columns
    life = _raw_life_table(block.at_ages(adult)) if are_counts else block.at_ages(adult)
    blank.observed.mx[:, adult] = observed_rates(life).mx  # which has the gaps filled
    chosen = life.at_ages(life.aged(options.ages))
    last_ages = (chosen.age + chosen.n - 1)[np.isfinite(chosen.n)]
    if (last_ages + 1 > options.mode_from).sum() < 3:
        return blank

    reading: Reading = method.fit(chosen, options)
    M, closed = reading.mode, life.at_ages(np.isfinite(life.n))

    def at_mode(values: Array) -> Array:
        middle = closed.age + closed.n / 2
        return np.array(
            [np.interp(m, middle, row) for m, row in zip(M, values, strict=True)]
        )

    found = {
        "mode": M,
        "hazard_at_mode": at_mode(closed["mx"]),
        "density_at_mode": at_mode(closed["dx"] / closed.n),
        "first_age": np.where(np.isnan(M), np.nan, chosen.age[0]),
        "last_age": np.where(np.isnan(M), np.nan, last_ages[-1]),
        **reading.columns,
    }
    radix = np.where(
        np.isnan(life["qx"][:, 0]), np.nan, life["lx"][:, 0]
    )  # a cohort may be seen only later
    found["density_at_mode"] = ratio(found["density_at_mode"], radix)
    raised = odd_shapes(block, options, M) | {"no-data": np.isnan(M)}
    raised["edge"] = reading.edge | (raised.get("edge", False) & ~np.isnan(M))
    if are_counts:
        deaths = np.nansum(block["deaths"][:, np.isin(block.age, chosen.age)], axis=1)
        found["deaths"] = np.where(np.isnan(M), np.nan, deaths)
        raised["few-deaths"] = found["deaths"] < FEW_DEATHS
    return replace(
        blank, found=blank.found | found, flags=raised, evidence=reading.evidence
    )


def _raw_life_table(counts: Block) -> Block:
    if "cohort" not in counts.labels:
        return life_table(Counts((counts,)), old_age="raw").blocks[0]
    # Most cohorts are observed over part of their life only. Their table starts at the first such age.
    unseen = ~np.logical_or.accumulate(counts["exposure"] > 0, axis=1)
    columns = {
        "deaths": np.where(unseen, 0, counts["deaths"]),
        "exposure": np.where(unseen, 1, counts["exposure"]),
    }
    life, _ = of_block(replace(counts, columns=columns), smooth=False)
    return replace(
        life, columns={**life.columns, "qx": np.where(unseen, np.nan, life["qx"])}
    )
