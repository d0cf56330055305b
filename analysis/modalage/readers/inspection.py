"""Say how a source was understood."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from modalage.data.counts import Counts
from modalage.data.labelled_tables import Block, Tables
from modalage.data.labels import TIME, listed, period_name, time_span
from modalage.readers.reading import Finding

MOST_SHEETS = 6


def findings_in_words(findings: list[Finding]) -> Iterator[str]:
    """Each sheet's format and columns. Of sheets that are alike, the first stands for the others."""
    alike: dict[object, list[Finding]] = {}
    for finding in findings:
        alike.setdefault((finding.format, *finding.roles.items()), []).append(finding)
    for first, *others in list(alike.values())[:MOST_SHEETS]:
        yield first.place + (f", and {len(others)} more like it" if others else "")
        yield f"  Format: {first.format or 'a plain table'}"
        cohort = "by cohort" if first.about.by_cohort else ""
        if facts := listed(
            filter(
                None,
                [first.about.population, first.about.sex, first.about.period, cohort],
            )
        ):
            yield f"  From its title and name: {facts}"
        read = [
            f"  {name[:60]}: {role}"
            for name, role in first.roles.items()
            if role != "ignored"
        ]
        yield from (
            [*read[:14], f"  ... and {len(read) - 15} more", read[-1]]
            if len(read) > 20
            else read
        )
        if ignored := listed(
            (name[:60] for name, role in first.roles.items() if role == "ignored"), 12
        ):
            yield f"  Ignored: {ignored}"
    if len(alike) > MOST_SHEETS:
        yield f"... and {sum(map(len, list(alike.values())[MOST_SHEETS:]))} more files or sheets"


def tables_in_words(tables: Tables) -> Iterator[str]:
    """The labels, years and ages of what was read."""
    labels = tables.labels
    kind = (
        "table(s) of deaths and exposures"
        if isinstance(tables, Counts)
        else "life table(s)"
    )
    yield f"{len(labels):,} {kind}"
    for name in labels.columns.drop(list(TIME), errors="ignore"):
        yield f"  {name}: {listed(labels[name], 12)}"
    spans = sorted(set(zip(*map(np.nan_to_num, time_span(labels)), strict=True)))
    periods = [period_name(first, last) for first, last in spans if first]
    if len(periods) > 6:
        periods = [
            periods[0],
            f"{periods[1]} ... {periods[-1]} ({len(periods)} in all)",
        ]
    yield f"  {'Cohorts' if 'cohort' in labels else 'Years'}: {listed(periods) or 'not stated'}"
    for block in tables.blocks[:MOST_SHEETS]:
        share = f", in {len(block):,} table(s)" if len(tables.blocks) > 1 else ""
        end = (
            f"open from {block.age[-1]:g}" if np.isinf(block.n[-1]) else "no open group"
        )
        yield f"  Ages: {_age_groups(block)}; {end}{share}"


def _age_groups(block: Block) -> str:
    runs = []
    for n, groups in groupby(
        zip(block.age, block.n, strict=True), lambda group: group[1]
    ):
        names = [
            f"{age:g}+" if np.isinf(n) else period_name(age, age + n - 1)
            for age, _ in groups
        ]
        runs += [f"{names[0]}, {names[1]} ... {names[-1]}"] if len(names) > 3 else names
    return ", ".join(runs)
