"""Say how a source was understood."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from modalage.data.counts import Counts
from modalage.data.labelled_tables import Block, Tables
from modalage.data.labels import TIME, listed, period_name, time_span
from modalage.readers.rows import Finding
from modalage.readers.words.statements import Statement, ranked

MOST_SHEETS = 6
# A statement on each topic, in words.
_SAYS = {
    "quantity": "the numbers are {}",
    "by_cohort": "the years are years of birth",
    "scale": "rates must be multiplied by {:g}",
    "unit": "{0[0]} in units of {0[1]:,.0f}",
    "reference_date": "the population is that of {}",
    "years_pooled": "the deaths are of {} year(s)",
    "age_reached": "ages are those reached in the year",
    "sex_codes": "codes of the sexes: {}",
    "cause": "deaths of one cause",
    "subset": "only some of the deaths",
    "grouping": "age groups and periods of {} years",
}
_DATES = {"january": "1 January", "december": "31 December", "mean": "mid-year"}


def findings_in_words(findings: list[Finding]) -> Iterator[str]:
    """Each sheet's format, statements and columns. One stands for all like it."""
    alike = defaultdict(list)
    for finding in findings:
        alike[finding.format, *finding.roles.items()].append(finding)
    kinds = list(alike.values())
    for first, *others in kinds[:MOST_SHEETS]:
        yield first.place.name + (f", and {len(others)} more like it" if others else "")
        yield f"  Format: {first.format or 'a plain table'}"
        yield from dict.fromkeys(_statements(first))
        roles = {name[:60]: role for name, role in first.roles.items()}
        ignored = [name for name in roles if roles[name] == "ignored"]
        read = [f"  {name}: {roles[name]}" for name in roles if name not in ignored]
        if len(read) > 20:
            read[14:-1] = [f"  ... and {len(read) - 15} more"]
        yield from read
        if ignored:
            yield f"  Ignored: {listed(ignored, 12)}"
    if kinds[MOST_SHEETS:]:
        yield f"... and {sum(map(len, kinds[MOST_SHEETS:]))} more files or sheets"


def _statements(finding: Finding) -> Iterator[str]:
    """Where each stood, what it says, and what was done with it."""
    surest: dict[str, Statement] = {}
    for one in ranked(finding.statements):
        best = surest.setdefault(one.topic, one)
        if one.topic in finding.in_columns:
            fate = "outranked by the columns"
        elif one.value != best.value:
            fate = f"outranked by the {best.place}"
        elif one.topic in ("subset", "cause"):
            fate = "a reason to refuse counts"
        else:
            fate = "used"
        value = _DATES[one.value] if one.topic == "reference_date" else one.value
        if one.topic == "sex_codes":
            value = listed(map(" = ".join, value))
        says = _SAYS.get(one.topic, one.topic + " {}").format(value)
        text = f" {one.text[:80]!r}" if one.text else ""
        yield f"  From the {one.place}{text}: {says} ({fate})"


def tables_in_words(tables: Tables) -> Iterator[str]:
    """The labels, years and ages of what was read."""
    labels = tables.labels
    is_counts = isinstance(tables, Counts)
    kind = "table(s) of deaths and exposures" if is_counts else "life table(s)"
    yield f"{len(labels):,} {kind}"
    for name in labels.columns.drop(list(TIME), errors="ignore"):
        yield f"  {name}: {listed(labels[name], 12)}"
    spans = np.unique(np.nan_to_num(time_span(labels)).T, axis=0)
    periods = [period_name(first, last) for first, last in spans if first]
    if len(periods) > 6:
        periods[1:] = [f"{periods[1]} ... {periods[-1]} ({len(periods)} in all)"]
    axis = "Cohorts" if "cohort" in labels else "Years"
    yield f"  {axis}: {listed(periods) or 'not stated'}"
    for block in tables.blocks[:MOST_SHEETS]:
        share = f", in {len(block):,} table(s)" if len(tables.blocks) > 1 else ""
        is_open = np.isinf(block.n[-1])
        end = f"open from {block.age[-1]:g}" if is_open else "no open group"
        yield f"  Ages: {_age_groups(block)}; {end}{share}"


def _age_groups(block: Block) -> str:
    runs = []
    for n, groups in groupby(range(len(block.n)), block.n.__getitem__):
        names = [
            f"{age:g}+" if np.isinf(n) else period_name(age, age + n - 1)
            for age in block.age[list(groups)]
        ]
        runs += [f"{names[0]}, {names[1]} ... {names[-1]}"] if len(names) > 3 else names
    return ", ".join(runs)
