"""Shift and compression, against laws whose history is known."""

import numpy as np
import pandas as pd
import pytest
from histories import covered, history, joined
from made import counts_of, regrouped
from scipy.integrate import quad

import modalage
from modalage import Gompertz, InputError, Siler

PARTS = ["gain", "shift", "compression"]


def siler(M, b=0.11, a1=0.05, c=0.001):
    return Siler(a1, 2, c, b * np.exp(-b * np.asarray(M)), b)


def parts(law, method=None, ages=range(30, 110), **options):
    return modalage.decompose(joined(history(law, ages)), method, **options).iloc[0]


@pytest.mark.parametrize(
    ("law", "method", "age"),
    [
        (siler([78, 80, 86]), "siler", 0),
        (Gompertz([78, 80, 86], 0.1, 0.001), "gompertz-makeham", 30),
        (Gompertz([78, 86], 0.1, 0.001), "gompertz-makeham", 65),
    ],
)
def test_a_pure_shift_gives_no_compression(law, method, age):
    row = parts(law, ages=range(age, 110))
    assert (row["method"], row["from_age"], row["flags"]) == (method, age, "")
    assert row["gain"] == pytest.approx(np.ptp(law.expectancy(age)), abs=0.02)
    assert row["compression"] == pytest.approx(0, abs=0.02)


def test_a_fixed_mode_gives_no_shift():
    law = siler(82, np.array([0.09, 0.1, 0.13]), [0.2, 0.1, 0.01], [0.005, 0.002, 0.0002])
    row = parts(law, ages=range(110))
    assert row["shift"] == pytest.approx(0, abs=0.02)
    assert row["compression"] == pytest.approx(np.ptp(law.expectancy(0)), abs=0.03)


def test_the_shift_is_the_integral_along_the_path_and_the_parts_add_up():
    def law(t, nudge=0):
        return Gompertz(76 + 10 * t**2 + nudge, 0.09 + 0.03 * t, 0.008 * (1 - t))

    shift, _ = quad(
        lambda t: 20 * t * (law(t, 0.005).expectancy(30) - law(t, -0.005).expectancy(30)) * 100, 0, 1
    )
    row = parts(law(np.linspace(0, 1, 21)))
    assert row["shift"] == pytest.approx(shift, abs=0.02)
    assert row["shift"] + row["compression"] == pytest.approx(row["gain"], abs=1e-12)
    assert abs(parts(law(np.array([0, 1])))["shift"] - shift) > 0.2  # so the years between do count


def test_swedish_women_as_published(hmd):
    women = hmd("SWE").select(sex="female", years=(1965, 2010))
    row, e0 = modalage.decompose(women).iloc[0], modalage.life_table(women).expectancy()["ex"].to_numpy()
    assert 0.7 < row["shift"] / row["gain"] < 0.85  # Bergeron-Boucher et al. (2015): over 70%
    assert row["gain"] == pytest.approx(e0[-1] - e0[0], abs=0.1)
    early, late = regrouped(women.select(years=(1965, 1989)), 100), women.select(years=(1990, 2010))
    mixed = modalage.decompose(joined(early.to_frame(), late.to_frame())).iloc[0]
    assert mixed[PARTS].tolist() == pytest.approx(row[PARTS].tolist(), abs=0.15)


def test_an_infant_term_at_its_steepest_leaves_the_interval_narrow(hmd):
    row = modalage.decompose(hmd("SWE"), sex="male", years={1960, 2019}).iloc[0]
    assert 0.2 < row["gain_high"] - row["gain_low"] < 1


def test_labels_are_kept_and_a_bad_series_is_flagged():
    good = history(Gompertz([80, 81, 82, 83], 0.1, 0.001), region="good")
    short, gaps = good[good["year"] == 1950].assign(region="short"), good.assign(region="gaps")
    gaps.loc[gaps["year"].isin([1951, 1953]), "deaths"] = np.nan
    table = modalage.decompose(joined(good, short, gaps, good.assign(region="empty", deaths=0.0)))
    named = [part + end for part in PARTS for end in ["", "_low", "_high"]]
    assert list(table) == [
        "population",
        "sex",
        "region",
        "year",
        "last_year",
        "method",
        "from_age",
        *named,
        "flags",
    ]
    assert table["flags"].tolist() == ["", "no-data", "years-left-out", "no-data"]
    assert table["last_year"].tolist() == [1953, 1950, 1952, 1953]
    assert table["gain"].isna().tolist() == [False, True, False, True]
    pd.testing.assert_frame_equal(table.head(1), modalage.decompose(joined(good)))


def test_of_causes_only_their_total_is_decomposed():
    total = history(Gompertz([80, 83], 0.1, 0.001), cause="all")
    table = modalage.decompose(joined(total.assign(cause="cancer", deaths=total["deaths"] / 4), total))
    assert table["cause"].tolist() == ["all"]
    assert table["gain"].item() == modalage.decompose(counts_of(total.drop(columns="cause")))["gain"].item()


def test_what_is_refused():
    sample = modalage.load_sample().select(years=(2000, 2002))
    for data, options, message in [
        (sample, {"years": 2000}, "at least 2 years"),
        (sample, {"method": "pspline"}, "one law, not 'pspline'"),
        (sample, {"method": "siler", "ages": (30, 98)}, "from birth"),
        (sample, {"ages": (120, 130)}, "nothing for ages"),
        (sample, {"level": 2}, "between 0 and 1"),
        (modalage.life_table(sample), {}, "deaths and exposures"),
    ]:
        with pytest.raises(InputError, match=message):
            modalage.decompose(data, **options)


@pytest.mark.slow
def test_coverage():
    law, rng = siler([78, 79, 82], np.array([0.1, 0.11, 0.12]), [0.1, 0.05, 0.02]), np.random.default_rng(0)
    truth = parts(law, ages=range(110))
    table = modalage.decompose(joined(*(history(law, range(110), 1e4, rng, run=n) for n in range(100))))
    for part in PARTS:
        assert covered(table, part, truth[part]) >= 0.88
        assert (table[f"{part}_high"] - table[f"{part}_low"]).mean() < 1.4 * 3.92 * table[part].std()


def test_a_first_group_of_five_years_is_not_left_to_silers_law():
    single = modalage.load_sample().select(sex="female", years={1980, 2010})
    rows = single.select(ages=(0, 94)).to_frame().assign(age=lambda rows: rows["age"] // 5 * 5, n=5.0)
    groups = modalage.read(rows.groupby(list(rows.columns[:-2]), as_index=False).sum())
    found = modalage.decompose(groups).iloc[0]
    expected = modalage.decompose(single, "gompertz-makeham", ages=(30, 94)).iloc[0]
    assert (found["method"], found["from_age"]) == ("gompertz-makeham", 30)
    assert found["shift"] == pytest.approx(expected["shift"], abs=0.15)
