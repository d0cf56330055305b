"""The intervals: against brute force, and how often they cover a known truth."""

import numpy as np
import pandas as pd
import pytest
from histories import draw_counts
from pytest import approx
from scipy.linalg import block_diag

import modalage
from modalage import Gompertz, InputError
from modalage.compendium.learning import learn_prior
from modalage.compendium.simulation import (
    SMOOTH_HAZARDS,
    TwoPeaks,
    regroup,
    score,
    smoothed,
    stationary,
    unchanging,
)
from modalage.data.counts import Counts
from modalage.demography.modal_measures import peaks, spread
from modalage.estimators.calibrated import ROUGHNESS
from modalage.estimators.prior import SIZE, shipped
from modalage.inference.intervals import draw, interval

MEN = modalage.load_sample().select(sex="male", years=2000)


@pytest.fixture(scope="module")
def unseen_prior(hmd):
    return learn_prior(hmd("CHE", "DNK", "FIN", "FRATNP", "ITA", "NLD", "SWE"))


def scored(known, counts, method):
    rows = known.estimate(counts, method)
    return score(rows, rows["true_mode"], rows["true_sd"])


@pytest.mark.parametrize("tail", [True, False])
@pytest.mark.parametrize(
    ("method", "level"), [("calibrated", 0.95), ("pspline", 0.8), ("gompertz-makeham", 0.9)]
)
def test_the_ends_are_the_quantiles_of_many_drawn_curves(hmd, method, level, tail):
    women = hmd("FRATNP").select(sex="female", years=2000, ages=(10, 99))
    row = modalage.estimate(women, method, level=level, tail=tail).iloc[0]
    drawn = draw(modalage.fit(women, method).posterior, np.array([0]), 4000, seed=0)
    M = peaks(drawn, 40).mode
    sd = spread(drawn, M, M, drawn.end if tail else np.full_like(M, 99.5))
    for name, values in {"mode": M, "sd_above_mode": sd}.items():
        low, high = np.quantile(values, [(1 - level) / 2, (1 + level) / 2])
        assert [row[f"{name}_low"], row[f"{name}_high"]] == approx([low, high], abs=0.12 * (high - low))


def test_a_surface_s_posterior_is_that_of_all_its_years_at_once():
    years = [2000, 2001, 2002, 2005, 2006]
    counts = modalage.load_sample().select(sex="male", years=set(years))
    prior, posterior = shipped(), modalage.fit(counts, "pspline2d").posterior
    # Each year's own posterior, less the prior, is its likelihood. No Danish table widens the prior.
    own, P = modalage.fit(counts).posterior, np.linalg.inv(prior.covariance + ROUGHNESS**2 * np.eye(SIZE))
    F = np.linalg.inv(own.covariance) - P
    h = np.linalg.solve(own.covariance, own.curve.theta[..., None])[..., 0] - P @ prior.mean
    steps = np.diff(np.eye(5), axis=0)
    walk = np.kron(steps.T / np.diff(years) @ steps, np.linalg.inv(prior.yearly))
    for at in range(5):
        pick = np.kron(np.eye(5)[at], np.eye(SIZE))
        V = np.linalg.inv(block_diag(*F) + walk + pick.T @ P @ pick)
        assert posterior.covariance[at] == approx(pick @ V @ pick.T, abs=1e-7)
        assert posterior.curve.theta[at] == approx(
            pick @ V @ (np.ravel(h) + pick.T @ P @ prior.mean), abs=1e-5
        )


@pytest.mark.parametrize(
    ("deaths", "widest"), [(300, 4.6), (1000, 3.5), (3000, 2.7), (10_000, 2.1), (100_000, 1.25)]
)
def test_the_pspline_covers_real_hazards_that_the_prior_has_not_seen(hmd, unseen_prior, deaths, widest):
    known = smoothed(hmd("CAN", "GBRTENW", "JPN", "USA").select(years={1970, 1995, 2019}))
    rows = known.estimate(known.draw(deaths, runs=25), "pspline", prior=unseen_prior)
    each = pd.DataFrame(score(r, r["true_mode"], r["true_sd"]) for _, r in rows.groupby("true_mode"))
    assert len(each) == 24 and (each["coverage"] < 0.75).sum() <= 1
    assert each["coverage"].mean() >= 0.94 and each["sd_coverage"].mean() >= 0.92
    assert each["width"].mean() <= widest


def test_the_surface_covers_a_town_with_a_sharply_bent_hazard(hmd):
    known = smoothed(unchanging(hmd("USA").select(sex="male", years=2019), years=10))
    found = scored(known, known.draw(800, runs=15), "pspline2d")
    assert found["coverage"] >= 0.9 and found["sd_coverage"] >= 0.85 and found["width"] <= 3.6


def test_the_surface_covers_each_year_s_own_mode_under_jolts():
    known = stationary(Gompertz(85, 0.1), np.random.default_rng(1).normal(0, 0.3, 20))
    assert scored(known, known.draw(1e6, runs=3), "pspline2d")["coverage"] >= 0.9


@pytest.mark.parametrize("noise", [0, 0.03])
@pytest.mark.parametrize("truth", [*SMOOTH_HAZARDS.values(), TwoPeaks()], ids=[*SMOOTH_HAZARDS, "two peaks"])
def test_hazards_unlike_the_prior_are_covered_at_a_million_deaths(truth, noise):
    known = stationary(truth)
    found = scored(known, known.draw(1e6, runs=100, noise=noise), "pspline")
    assert found["coverage"] >= 0.89 and found["sd_coverage"] >= 0.89


@pytest.mark.parametrize("method", ["pspline", "calibrated"])
def test_a_low_open_age_is_allowed_for(hmd, method):
    real = hmd("CAN", "FRATNP", "JPN", "SWE").select(years=(2000, 2019))
    found = scored(smoothed(real), regroup(real, 5, 85), method)
    assert found["coverage"] >= 0.9 and found["sd_coverage"] >= 0.9 and found["width"] <= 3


def test_a_spike_at_young_ages_hardly_widens_the_interval(hmd):
    men = hmd("FRATNP").select(sex="male", years=1915)
    whole, old = (np.ptp(modalage.fit(men, ages=(first, 109)).interval()) for first in (10, 50))
    assert whole < 1.3 * old < 3


def test_with_rival_peaks_the_intervals_span_both():
    fit = modalage.fit(draw_counts(TwoPeaks(), 2000, 10))
    (low, high), (least, most) = fit.interval(), fit.interval("sd_above_mode")
    assert np.mean((low < 68) & (high > 85) & (least < 6) & (most > 15)) >= 0.7


def test_coverage_of_the_interval_for_a_difference():
    a, b = (
        modalage.fit(draw_counts(Gompertz(m, 0.1), n, 100, seed=m)) for m, n in [(87, 20_000), (82, 5000)]
    )
    assert modalage.difference(a, b).eval("mode_low < 5 < mode_high").mean() >= 0.92


@pytest.mark.parametrize("method", ["pspline", "calibrated"])
def test_a_table_s_interval_does_not_depend_on_its_neighbours(hmd, method):
    crowd = Counts.join([hmd("FRATNP").select(years=(1910, 1920)), hmd("FIN").select(sex="male", years=1880)])
    together, alone = (
        modalage.estimate(crowd, method).tail(1),
        modalage.estimate(crowd, method, population="FIN"),
    )
    assert together.filter(regex="mode").to_numpy() == approx(
        alone.filter(regex="mode").to_numpy(), nan_ok=True
    )


def test_any_function_of_several_fits_has_an_interval():
    # Under a Gompertz law M is a parameter, so a sum of independent modes has a known standard error.
    fits = [modalage.fit(draw_counts(Gompertz(m, 0.1), 20_000, 2, seed=m), "gompertz") for m in (80, 85, 90)]
    value, low, high = interval(lambda a, b, c: a["mode"] - 2 * b["mode"] + c["mode"], *fits)
    variances = np.array([fit.posterior.covariance[:, 0, 0] for fit in fits])
    assert value == approx(fits[0].mode - 2 * fits[1].mode + fits[2].mode)
    assert high - low == approx(2 * 1.96 * np.sqrt([1, 4, 1] @ variances), rel=0.1)


def test_a_fit_gives_the_interval_of_any_measure():
    row = modalage.estimate(MEN, measures="e_dagger").iloc[0]
    assert modalage.fit(MEN).interval("e_dagger") == (row["e_dagger_low"], row["e_dagger_high"])


def test_ages_below_the_prior_s_are_left_out_of_the_interval():
    from_birth, usual = modalage.fit(MEN, ages=(0, 98)), modalage.fit(MEN, "pspline", ages=(10, 98))
    # The ends themselves are stretched to hold each P-spline's own M.
    assert from_birth.posterior.curve.theta == approx(usual.posterior.curve.theta, abs=1e-3)
    assert from_birth.interval()[1] == approx(usual.interval()[1], abs=1e-3)


@pytest.mark.parametrize("level", [0, 1, 95, "0.9"])
def test_a_level_is_a_share(level):
    with pytest.raises(InputError, match="level must lie between 0 and 1"):
        modalage.estimate(MEN, level=level)
