"""Cohorts from periods, and cohorts that have not passed their mode."""

import numpy as np
import pandas as pd
import pytest
from made import counts_of, gompertz, regrouped
from pytest import approx

import modalage
from modalage import InputError
from modalage.estimators.methods import METHODS


def test_a_cohort_cell_is_the_mean_of_two_years():
    counts = modalage.load_sample().select(sex="male")
    cell = counts.cohorts().select(years=1910, ages=80).to_frame().iloc[0]
    two = counts.select(years=(1990, 1991), ages=80).to_frame()
    assert (cell.cohort, cell.deaths, cell.exposure) == (1910, two.deaths.mean(), two.exposure.mean())
    assert pd.isna(cell.year)


def test_a_period_mode_that_rises_understates_the_cohorts():
    # With M(t) = 70 + r t, the cohort born at 0 has the hazard b exp(b (1 - r) x - 70 b).
    r, b = 0.15, 0.1
    years = [gompertz(mode=70 + r * t).assign(year=1900 + t, last_year=1900 + t) for t in range(112)]
    rows = pd.concat(years)
    rows = rows.assign(deaths=1e4 * rows.deaths / rows.exposure, exposure=1e4)
    row = modalage.estimate(counts_of(rows), cohorts=True, years=1900).iloc[0]
    assert row["mode"] == approx((70 + np.log(1 - r) / b) / (1 - r), abs=0.1)


def test_swedish_women(hmd):
    born = {1850: 79.89, 1870: 79.78, 1880: 80.74, 1890: 82.32, 1900: 85.18, 1910: 86.96}
    rows = modalage.estimate(hmd("SWE"), sex="female", cohorts=True, years=set(born), ages=(40, 104))
    assert rows.set_index("cohort")["mode"].to_dict() == approx(born, abs=0.03)


@pytest.mark.parametrize("method", METHODS)
def test_a_cohort_that_was_not_followed_past_its_mode_has_none(hmd, method):
    from_birth = METHODS[method].first_age == 0
    counts = hmd("SWE").select(sex="female", years=(1885 if from_birth else 1940, 2022))
    rows = modalage.estimate(counts, method, cohorts=True, years=set(range(1854, 2010, 7))).set_index(
        "cohort"
    )
    assert rows.loc[1889:1924, "mode"].between(77, 94).all()
    for unseen in [rows.loc[1938:], rows.loc[:1861]]:
        assert unseen["mode"].isna().all() and unseen["flags"].str.contains("edge|no-data").all()


def test_no_measure_of_ages_that_a_cohort_was_not_seen_at(hmd):
    counts = hmd("SWE").select(sex="female", years=(1920, 2022))
    with pytest.warns(modalage.DataWarning, match="need rates from age 10"):
        rows = modalage.estimate(counts.cohorts(), ["pspline", "ddt"], years={1880, 1912}, measures="median")
    assert rows["mode"].notna().all()
    assert rows["median"].notna().tolist() == [False, False, True, True]


def test_cohorts_need_single_ages_and_years():
    counts = modalage.load_sample()
    for unfit in [
        regrouped(counts),
        counts.pool_years(2),
        counts.select(years=2000),
        counts.select(ages=99),
        modalage.life_table(counts),
    ]:
        with pytest.raises(InputError, match="cohorts"):
            modalage.estimate(unfit, cohorts=True)


@pytest.mark.parametrize("method", ["pspline", "kannisto", "ddt"])
def test_a_cohort_first_seen_at_69_has_a_mode_but_no_shares_of_those_alive_at_10(method):
    rows = modalage.load_sample().select(sex="female").to_frame()
    rows = pd.concat([rows.assign(cause="all"), rows.assign(cause="heart", deaths=rows["deaths"] / 2)])
    with pytest.warns(modalage.DataWarning, match="need rates from age 10"):
        found = modalage.estimate(counts_of(rows), method, cohorts=True, years=1905, measures="median")
    assert found["mode"].between(83, 88).all()
    assert found[["density_at_mode", "share", "median"]].isna().all(axis=None)
