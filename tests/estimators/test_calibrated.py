"""The spline under the learned prior."""

import json

import numpy as np
import pandas as pd
import pytest
from made import counts_of
from pytest import approx
from scipy.optimize import minimize

import modalage
from modalage import Gompertz, InputError
from modalage.compendium.learning import learn_prior, write_prior
from modalage.compendium.simulation import TwoPeaks, expected_counts, regroup, score, smoothed, stationary
from modalage.estimators.prior import FILE, common_basis, shipped


def test_the_fit_is_the_mode_of_the_posterior(hmd):
    # Expected deaths have no overdispersion, and this table is a usual one: so k = 0 and tau = 1.
    rows = smoothed(hmd("SWE").select(sex="female", years=1990)).counts.to_frame()
    rows[["deaths", "exposure"]] *= 2000
    rows = rows[rows["age"].between(10, 109)]
    prior, (age, D, E) = shipped(), rows[["age", "deaths", "exposure"]].to_numpy().T
    root, B = np.linalg.cholesky(prior.covariance), common_basis(age + 0.5)

    def loss(u):
        log_mu = B @ (prior.mean + root @ u)
        return np.sum(E * np.exp(log_mu) - D * log_mu) + u @ u / 2

    best = prior.mean + root @ minimize(loss, np.zeros(len(root)), method="BFGS").x
    assert np.log(modalage.fit(counts_of(rows), "calibrated").hazard(age + 0.5)) == approx(
        B @ best, abs=0.005
    )


@pytest.mark.parametrize(
    ("first_age", "width", "open_age", "within"),
    [(10, 1, 110, 0.02), (60, 1, 100, 0.02), (10, 1, 120, 0.02), (10, 5, 100, 0.4), (15, 10, 95, 0.6)],
)
def test_an_exact_table_gives_its_mode(first_age, width, open_age, within):
    counts = regroup(expected_counts(Gompertz(85, 0.1), 1e8, first_age, 120), width, open_age)
    fit = modalage.fit(counts, "calibrated")
    assert fit.mode == approx(85, abs=within) and fit.interval()[0] < 85 < fit.interval()[1]


def test_it_beats_the_pspline_on_countries_that_it_has_not_seen(hmd):
    prior = learn_prior(hmd("DNK", "FIN", "FRATNP", "ITA", "JPN", "NLD"))
    unseen = hmd("CAN", "GBRTENW", "USA").select(years={1965, 1980, 1995, 2005, 2019})
    known = smoothed(unseen)
    for counts in [known.draw(3000, runs=20), regroup(unseen.select(years=(2000, 2019)), 5, 85)]:
        rows = known.estimate(counts, ["calibrated", "pspline"], prior=prior)
        new, old = (score(own, own["true_mode"]) for _, own in rows.groupby("method"))
        assert new["rmse"] < 0.95 * old["rmse"] and new["coverage"] >= 0.93


def test_a_table_unlike_the_prior_is_followed_and_flagged(hmd):
    known = stationary(TwoPeaks())
    rows = known.estimate(known.draw(1e5, runs=20), "calibrated")
    assert set(rows["flags"]) == {"rival-peak;unlike-prior"} and rows["mode"].median() == approx(88, abs=0.3)
    usual = modalage.estimate(hmd("CAN", "FIN", "JPN", "USA"), "calibrated", years=(1960, 2019))
    assert usual["flags"].str.contains("unlike-prior").mean() < 0.01


@pytest.mark.parametrize("deaths", [3000, 100_000])
@pytest.mark.parametrize("file", ["Bolivia.csv", "India_1993-1997.csv"])
def test_countries_outside_hmd(reference_data, file, deaths):
    """Each abridged life table's own L(x) and d(x) stand for counts, and its peak for the truth."""
    rows = pd.read_csv(reference_data / "samples/agencies/hld" / file)
    rows = rows[(rows["TypeLT"] == 4) & (rows["Age"] >= 10)]
    rows = rows.assign(population=(rows["Age"] == 10).cumsum().astype(str), age=rows["Age"])
    scale = deaths / rows.groupby("population")["d(x)"].transform("sum")
    rows = rows.assign(
        n=rows["AgeInt"].replace(99, np.inf), deaths=rows["d(x)"] * scale, exposure=rows["L(x)"] * scale
    )
    counts = modalage.read(rows[["population", "age", "n", "deaths", "exposure"]])
    found, peak = modalage.estimate(counts, "calibrated"), modalage.estimate(counts, "kannisto")
    shown = ~peak["flags"].str.contains("edge")
    assert (found["mode_high"] > found["last_age"] - 1)[~shown].all()
    assert ((found["mode_low"] < peak["mode"]) & (peak["mode"] < found["mode_high"]))[shown].all()


def test_ages_below_ten_are_refused():
    with pytest.raises(InputError, match="from age 10 on"):
        modalage.estimate(modalage.load_sample(), "calibrated", ages=(0, 90))


def test_the_prior_names_the_files_of_fifty_populations():
    files = json.loads(FILE.read_text("utf-8"))["files"]
    assert len({name.split(".")[0] for name, _, sha256 in files if len(sha256) == 64}) == 50


@pytest.mark.slow
def test_the_shipped_prior_is_what_hmd_gives(hmd_folder, tmp_path):
    write_prior(modalage.read(hmd_folder), tmp_path / "prior.json")
    new, old = (json.loads(path.read_text("utf-8")) for path in [tmp_path / "prior.json", FILE])
    assert new["files"] == old["files"]
    for name in ["mean", "covariance", "yearly"]:
        assert np.array(new[name]) == approx(np.array(old[name]), abs=1e-5)
