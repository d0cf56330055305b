"""Places, and the range of places that the data allow."""

import numpy as np
import pandas as pd
import pytest
from histories import covered, history, joined
from scipy.stats import rankdata

import modalage
from modalage import Gompertz, InputError
from modalage.compendium import simulation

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


def test_the_range_holds_where_small_districts_hardly_differ(hmd):
    rng = np.random.default_rng(0)
    levels, tilts = rng.normal(0, [[0.01], [0.005]], (2, 100))
    known = simulation.districts(hmd("NLD").select(sex="male", years=2010), levels, tilts)
    places = known.truth.set_index("district")["true_mode"].rank(ascending=False)
    table = modalage.rank(known.draw(300, 6), among="district", methods="calibrated")
    assert covered(table, "rank", table["district"].map(places)) >= 0.93


def test_a_small_table_may_pass_a_large_one_that_its_interval_holds():
    small = history(Gompertz([84.9], 0.1), AGES, 1500, district="small")
    table = modalage.rank(joined(*districts([85], 1e7), small), among="district")
    assert table[["rank_low", "rank_high"]].values.tolist() == [[1, 2], [1, 2]]


@pytest.mark.parametrize(
    ("label", "parts", "total", "others"),
    [
        ("cause", ["heart", "cancer"], "all", 1.3),
        ("sex", ["female", "male"], "total", 1),
        ("district", ["B", "T"], "The Realm", 1),
        ("district", ["north", "south"], "Total", 1.3),
    ],
)
def test_a_total_is_not_ranked_beside_its_parts(label, parts, total, others):
    a, b = (
        history(Gompertz([M], 0.1), AGES, **{label: name}) for M, name in zip([86, 82], parts, strict=True)
    )
    whole = a.assign(**{label: total}, **others * (a + b)[["deaths", "exposure"]])
    if label == "cause":
        a = a.assign(exposure=whole["exposure"])
        b = b.assign(exposure=whole["exposure"])
    sexes = [*parts, total] if label == "sex" else None
    with pytest.warns(modalage.DataWarning, match=f"as a total of the others: {total}$"):
        table = modalage.rank(joined(a, b, whole), among=label, sex=sexes)
    assert sorted(table[label]) == sorted(parts) and table["rank"].tolist() == [1, 2]


def test_twins_are_no_totals_and_a_total_is_ranked_among_other_totals():
    tiny = history(Gompertz([82], 0.1), AGES, 300, district="tiny")
    counts = joined(*(one.assign(sex="total") for one in [*districts([80, 80], 1e6), tiny]))
    assert modalage.rank(counts, among="district")["rank"].tolist() == [1, 2, 2]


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
