"""Each check of a rule on data must reject some series, or it could never fail.

The series are the book's own, turned against the claim: moved, reversed, mirrored,
tilted or given to another country. None moves a value much beyond what its column
already spans, so a lax rule is caught too.
"""

from dataclasses import replace
from itertools import chain

import numpy as np
import pytest

from modalage.compendium.referee import Check, RuleError, judge
from modalage.compendium.referee.selection import AXES, LABELS

KEYS = [*LABELS, *AXES, "last_year", "young_from", "born", "smoother", "chosen"]
# These claims state a wide bound, or a mere count, so only a series far from any real
# one contradicts them.
WIDE = {f"horiuchi2013-{number}" for number in ["008", "082", "090", "092", "093", "094", "101"]}
WIDE |= {"ouellette2011-117", "vazquez2024-012", "vazquez2024-013"}


def ways_to_contradict(table, column):
    y = table[column].astype(float)
    size = y.std() if y.nunique() > 1 else 0.2 * abs(y.iloc[0])
    keys = [name for name in KEYS if name in table and table[name].nunique() > 1]
    yield from (y + size, y - size, 2 * y.mean() - y)
    for key in keys:
        others = [table[name] for name in keys if name != key] or np.zeros(len(y))
        along = y.groupby(others, dropna=False)
        place = table[key].rank(method="dense") / table[key].nunique()
        yield along.transform(lambda one: one.to_numpy()[::-1])
        yield along.transform(lambda one: np.roll(one, len(one) // 2))
        yield along.transform("mean")
        yield from (y + 4 * size * (place - 0.5) * side for side in (1, -1))
    for seed in range(3):
        yield y + size * np.random.default_rng(seed).standard_normal(len(y))


def gross_ways(table, column):
    y = table[column].astype(float)
    return [y / 4, 4 * y, np.ones(len(y)), np.full(len(y), np.nan)]


def checks_that_never_fail(claim, rule, tables, gross=False):
    plain = judge(claim, rule, tables)
    left = {number: result.check.words for number, result in enumerate(plain.results)}
    read = {
        (id, name) for id, rows in plain.seen for name in rows.select_dtypes("number") if name not in KEYS
    }
    for id, column in sorted(read):
        for y in chain(
            gross_ways(tables[id], column) if gross else [], ways_to_contradict(tables[id], column)
        ):
            try:
                results = judge(claim, rule, tables | {id: tables[id].assign(**{column: y})}).results
            except RuleError:  # such as a negative rate, which proves nothing
                continue
            left = {number: words for number, words in left.items() if results[number].verdict != "differs"}
            if not left:
                return []
    return list(left.values())


@pytest.mark.long
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_every_check_on_data_fails_on_a_series_that_contradicts_it(stored, rules):
    ids = stored["support-checks"].query("basis == 'data' and verdict != 'not checkable'")["id"].unique()
    assert len(ids) > 350
    assert {id for id in ids if checks_that_never_fail(*rules[id], stored)} <= WIDE
    assert [id for id in WIDE if checks_that_never_fail(*rules[id], stored, gross=True)] == []


def test_a_lax_rule_is_caught(stored, rules):
    def lax(read):
        yield Check("falls", read.line("mode").diff().mean(), "< 0")
        yield Check("is above 50", read.line("mode").mean() - 50, "well above")

    claim, rule = rules["ouellette2011-043"]
    assert checks_that_never_fail(claim, replace(rule, checks=lax), stored) == ["is above 50"]
