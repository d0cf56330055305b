"""P-splines over age and year, against MortalitySmooth and a plain Kronecker fit."""

import numpy as np
import pytest
from histories import draw_counts
from made import counts_of
from pytest import approx

import modalage
from modalage import Gompertz, InputError, Weibull
from modalage.compendium.simulation import smoothed, stationary
from modalage.estimators.pspline import basis, knots, roughness


@pytest.mark.parametrize("sex", ["female", "male"])
@pytest.mark.parametrize("population", ["DNK", "JPN", "USA"])
def test_mortalitysmooth(hmd, mortalitysmooth, population, sex):
    rows = mortalitysmooth("pspline2d").query("population == @population and sex == @sex")
    first, at = rows.iloc[0], rows["year"] - rows["first_year"]
    counts = hmd(population).select(
        sex=sex, years=(first.first_year, first.last_year), ages=(first.first_age, first.last_age)
    )
    fit = modalage.fit(counts, "pspline2d", age_at="start", lambdas=(first.lambda_age, first.lambda_year))
    assert fit.mode[at] == approx(rows["mode"].to_numpy(), abs=0.005)
    assert np.log(fit.hazard([30, 60, 80]))[at] == approx(rows.filter(like="log_rate").to_numpy(), abs=0.001)
    assert modalage.fit(counts, "pspline2d").to_frame()["bic"][0] <= first.bic + 0.1


def test_the_bands_hold_what_the_kronecker_matrices_hold():
    counts = modalage.load_sample().select(sex="male", years=(1990, 2004), ages=(60, 95))
    fit = modalage.fit(counts, "pspline2d", lambdas=(3, 40))
    d, m, exposure = fit.residuals()[["deaths", "fitted", "exposure"]].to_numpy().T

    def splines(x):
        left, width, segments = knots(x[0], x[-1], 5)
        return basis(x, left, width, segments + 3)

    by_year, by_age = splines(fit.years), splines(np.arange(60, 96))
    years, ages = np.eye(by_year.shape[1]), np.eye(by_age.shape[1])
    B = np.kron(by_year, by_age)
    P = 3 * np.kron(years, roughness(len(ages))) + 40 * np.kron(roughness(len(years)), ages)
    theta = np.linalg.lstsq(B, np.log(m / exposure))[0]
    assert B.T @ (d - m) == approx(P @ theta, abs=0.02)

    V = np.linalg.inv(B.T * m @ B + P)
    leverage = m * np.vecdot(B @ V, B)
    assert fit.to_frame()["effective_dimension"][0] == approx(leverage.sum(), abs=1e-3)


def test_a_missing_year_is_interpolated_and_flagged():
    rows = draw_counts(Gompertz(85, 0.1), 50_000, 15).to_frame()
    rows.loc[rows.eval("year == 7 or (year == 3 and 80 <= age < 83)"), "deaths"] = np.nan
    counts = counts_of(rows)
    fit = modalage.fit(counts, "pspline2d")
    assert fit.mode == approx(85, abs=0.1)
    assert fit.flags == [("interpolated",) if year == 7 else () for year in range(15)]
    row = modalage.estimate(counts).iloc[7]
    assert np.isnan(row["mode"]) and row["flags"] == "no-data"


def test_years_beyond_the_last_with_data_stay_empty(hmd):
    rows = hmd("FRATNP").select(sex="female", years=(1990, 2014)).to_frame()
    rows.loc[rows.eval("year < 1992 or year > 2004"), "deaths"] = np.nan
    found = modalage.estimate(counts_of(rows), "pspline2d").set_index("year")
    assert found["mode"].dropna().index.tolist() == list(range(1992, 2005))
    assert set(found["flags"][found["mode"].isna()]) == {"no-data"}


def test_a_year_that_the_surface_smooths_away_is_flagged(hmd):
    counts = hmd("ESP").select(sex="male", years=(1950, 2023))
    rows = modalage.estimate(counts, ["pspline", "pspline2d"]).set_index(["method", "year"])
    fall = rows["mode"].xs(2019, level="year") - rows["mode"].xs(2020, level="year")
    assert fall["pspline"] > 1 and fall["pspline2d"] < 0.3
    assert "shock" in rows["flags"]["pspline2d", 2020]


@pytest.mark.parametrize("last", [2020, 2023])
def test_2020_is_a_shock_wherever_the_surface_ends_and_however_it_bends(hmd, last):
    counts = hmd("CHE", "FRATNP", "GBRTENW", "ITA", "USA").select(years=(1990, last))
    stiff, supple = (modalage.estimate(counts, "pspline2d", lambdas=(100, year)) for year in [1e5, 1e-2])
    is_shock = stiff["flags"].str.contains("shock")
    assert is_shock[stiff["year"] == 2020].all() and is_shock[stiff["year"] < 2020].mean() < 0.04
    assert is_shock.equals(supple["flags"].str.contains("shock"))


def test_fewer_than_five_years_are_refused():
    with pytest.raises(InputError, match="at least 5 years"):
        modalage.estimate(modalage.load_sample(), "pspline2d", years=(2000, 2003))


def test_a_huge_penalty_does_not_hide_convergence():
    counts = stationary(Weibull(85, 9), 0.15 * np.arange(20)[::-1]).draw(1e6, seed=4)
    assert set(modalage.fit(counts, "pspline2d", lambdas=(100, 1e6)).flags) == {()}
    assert set(modalage.fit(counts, "pspline2d").flags) == {()}


@pytest.mark.parametrize("seed", range(3))
def test_rounding_does_not_choose_a_sparse_surface_s_lambdas(hmd, seed):
    rows = smoothed(hmd("SWE").select(sex="male", years=(2000, 2011))).draw(800, seed=seed).to_frame()
    nudged = rows.assign(exposure=rows["exposure"] * (1 + 1e-13 * np.cos(np.arange(len(rows)))))
    first, second = (modalage.fit(counts_of(one), "pspline2d").mode for one in [rows, nudged])
    assert first == approx(second, abs=0.001)


def test_the_search_finds_the_lowest_bic_of_a_grid():
    counts = modalage.load_sample().select(sex="male", years=(1990, 2005), ages=(50, 97))

    def bic(lambdas):
        return modalage.estimate(counts, "pspline2d", lambdas=lambdas)["bic"][0]

    assert bic(None) <= min(bic((10.0**age, 10.0**year)) for age in range(-2, 7) for year in range(7)) + 0.1
