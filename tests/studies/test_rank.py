"""Places, and the range of places that the data allow."""

import numpy as np
import pandas as pd
import pytest
from histories import covered, history, joined
from scipy.stats import rankdata

import modalage
from modalage import Gompertz, InputError

AGES = range(60, 105)


def districts(modes, births=1e5, rng=None):
    return [
        history(Gompertz(np.atleast_1d(M), 0.1), AGES, births, rng, district=f"d{n}")
        for n, M in enumerate(modes)
    ]


def test_clear_places_are_sure_and_close_ones_are_shared():
    counts = joined(*districts([80, 86, 83, 83.01]))
    table = modalage.rank(counts, among="district")
    assert " ".join(table) == (
        "population sex district year last_year method mode mode_low mode_high rank rank_low rank_high flags"
    )
    assert table["district"].tolist() == ["d1", "d3", "d2", "d0"]
    places = table[["rank", "rank_low", "rank_high"]].values.tolist()
    assert places == [[1, 1, 1], [2, 2, 3], [3, 2, 3], [4, 4, 4]]


def test_each_year_has_its_ranking_unless_the_latest_is_asked_for():
    counts = joined(*districts([[80, 81, 85], [82, 80]]))
    table = modalage.rank(counts, among="district", of="median")
    assert table["year"].tolist() == [1950, 1950, 1951, 1951, 1952]
    assert table["district"].tolist() == ["d1", "d0", "d0", "d1", "d0"]
    latest = modalage.rank(counts, among="district", years="latest")
    assert latest[["year", "rank"]].values.tolist() == [[1952, 1], [1951, 2]]
    years = modalage.rank(counts, among="year")
    assert years["year"].tolist() == [1952, 1951, 1950, 1950, 1951]


def test_no_estimate_gives_no_rank_and_no_interval_no_range():
    first, *others = districts([80, 82, 84])
    counts = joined(first.assign(deaths=0.0), *others)
    table = modalage.rank(counts, among="district", methods="kannisto")
    assert table["rank"].tolist() == [1, 2, pd.NA] and table["rank_low"].isna().all()


@pytest.mark.parametrize("together", [None, "district"])
def test_the_range_holds_the_true_place(together):
    rng = np.random.default_rng(0)
    modes = rng.normal(85, 1.5, 100)
    counts = joined(*districts(modes, 1500, rng))
    table = modalage.rank(counts, among="district", together=together)
    truth = rankdata(-modes)[table["district"].str[1:].astype(int)]
    assert covered(table, "rank", truth) >= 0.9
    assert (table["rank_high"] - table["rank_low"]).mean() < 65


def test_what_is_refused():
    a, b = districts([80, 82])
    for counts, options, message in [
        (joined(a, b), {"among": "county"}, "no label 'county'"),
        (joined(a, b), {"among": "population"}, "nothing to rank"),
        (joined(a, b), {"of": "height"}, "no measure 'height'"),
        (joined(a, b[b["age"] >= 65]), {"of": "median"}, r"unequal ages \(60, 65\)"),
    ]:
        with pytest.raises(InputError, match=message):
            modalage.rank(counts, **{"among": "district"} | options)
