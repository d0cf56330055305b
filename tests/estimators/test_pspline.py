"""P-splines over age, against MortalitySmooth, statsmodels and exact tables."""

import numpy as np
import pandas as pd
import pytest
from histories import draw_counts
from hypothesis import given
from hypothesis import strategies as st
from made import counts_of, gompertz, regrouped
from pytest import approx
from scipy.interpolate import BSpline

import modalage
from modalage import Gompertz
from modalage.compendium.simulation import expected_counts


@pytest.fixture(scope="module")
def sample():
    return modalage.load_sample()


def compare_with_mortalitysmooth(counts, reference):
    for _, row in reference.iterrows():
        table = counts.select(row.population, row.sex, row.year)
        as_in_r = {"ages": (row.first_age, row.last_age), "age_at": "start", "tail": False}
        fit = modalage.fit(table, "pspline", lambdas=row["lambda"], **as_in_r)
        assert fit.mode == approx(row["mode"], abs=0.005)
        assert np.log(fit.hazard([30, 60, 80])) == approx(row.filter(like="log_rate").tolist(), abs=0.001)
        assert fit.sd_above_mode == approx(row.sd_above_mode, abs=0.005)
        assert fit.density_at_mode == approx(row.density_at_mode, rel=1e-4)
        assert modalage.fit(table, "pspline", **as_in_r).to_frame()["bic"].item() <= row.bic + 0.05
        if row.rule == "ten-deaths":
            assert modalage.fit(table, "pspline", min_deaths=10).to_frame()["last_age"].item() == row.last_age


def test_mortalitysmooth_on_the_sample(sample, mortalitysmooth):
    compare_with_mortalitysmooth(sample, mortalitysmooth("pspline-danish-sample"))


@pytest.mark.long
def test_mortalitysmooth_on_hmd(hmd, mortalitysmooth):
    reference = mortalitysmooth("pspline")
    compare_with_mortalitysmooth(hmd(*reference["population"].unique()), reference)


@pytest.mark.filterwarnings("ignore::modalage.DataWarning")
def test_mortalitysmooth_on_the_2011_vintage(reference_data, mortalitysmooth):
    counts = modalage.read(reference_data / "hmd-2011/JPN.csv")
    compare_with_mortalitysmooth(counts, mortalitysmooth("pspline-japan-2011"))


def test_statsmodels_finds_the_same_fit(sample):
    from statsmodels.gam.api import GLMGam
    from statsmodels.gam.smooth_basis import GenericSmoothers, UnivariateGenericSmoother
    from statsmodels.genmod.families import Poisson

    fit = modalage.fit(sample.select(sex="male", years=1995), lambdas=50)
    cells = fit.residuals()
    age = cells["age"].to_numpy(float)
    knots = 10 - 0.88 + 88 * 1.02 / 17 * np.arange(-3, 21)
    B, D = BSpline.design_matrix(age, knots, 3).toarray(), np.diff(np.eye(20), 2, axis=0)
    smoother = GenericSmoothers(age[:, None], [UnivariateGenericSmoother(age, B, None, None, D.T @ D)])
    # statsmodels penalises the log-likelihood, which is half the deviance.
    glm = GLMGam(
        cells["deaths"], smoother=smoother, alpha=25, family=Poisson(), exposure=cells["exposure"]
    ).fit()

    assert cells["fitted"].to_numpy() == approx(glm.mu, rel=1e-5)
    assert cells["residual"].to_numpy() == approx(np.asarray(glm.resid_deviance), abs=1e-4)
    row = fit.to_frame().iloc[0]
    assert (row.deviance, row.effective_dimension) == approx((glm.deviance, glm.edf.sum()), abs=1e-3)
    assert fit.r_squared == approx(1 - (glm.deviance + glm.edf.sum()) / (glm.null_deviance + 1))


def assert_bic_is_lowest(counts, within):
    def bic(lambdas):
        return modalage.estimate(counts, "pspline", lambdas=lambdas)["bic"]

    assert (bic(None) - np.min([bic(value) for value in np.logspace(-4, 6, 41)], axis=0)).max() < within


def test_the_search_finds_the_lowest_bic(sample):
    assert_bic_is_lowest(sample.select(years=set(range(1975, 2012, 4))), within=0.05)


def test_the_search_leaves_a_local_minimum(hmd):
    assert_bic_is_lowest(hmd("ISL").select(sex="male", years=(2000, 2009)), 0.05)


def test_aic_smooths_less_and_closer_knots_allow_more_detail(sample):
    table = sample.select(sex="female", years=2000)

    def dimension(**options):
        return modalage.fit(table, "pspline", **options).to_frame()["effective_dimension"].item()

    assert dimension(criterion="aic") > dimension()
    assert dimension(knot_spacing=10, lambdas=1e-6) == approx(8 + 3, abs=0.01)


@given(st.floats(70, 95), st.floats(0.08, 0.14))
def test_an_exact_table_gives_its_mode_and_spread(mode, b):
    truth = Gompertz(mode, b)
    fit = modalage.fit(expected_counts(truth, 100_000), "pspline")
    assert (fit.mode, fit.sd_above_mode) == approx((mode, truth.sd_above_mode), abs=0.03)


@given(st.integers(0, 10_000), st.sampled_from([100, 1000, 10_000]))
def test_sparse_tables_converge_to_the_top_of_their_density(seed, deaths):
    fit = modalage.fit(draw_counts(Gompertz(82, 0.1, 0.001), deaths, 1, seed=seed), "pspline")
    ages = np.arange(40, 109, 0.002)
    assert "no-convergence" not in fit.flags
    assert fit.mode == approx(ages[fit.density(ages).argmax()], abs=0.002)


def test_a_table_does_not_depend_on_those_fitted_beside_it(sample):
    counts = sample.select(sex="male", years=(1974, 1980))
    together = modalage.estimate(counts, min_deaths=150)
    assert together["last_age"].nunique() > 1
    alone = pd.concat([modalage.estimate(counts, years=year, min_deaths=150) for year in range(1974, 1981)])
    pd.testing.assert_frame_equal(together, alone.reset_index(drop=True), rtol=1e-4)


def test_the_tail_does_not_follow_a_falling_hazard():
    rows = gompertz(size=1e6)
    rows["deaths"] *= np.exp(-0.01 * np.maximum(rows["age"] - 95, 0) ** 2)
    fit = modalage.fit(counts_of(rows))
    highest = fit.hazard(np.arange(85, 109.6, 0.5)).max()
    assert fit.hazard(109) < 0.8 * highest
    assert fit.hazard([115, 150]) == approx(highest)


@pytest.mark.parametrize(("method", "within"), [("pspline", 0.1), ("gompertz", 0.05), ("logistic", 0.05)])
def test_five_year_groups_of_an_exact_table(method, within):
    fit = modalage.fit(regrouped(expected_counts(Gompertz(85, 0.1), 100_000)), method)
    assert fit.mode == approx(85, abs=within)


def test_five_year_groups_on_a_surface(sample):
    counts = sample.select(sex="female")
    assert modalage.fit(regrouped(counts), "pspline2d").mode == approx(
        modalage.fit(counts, "pspline2d").mode, abs=0.6
    )


@pytest.mark.parametrize("population", ["AUS", "FRACNP", "JPN"])
def test_five_year_groups_come_near_single_ages(hmd, population):
    counts = hmd(population).select(years=(1970, 2016))
    error = (
        modalage.estimate(regrouped(counts), "pspline")["mode"] - modalage.estimate(counts, "pspline")["mode"]
    ).abs()
    assert error.median() <= 0.3
    assert (error <= 0.8).mean() >= 0.95
