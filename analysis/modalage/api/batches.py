"""The way through many tables: choose them, and fit them a batch at a time."""

import os
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import pandas as pd
from tqdm import tqdm

from modalage.api.block_estimates import Estimates
from modalage.api.fitting import fit_block, methods_for
from modalage.data.causes import by_fate
from modalage.data.counts import Counts
from modalage.data.errors import InputError
from modalage.data.labelled_tables import Block
from modalage.data.labels import Names, Span, in_table_order
from modalage.data.life_tables import LifeTable
from modalage.estimators.registry import Method, Options

BATCH = 300  # tables fitted at once, which bounds the working memory
BATCH_WITH_DRAWS = 30
MOST_THREADS = 4


def selected(
    data: Counts | LifeTable,
    population: Names | None = None,
    sex: Names | None = None,
    years: Span | None = None,
    where: Mapping[str, Any] | None = None,
    pool: int | None = None,
    cohorts: bool = False,
) -> Counts | LifeTable:
    """The tables that the options of `estimate` ask for."""
    if isinstance(data, LifeTable) and (
        pool is not None or (cohorts and "cohort" not in data.labels)
    ):
        raise InputError(
            "pooling years and making cohorts need deaths and exposures, which a life table lacks"
        )
    if isinstance(data, Counts) and cohorts:
        data = data.select(population, where=where).cohorts()
    data = data.select(population, sex, years, where=where)
    data = data.without_totals() if sex is None else data
    return (
        data.pool_years(pool) if isinstance(data, Counts) and pool is not None else data
    )


def for_every_table(
    rows_of: Callable[[Estimates], pd.DataFrame],
    data: Counts | LifeTable,
    methods: Names | None,
    options: Mapping[str, Any],
    progress: bool,
    with_draws: bool,
) -> pd.DataFrame:
    """Fit every table by every method. `rows_of` makes a batch's rows, indexed like its labels."""
    chosen = Options(
        **{name: value for name, value in options.items() if value is not None}
    )
    size = BATCH_WITH_DRAWS if with_draws else BATCH
    work = [
        (batch, method)
        for method in methods_for(data, methods, chosen)
        for batch in _batches(data, method, size)
    ]

    def rows(batch: Block, method: Method) -> pd.DataFrame:
        return rows_of(fit_block(batch, method, chosen))

    if len(work) == 1:
        return in_table_order([rows(*work[0])])
    frames, total = [], sum(len(batch) for batch, _ in work)
    pool = ThreadPoolExecutor(_cores())  # numpy releases the GIL while it computes
    try:
        with tqdm(
            total=total, unit=" tables", disable=not progress, delay=2, mininterval=1
        ) as bar:
            for (batch, _), frame in zip(
                work, pool.map(rows, *zip(*work, strict=True)), strict=True
            ):
                frames.append(frame)
                bar.update(len(batch))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    return in_table_order(frames)


def _cores() -> int:
    cores = (
        len(os.sched_getaffinity(0))
        if hasattr(os, "sched_getaffinity")
        else os.cpu_count() or 1
    )
    return min(cores, MOST_THREADS)


def _batches(data: Counts | LifeTable, method: Method, size: int) -> Iterator[Block]:
    for block in map(by_fate, data.blocks):
        yield from block.series() if method.fewest_years > 1 else block.batches(size)
