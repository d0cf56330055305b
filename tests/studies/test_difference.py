"""Gaps between populations, years and methods."""

import numpy as np
import pandas as pd
import pytest
from histories import draw_counts, history, joined
from made import counts_of, gompertz
from pytest import approx

import modalage
from modalage import DataWarning, Gompertz, InputError
from modalage.compendium.simulation import TwoPeaks, expected_counts

SAMPLE = modalage.load_sample()
WOMEN = SAMPLE.select(sex="female", years=(2004, 2010))


def test_years_are_matched_and_mixed_conventions_refused():
    women, men = modalage.fit(WOMEN), SAMPLE.select(sex="male", years=(2009, 2012))
    gap = modalage.difference(women, modalage.estimate(men))
    assert gap["year"].tolist() == [2009, 2010] and gap.columns[-1] == "flags"
    assert gap["mode"].to_numpy() == approx(women.mode[-2:] - modalage.fit(men).mode[:2])
    with pytest.raises(InputError, match="half a year"):
        modalage.difference(women, modalage.fit(men, age_at="start"))
    with pytest.raises(InputError, match="levels"):
        modalage.difference(women, modalage.fit(men, level=0.8))


def test_two_years_and_two_methods_are_both_named():
    late, early = (modalage.estimate(WOMEN, years=year) for year in [2010, 2004])
    assert modalage.difference(late, early)[["year_a", "year_b"]].values.tolist() == [[2010, 2004]]
    assert modalage.difference(late, early).columns[-1] == "flags"
    gap = modalage.difference(modalage.fit(WOMEN), modalage.fit(WOMEN, "kannisto"))
    assert gap[["method_a", "method_b"]].values.tolist() == [["pspline", "kannisto"]] * 7
    assert gap["mode_low"].isna().all()


def test_any_label_is_matched_or_compared():
    modes = {("Ohio", "high"): 86, ("Iowa", "low"): 83, ("Ohio", "low"): 80, ("Iowa", "high"): 85}
    rows = pd.concat(gompertz(mode=M).assign(state=s, education=e) for (s, e), M in modes.items())
    found = modalage.estimate(counts_of(rows))
    gap = modalage.difference(*(found[found["education"] == level] for level in ["high", "low"]))
    assert gap.set_index("state")["mode"].to_dict() == approx({"Ohio": 6, "Iowa": 2}, abs=0.02)
    assert gap[["education_a", "education_b"]].values.tolist() == [["high", "low"]] * 2


@pytest.mark.parametrize("as_given", [lambda fit: fit, modalage.Fit.to_frame], ids=["fits", "tables"])
@pytest.mark.long
def test_the_interval_covers(as_given):
    a, b = (
        as_given(modalage.fit(draw_counts(Gompertz(M, 0.1), deaths, 120, seed=M), "gompertz", level=0.9))
        for M, deaths in [(87, 20_000), (82, 5000)]
    )
    gap = modalage.difference(a, b)
    assert 0.84 <= gap.eval("mode_low < 5 < mode_high").mean() <= 0.97
    assert 0.84 <= gap.eval("sd_above_mode_low < 0 < sd_above_mode_high").mean() <= 0.97


def test_fits_carry_a_rival_peak_into_the_gap():
    two, one = modalage.fit(expected_counts(TwoPeaks(), 3000)), modalage.fit(counts_of(gompertz()))
    gap = modalage.difference(two, one).iloc[0]
    assert np.array([gap["mode_low"], gap["mode_high"]]) + 85 == approx([65, 88], abs=2.5)


def test_a_label_of_one_side_is_named_and_each_value_compared():
    cohorts = modalage.estimate(SAMPLE, sex="female", cohorts=True, years=(1905, 1906))
    period = modalage.estimate(WOMEN, years=2010)
    gap = modalage.difference(period, cohorts)
    assert gap[["year_a", "cohort_b"]].values.tolist() == [[2010, 1905], [2010, 1906]]
    assert gap["mode"].tolist() == approx(period["mode"].item() - cohorts["mode"])


@pytest.mark.filterwarnings("ignore:the label")
@pytest.mark.parametrize("name", ["row", "any", "law_b", "fitted", "ageing"])
def test_a_label_may_have_any_name(name):
    rows = WOMEN.select(years=2010).to_frame()
    counts = modalage.read(pd.concat(rows.assign(**{name: value}) for value in "AB"), by=[name])
    label, estimates = counts.labels.columns[2], modalage.estimate(counts, "gompertz")
    one = counts.select(where={label: "B"})
    assert modalage.difference(estimates, estimates)[label].tolist() == ["A", "B"]
    assert set(modalage.fit(one).residuals()[label]) == {"B"}
    assert set(modalage.fit(one, "ddt").conditions()[label]) == {"B"}


def test_data_and_between_give_what_two_fits_give():
    years = (2009, 2010)
    of = ["mode", "e_dagger"]
    gap = modalage.difference(SAMPLE, between={"sex": ("total", "male")}, years=years, of=of)
    a, b = (modalage.fit(SAMPLE.select(sex=s, years=years)) for s in ["total", "male"])
    pd.testing.assert_frame_equal(gap, modalage.difference(a, b, of=of))


@pytest.fixture(scope="module")
def states():
    """M rises by a year each year, from 80 in Ohio, 83 in Iowa and 84 in Utah."""
    starts = {"Ohio": (80, 4), "Iowa": (83, 4), "Utah": (84, 3)}
    return joined(
        *(history(Gompertz(M + np.arange(years), 0.1), state=state) for state, (M, years) in starts.items())
    )


@pytest.mark.parametrize(
    ("between", "options", "gaps"),
    [
        ({"state": ("Iowa", "Ohio")}, {}, [3] * 4),
        ({"state": ("Iowa", "Ohio")}, {"years": 1950, "together": "state"}, [3]),
        ({"state": ("Utah", "Ohio")}, {"years": "latest"}, [3]),
        ({"year": ("1950", 1952)}, {}, [-2] * 3),
        ({"year": ("1952-1953", 1950)}, {"pool": 2, "where": {"state": "Ohio"}}, [2]),
        ({"state": ("Iowa", "Ohio"), "year": (1953, 1951)}, {}, [5]),
    ],
)
def test_any_label_can_be_compared(states, between, options, gaps):
    gap = modalage.difference(states, between=between, **options)
    assert gap["mode"].tolist() == approx(gaps, abs=0.08)
    assert {f"{label}_{side}" for label in between for side in "ab"} <= set(gap)


def test_a_table_without_a_partner_is_named(states):
    with pytest.warns(DataWarning, match="no such table: G female Ohio 1953"):
        gap = modalage.difference(states, between={"state": ("Utah", "Ohio")})
    assert gap["year"].tolist() == [1950, 1951, 1952]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"between": None}, "between must name a label"),
        ({"between": {"county": ("a", "b")}}, "no label 'county'"),
        ({"between": {"state": ("Ohio", "Maine")}}, "no state 'Maine'.*Ohio, Iowa"),
        ({"between": {"year": (1950, 2050)}}, "no year '2050'"),
        ({"between": {"state": "Ohio"}}, "two values of state"),
        ({"between": {"year": (1950, "1950")}}, "the same year"),
        ({"of": "height"}, "no measure 'height'"),
        ({"colour": "red"}, "no option 'colour'"),
    ],
)
def test_what_is_refused(states, options, message):
    with pytest.raises(InputError, match=message):
        modalage.difference(states, **{"between": {"year": (1951, 1950)}} | options)


def test_unequal_ages_are_refused_only_where_they_matter():
    rows = history(Gompertz([80, 82], 0.1))
    counts = joined(rows.query("age >= 65 or year == 1950"))
    years = {"year": (1951, 1950)}
    assert modalage.difference(counts, between=years)["mode"].item() == approx(2, abs=0.05)
    with pytest.raises(InputError, match=r"unequal ages \(30, 65\)"):
        modalage.difference(counts, between=years, of="expectancy")
