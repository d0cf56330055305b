"""Hard tables: each gives the right mode or a flag, never a silent wrong number."""

import numpy as np
import pytest
from histories import draw_counts
from hypothesis import given
from hypothesis import strategies as st
from made import counts_of
from pytest import approx

import modalage
from modalage import Gompertz
from modalage.compendium.simulation import TwoPeaks, expected_counts, regroup
from modalage.estimators.methods import METHODS

TRUTH = Gompertz(85, 0.1)
G = expected_counts(TRUTH, 100_000, first_age=0)
AGE, DEATHS, EXPOSURE = G.to_frame()[["age", "deaths", "exposure"]].to_numpy().T


def altered(deaths=DEATHS, exposure=EXPOSURE):
    return counts_of(G.to_frame().assign(deaths=deaths, exposure=exposure))


@pytest.mark.parametrize(
    "counts",
    [
        altered(DEATHS * ((AGE < 10) | (AGE > 14))),
        altered(DEATHS * (AGE < 105), EXPOSURE * (AGE < 105)),
        altered(DEATHS / 1000, EXPOSURE / 1000),
        altered(np.where(AGE == 85, np.nan, DEATHS)),
        expected_counts(TRUTH, 100_000, open_age=95),
        G.select(ages=(50, 110)),
    ],
    ids=["zeros at 10-14", "empty from 105", "fractions", "a missing cell", "closed at 95+", "from 50"],
)
def test_the_mode_of_an_exact_table_survives(counts):
    fit = modalage.fit(counts, "pspline")
    assert fit.mode == approx(85, abs=0.01)
    assert set(fit.flags) <= {"few-deaths"}


@pytest.mark.parametrize("method", ["pspline", "calibrated", "gompertz", "kannisto"])
def test_few_deaths_are_counted_and_flagged(method):
    few, enough = (modalage.estimate(expected_counts(TRUTH, n), method).iloc[0] for n in (1900, 2300))
    assert (few["flags"], enough["flags"]) == ("few-deaths", "")
    assert few["deaths"] == approx(1900 * (TRUTH.survival(60) if method == "gompertz" else 1), rel=0.01)


@pytest.mark.parametrize("method", ["pspline", "calibrated", "gompertz", "kannisto"])
def test_broken_ages_are_a_poor_fit(method):
    deaths = np.where(AGE < 40, 1, DEATHS * np.where((AGE >= 55) & (AGE < 65), 2.3, 1))
    assert "poor-fit" in modalage.fit(altered(deaths), method).flags


def test_a_mode_in_middle_age_does_not_pass_in_silence(hmd):
    fit = modalage.fit(hmd("SWE").select(sex="female", years=1773))
    assert fit.mode < 50 and fit.flags == ("low-mode", "poor-fit") and np.ptp(fit.interval()) > 8


@pytest.mark.parametrize("method", ["kannisto", "ddt"])
@pytest.mark.parametrize(("mode", "deaths"), [(87, 3000), (87, 100_000), (92, 3000), (92, 100_000)])
def test_a_false_peak_below_the_open_age_is_flagged(method, mode, deaths):
    counts = regroup(draw_counts(Gompertz(mode, 0.1), deaths, 60, noise=0.03), 1, 85)
    for data in [counts, modalage.life_table(counts, old_age="raw")]:
        assert modalage.estimate(data, method)["flags"].str.contains("edge").mean() >= 0.95


def test_fewer_deaths_give_a_wider_interval():
    few, many = (np.ptp(modalage.fit(altered(DEATHS / k, EXPOSURE / k)).interval()) for k in (1000, 1))
    assert few > 3 * many


@pytest.mark.parametrize("method", ["pspline", "gompertz", "kannisto", "ddt"])
def test_a_mode_past_the_open_age_is_flagged(method):
    fit = modalage.fit(expected_counts(Gompertz(90, 0.1), 100_000, open_age=85), method)
    assert "edge" in fit.flags
    if method in ("pspline", "gompertz"):
        assert fit.mode == approx(90, abs=0.1)


def test_heaping_is_flagged_by_every_kind_of_method():
    deaths = DEATHS.copy()
    for age in [60, 70, 80, 90]:
        deaths[age] += 0.2 * deaths[[age - 1, age + 1]].sum()
        deaths[[age - 1, age + 1]] *= 0.8
    rows = modalage.estimate(altered(deaths), ["pspline", "kannisto", "gompertz"])
    assert rows["mode"].tolist() == approx([85, 80.5, 85], abs=0.05)
    assert rows["flags"].str.contains("heaping").all()
    assert "heaping" in modalage.fit(modalage.life_table(altered(deaths), old_age="raw")).flags


def test_a_stray_spike_is_flagged_where_it_becomes_the_mode():
    rows = modalage.estimate(
        altered(np.where(AGE == 62, 4500, DEATHS) / 300, EXPOSURE / 300), ["kannisto", "pspline"]
    )
    assert rows["mode"].tolist() == approx([62.5, 85], abs=0.6)
    assert rows["flags"].str.contains("rival-peak").tolist() == [True, False]


def test_two_peaks():
    fit = modalage.fit(expected_counts(TwoPeaks(), 100_000))
    assert fit.mode == approx(88, abs=0.3)
    assert fit.flags == ("rival-peak",)


def test_the_adult_peak_in_war_and_under_high_infant_mortality(hmd):
    rows = modalage.estimate(hmd("FRATNP"), sex="male", years={1900, 1915})
    assert rows["mode"].tolist() == approx([72, 72], abs=1.5)
    assert ["young-peak" in flags for flags in rows["flags"]] == [False, True]


@pytest.mark.parametrize("method", ["pspline", "gompertz", "weibull-makeham", "kannisto", "ddt"])
@pytest.mark.parametrize("deaths", [0 * DEATHS, np.nan * DEATHS], ids=["no deaths", "missing"])
def test_an_empty_table_gives_an_empty_flagged_row(method, deaths):
    fit = modalage.fit(altered(deaths), method)
    assert np.isnan(fit.mode) and np.isnan(fit.density(80))
    assert fit.flags == ("no-data",)


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::modalage.DataWarning")
@pytest.mark.parametrize("method", [name for name, method in METHODS.items() if method.first_age >= 10])
@given(st.integers(0, 1000), st.sampled_from([3, 10, 30, 300]), st.sampled_from([0.01, 0.1, 0.5]))
def test_a_tiny_population_is_near_its_mode_or_says_why_not(method, seed, deaths, b):
    counts = draw_counts(Gompertz(80, b, 0.002), deaths, 5, noise=0.5, seed=seed)
    rows = modalage.estimate(counts, method, lambdas=(10, 100) if method == "pspline2d" else None)
    assert rows["mode"][rows["flags"].str.contains("no-data")].isna().all()
    assert rows["flags"][rows["mode"].isna()].isin(["no-data", "edge"]).all()
    inside = rows["mode"].between(rows["first_age"], rows["last_age"] + 1).fillna(False)
    assert rows["flags"][~inside].str.contains("edge|no-data").all()
    # What passes without a flag is near the truth, or has an interval as wide as its error.
    plain, truth = (
        rows[rows["flags"].isin(["", "few-deaths"])].dropna(subset="mode_low"),
        Gompertz(80, b, 0.002).mode,
    )
    allowed = 2 * (plain["mode_high"] - plain["mode_low"]) + 1.5 / b
    assert ((plain["mode"] - truth).abs() <= allowed).all()


@pytest.mark.long
def test_ordinary_tables_carry_no_flag(hmd_folder):
    populations = "AUT CAN CHE DEUTW DNK FIN FRACNP FRATNP GBRCENW GBRTENW ITA JPN NLD NOR SWE USA".split()  # noqa: SIM905
    rows = modalage.estimate(modalage.read(hmd_folder), population=populations, years=(1960, 2019))
    assert (rows["flags"] != "").mean() < 0.02


def test_a_cohort_s_flags_do_not_depend_on_those_fitted_beside_it():
    cohorts = modalage.load_sample().select(sex="female").cohorts()
    alone, beside = (modalage.estimate(cohorts, years=years) for years in [2010, {1905, 2010}])
    assert alone["flags"].item() == beside["flags"].iloc[-1] == "edge"


def test_a_cohort_seen_late_is_measured_as_the_note_says():
    cohorts = modalage.load_sample().select(sex="female").cohorts().select(years=1905)
    with pytest.warns(modalage.DataWarning, match=r"--ages sets only .* counts.cohorts\(\).select\(ages="):
        assert modalage.estimate(cohorts, ages=(75, 98), measures="expectancy")["expectancy"].isna().all()
    assert (
        10 < modalage.estimate(cohorts.select(ages=(75, 98)), measures="expectancy")["expectancy"].item() < 12
    )


def test_a_period_that_ends_early_gets_no_advice_on_cohorts():
    early = modalage.life_table(modalage.load_sample().select(sex="female", years=1981)).select(ages=(0, 70))
    with pytest.warns(modalage.DataWarning, match="empty for some tables$"):
        assert modalage.estimate(early, "kannisto", measures="expectancy")["expectancy"].isna().all()
