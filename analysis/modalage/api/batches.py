"""The way through many tables: choose them, and fit them a batch at a time."""

import os
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields
from typing import Any, TypeVar

from modalage.api.choice import methods_for, suggest_together
from modalage.api.families import in_families
from modalage.api.fitting import fit_block
from modalage.api.result import Fit
from modalage.data.causes import cause_tables
from modalage.data.counts import Counts
from modalage.data.errors import InputError
from modalage.data.labelled_tables import Block, Tables
from modalage.data.labels import (
    Names,
    Span,
    listed,
    time_axis,
)
from modalage.data.life_tables import LifeTable
from modalage.estimators.contract import Method, Options

BATCH = 300  # tables fitted at once, which bounds the working memory
MOST_THREADS = 4
SELECTION = ["population", "sex", "years", "where", "pool", "cohorts"]
OPTIONS = [field.name for field in fields(Options)]
Result = TypeVar("Result")


def require_tables(data: object) -> None:
    if not isinstance(data, Tables):
        given = repr(data) if isinstance(data, str) else f"a {type(data).__name__}"
        raise InputError(f"the data must be the result of read(), not {given}")


def selected(
    data: Counts | LifeTable,
    population: Names | None = None,
    sex: Names | None = None,
    years: Span | str | None = None,
    where: Mapping[str, Any] | None = None,
    pool: int | None = None,
    cohorts: bool = False,
) -> Counts | LifeTable:
    """The tables that the options of `estimate` ask for."""
    require_tables(data)
    if cohorts not in (True, False):
        raise InputError(f"cohorts must be True or False, not {cohorts!r}")
    make_cohorts = cohorts and not time_axis(data.labels).is_cohort
    if isinstance(data, LifeTable) and (pool is not None or make_cohorts):
        raise InputError(
            "pooling years and making cohorts need deaths and exposures, "
            "which a life table lacks"
        )
    if pool is not None and isinstance(years, str):
        raise InputError("the latest year is one year: name the years to pool")
    if isinstance(data, Counts) and make_cohorts:
        data = data.select(population, where=where).cohorts()
    data = data.select(population, sex, years, where=where)
    if sex is None:
        data = data.without_totals()
    if isinstance(data, Counts) and pool is not None:
        data = data.pool_years(pool)
    return data


def has_deaths_only(data: Tables) -> bool:
    return any(origin.deaths_only for origin in data.origins)


def fit_all(
    data: Counts | LifeTable, methods: Names | None = None, **keywords: Any
) -> list[Fit]:
    """Fit every table, a batch in each `Fit`. The keywords are those of `estimate`."""
    return map_fits(lambda fit: fit, data, methods, **keywords)


def map_fits(
    function: Callable[[Fit], Result],
    data: Counts | LifeTable,
    methods: Names | None = None,
    progress: bool = False,
    **keywords: Any,
) -> list[Result]:
    """Like `fit_all`, but keep only what a function makes of each `Fit`."""
    given = {name: value for name, value in keywords.items() if value is not None}
    for name in given.keys() - {*SELECTION, *OPTIONS}:
        known = listed(["methods", *SELECTION, *OPTIONS[:-1]])
        raise InputError(f"there is no option {name!r}; the options are {known}")
    require_tables(data)
    asked = given.get("together")
    if asked is not None:
        given["together"] = data.label(asked)
    data = selected(data, **{name: given[name] for name in SELECTION if name in given})
    options = Options(**{name: given[name] for name in OPTIONS if name in given})
    if asked is not None:
        families = in_families(data, methods, options, asked)
        work = [(part, own) for block, own in families for part in block.batches(BATCH)]
    else:
        work = list(_in_batches(data, methods_for(data, methods, options)))
        if methods is None:
            suggest_together(data)

    def result_of(block: Block, method: Method) -> Result:
        return function(fit_block(block, method, options, has_deaths_only(data)))

    return _on_all_cores(result_of, work, progress)


def _in_batches(data: Tables, methods: list[Method]) -> Iterator[tuple[Block, Method]]:
    for block in map(cause_tables, data.blocks):
        for method in methods:
            parts = block.series() if method.is_surface else block.batches(BATCH)
            for part in parts:
                yield part, method


def cores() -> int:
    """How many this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _on_all_cores(
    result_of: Callable[[Block, Method], Result],
    work: list[tuple[Block, Method]],
    progress: bool,
) -> list[Result]:
    if len(work) == 1:
        return [result_of(*work[0])]
    from tqdm import tqdm

    # numpy releases the GIL while it computes. A browser has one core, and no threads.
    pool = ThreadPoolExecutor(min(cores(), MOST_THREADS))
    each = pool.map if cores() > 1 else map
    blocks, methods = zip(*work, strict=True)
    total = sum(map(len, blocks))
    results = []
    try:
        with tqdm(total=total, unit=" tables", disable=not progress, delay=2) as bar:
            for block, result in zip(
                blocks, each(result_of, blocks, methods), strict=True
            ):
                results.append(result)
                bar.update(len(block))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
    return results
