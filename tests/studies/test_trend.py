"""The pace of a measure, and how often its interval holds the truth."""

import numpy as np
import pandas as pd
import pytest
from histories import covered, history, joined
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter
from scipy.stats import linregress

import modalage


@pytest.fixture(scope="module")
def estimates():
    return modalage.estimate(modalage.load_sample(), ["pspline", "kannisto"], years=(1995, 2012))


def test_each_series_and_method_has_its_least_squares_slope(estimates):
    paces = modalage.trend(estimates, "sd_above_mode", years=(2000, 2010))
    assert " ".join(paces) == "population sex method year last_year measure pace pace_low pace_high flags"
    assert len(paces) == 4 and paces[["year", "last_year"]].drop_duplicates().values.tolist() == [
        [2000, 2010]
    ]
    for row in paces.itertuples():
        own = estimates.query("sex == @row.sex and method == @row.method and 2000 <= year <= 2010")
        assert row.pace == pytest.approx(10 * linregress(own["year"], own["sd_above_mode"]).slope)


def test_a_fit_and_its_table_agree(estimates):
    fit = modalage.fit(modalage.load_sample().select(sex="female", years=(1995, 2012)))
    pd.testing.assert_frame_equal(modalage.trend(fit), modalage.trend(estimates.reset_index()).head(1))
    assert modalage.trend(fit, level=0.5).at[0, "pace_low"] > modalage.trend(fit).at[0, "pace_low"]


@given(st.integers(0, 1000), st.floats(0.01, 100), st.floats(-1, 1))
def test_order_units_and_an_added_line_do_what_they_should(seed, unit, slope):
    years = np.random.default_rng(seed).permutation(20)[:12] + 1990
    table = pd.DataFrame({"year": years, "mode": np.random.default_rng(seed).normal(size=12)})
    other = table.assign(mode=unit * table["mode"] + slope * years).sort_values("year")
    plain, changed = (modalage.trend(one).filter(like="pace").to_numpy() for one in (table, other))
    assert changed == pytest.approx(unit * plain + 10 * slope, abs=1e-5)


def test_a_short_series_among_others_is_flagged_and_alone_is_refused():
    table = pd.DataFrame({"county": "a", "cohort": range(1900, 1910), "mode": np.arange(10.0)})
    table.loc[9, "mode"] = np.nan
    paces = modalage.trend(pd.concat([table, table.head(3).assign(county="b")]))
    assert paces["flags"].tolist() == ["years-left-out", "no-data"] and paces.at[0, "last_cohort"] == 1908
    assert paces["pace_high"].tolist() == pytest.approx([10, np.nan], nan_ok=True)
    with pytest.raises(modalage.InputError, match="at least 5 years, and the selection has 3"):
        modalage.trend(table.head(3))


def test_what_is_refused(estimates):
    for table, options, message in [
        (modalage.load_sample(), {}, "not a Counts"),
        (estimates, {"of": "flags"}, "no column of numbers 'flags'"),
        (estimates, {"of": ["mode"]}, "the name of one measure"),
        (estimates, {"level": 95}, "between 0 and 1"),
        (estimates.drop(columns="sex"), {}, "occurs twice"),
    ]:
        with pytest.raises(modalage.InputError, match=message):
            modalage.trend(table, **options)


@pytest.mark.parametrize(("rho", "least", "widest"), [(0, 0.93, 2.5), (0.5, 0.93, 3.5), (1, 0.82, 1.2)])
def test_coverage_when_years_are_correlated(rho, least, widest):
    errors = lfilter([1], [1, -rho], np.random.default_rng(0).normal(size=(150, 60)))[:, 30:]
    run, year = np.indices(errors.shape).reshape(2, -1)
    paces = modalage.trend(pd.DataFrame({"run": run, "year": year, "mode": errors.ravel()}))
    assert covered(paces, "pace", 0) > least
    assert (paces["pace_high"] - paces["pace"]).median() < widest * 1.96 * paces["pace"].std()


@pytest.mark.slow
def test_coverage_on_a_surface_whose_scatter_is_smoothed_away():
    rng = np.random.default_rng(0)
    modes = 82 + np.cumsum(rng.normal(0.15, 0.1, (40, 20)), axis=1)
    runs = [history(modalage.Gompertz(M, 0.1), range(60, 100), 3e4, rng, run=n) for n, M in enumerate(modes)]
    surfaces = modalage.estimate(joined(*runs), "pspline2d")
    assert covered(modalage.trend(surfaces), "pace", 1.5) > 0.85
    assert covered(modalage.trend(surfaces[["run", "year", "mode"]]), "pace", 1.5) < 0.7
