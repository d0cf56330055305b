"""Forecasts of histories that go on in a known way, and of real ones."""

import numpy as np
import pandas as pd
import pytest
from histories import history, joined
from pytest import approx

import modalage
from modalage import Gompertz, InputError
from modalage.compendium import rivals
from modalage.studies.forecast import MEASURES, carried_on

T = np.arange(20)
AGES = range(60, 105)


def measures_of(law, age=30):
    return np.column_stack([law.mode, law.sd_above_mode, law.expectancy(age)])


def yearly(M, population="A", sex="female"):
    """A table of yearly measures that follow M."""
    names = {"population": population, "sex": sex, "year": 2000 + np.arange(len(M))}
    values = {"mode": M, "sd_above_mode": 7.0, "expectancy": M - 35, "flags": ""}
    return pd.DataFrame(names | values)


@pytest.mark.parametrize(("rise", "steepening"), [(0, 0), (0.15, 0), (0.15, 0.004)])
def test_a_steady_change_goes_on(rise, steepening):
    def law(t):
        return Gompertz(80 + rise * t, 0.1 * np.exp(steepening * t))

    table = modalage.forecast(joined(history(law(T))), 1989, past=True)
    assert table["year"].tolist() == list(range(1950, 1990))
    assert set(table["flags"]) == {""}
    assert table["mode_low"].isna().tolist() == [True] * 20 + [False] * 20
    truth = measures_of(law(np.arange(40)))
    assert table[MEASURES].to_numpy() == approx(truth, abs=0.08)


def test_the_pace_is_a_third_its_own_and_two_thirds_borrowed():
    paces = {"still": 0, "usual": 0.15, "quick": 0.3}
    counts = joined(*(history(Gompertz(80 + b * T, 0.1), AGES, region=r) for r, b in paces.items()))
    table = modalage.forecast(counts, 1979)
    found = table.groupby("region", sort=False)["mode"].agg(lambda M: M.diff().mean())
    assert found.tolist() == approx([0.1, 0.15, 0.2], abs=0.005)
    chosen = modalage.forecast(counts, 1979, where={"region": "still"})
    pd.testing.assert_frame_equal(chosen, table.head(10))


def test_men_who_are_catching_up_do_not_overtake():
    both = pd.concat([yearly(85 + 0.05 * T), yearly(78 + 0.35 * T, sex="male")])
    ahead = carried_on(both.reset_index(), 2100).pivot(index="year", columns="sex")
    for name in ["mode", "expectancy"]:
        gap = ahead[name, "female"] - ahead[name, "male"]
        assert gap.to_numpy() == approx(1.3, abs=0.05)


@pytest.mark.parametrize("years", [1, 3])
def test_a_shock_is_no_start(years):
    ahead = carried_on(yearly(80 + 0.2 * T - 2 * (20 - years <= T)), 2030)
    assert ahead["mode"].to_numpy() == approx(80 + 0.2 * np.arange(20, 31))
    assert set(ahead["flags"]) == {"shock"}


def test_a_fall_that_lasts_is_the_new_start():
    ahead = carried_on(yearly(80 + 0.2 * T - 2 * (T >= 12)), 2020).iloc[0]
    assert ahead["mode"] == approx(82, abs=0.3) and ahead["flags"] == ""


def test_a_long_past_does_not_widen_the_next_year(hmd):
    ahead = modalage.forecast(hmd("SWE"), 2025, years=(1751, 2019)).groupby("sex").head(1)
    assert (ahead["mode_high"] - ahead["mode_low"]).max() < 1.5
    actual = modalage.estimate(hmd("SWE"), years=2019)["mode"]
    assert ahead["mode"].to_numpy() == approx(actual, abs=0.5)


def test_czech_men_do_not_start_from_the_pandemic(hmd):
    before, during = (
        modalage.forecast(hmd("CZE"), 2050, sex="male", years=(1980, last)).iloc[-1] for last in [2019, 2021]
    )
    assert during["mode"] == approx(before["mode"], abs=0.1)
    assert (before["flags"], during["flags"]) == ("", "shock")


@pytest.mark.parametrize("code", ["DNK", "NLD"])
def test_danish_and_dutch_men_stay_behind_women(hmd, code):
    ahead = modalage.forecast(hmd(code), 2100, years=(1980, 2019))
    women, men = (rows[["mode", "expectancy"]] for _, rows in ahead.groupby("sex"))
    assert (women.to_numpy() - men.to_numpy()).min() > 1


def test_labels_are_kept_and_a_bad_series_is_flagged():
    good = history(Gompertz(80 + 0.1 * T[:18], 0.1), range(65, 100), region="good")
    short = good[good["year"] > 1960].assign(region="short")
    gaps = good[good["year"] != 1955].assign(region="gaps")
    gaps.loc[gaps["year"] == 1967, "deaths"] = np.nan
    older = history(Gompertz(80 + 0.3 * T[:18], 0.1), range(70, 100), region="older")
    table = modalage.forecast(joined(good, short, gaps, older), 1969)
    named = [name + end for name in MEASURES for end in ["", "_low", "_high"]]
    labels = ["population", "sex", "region", "year", "from_age"]
    assert list(table) == [*labels, *named, "flags"]
    assert table["flags"].tolist()[::2] == ["", "no-data", "years-left-out", ""]
    modes = [81.9, np.nan, 81.9, 85.7]
    assert table["mode"].tolist()[1::2] == approx(modes, abs=0.03, nan_ok=True)
    assert table["from_age"].tolist()[::2] == [65, 65, 65, 70]


def test_the_total_of_the_sexes_lies_between_them():
    sexes = ["female", "total", "male"]
    ahead = modalage.forecast(modalage.load_sample(), 2030, sex=sexes).query("year == 2030")
    assert ahead["sex"].tolist() == sexes
    assert ahead["expectancy"].is_monotonic_decreasing


def test_what_is_refused():
    sample = modalage.load_sample()
    for data, options, message in [
        (sample, {"years": (2000, 2012)}, "at least 15 years, and the selection has 13"),
        (sample, {"to": 2012}, "from 2013 to 2112, not to 2012"),
        (sample, {"to": "2030"}, "not to '2030'"),
        (sample, {"ages": (0, 98)}, "adult deaths"),
        (sample.select(years=(1975, 2012)).pool_years(2), {}, "single calendar years"),
        (sample.cohorts(), {}, "single calendar years"),
        (modalage.life_table(sample), {}, "deaths and exposures"),
    ]:
        with pytest.raises(InputError, match=message):
            modalage.forecast(data, **{"to": 2030} | options)


def test_the_rivals_carry_on_a_gompertz_shift():
    past = Gompertz(80 + 0.2 * T, 0.1)
    future = Gompertz([84, 85.8], 0.1)
    ahead = np.array([1, 10])
    x = np.arange(30, 100)
    exposure = 1e6 * past.survival(x)
    rates = rivals.lee_carter(exposure * past.hazard(x), exposure, ahead)
    assert rates[0] == approx(future.hazard(x), rel=1e-6)
    for rival in [rivals.straight_line, rivals.drift]:
        assert rival(past.mode, ahead) == approx(np.array([future.mode] * 3))


def test_lee_carter_gives_the_last_year_its_number_of_deaths():
    men = modalage.load_sample().select(sex="male", ages=(30, 95)).blocks[0]
    deaths, exposure = men["deaths"], men["exposure"]
    rates = rivals.lee_carter(deaths, exposure, np.array([0]))[0, 0]
    assert rates @ exposure[-1] == approx(deaths[-1].sum())


@pytest.mark.long
def test_it_beats_the_drift_on_real_series_that_it_was_not_tuned_on(hmd):
    counts = hmd("CAN", "CHE", "FRATNP", "ITA", "JPN", "SWE", "USA")
    table = modalage.forecast(counts, 2020, years=(1950, 2019), past=True)
    modes = table.pivot(index="year", columns=["population", "sex"], values="mode")
    for h in [10, 20]:
        ours, drift, held = [], [], []
        for origin in range(1979, 2020 - h, 10):
            ahead = carried_on(table[table["year"] <= origin], origin + h)
            ahead = ahead[ahead["year"] == origin + h].set_index(["population", "sex"])
            actual = modes.loc[origin + h, ahead.index]
            pace = (modes.loc[origin] - modes.loc[origin - 29]) / 29
            ours += list(ahead["mode"] - actual)
            drift += list(modes.loc[origin] + h * pace - actual)
            held += list(actual.between(ahead["mode_low"], ahead["mode_high"]))
        assert np.linalg.norm(ours) < 0.9 * np.linalg.norm(drift)
        assert np.mean(held) >= 0.93


def test_records_of_people_are_split_into_years():
    rng = np.random.default_rng(0)
    year = pd.Timedelta(days=365.25)
    entry = pd.Series(pd.Timestamp("2000") + year * rng.uniform(0, 19, 40_000))
    age = rng.uniform(60, 95, len(entry))
    at_death = 85 + 10 * np.log(np.exp((age - 85) / 10) + rng.exponential(size=len(age)))
    death = entry + year * (at_death - age)
    end = pd.Timestamp("2019-12-31")
    dates = {"birth": entry - year * age, "entry": entry, "exit": death.clip(upper=end)}
    people = pd.DataFrame({name: one.dt.date for name, one in dates.items()})
    counts = modalage.read(people.assign(event=1 * (death < end)), records=True)
    ahead = modalage.forecast(counts, 2020, years=(2003, 2019)).iloc[0]
    assert ahead["mode_low"] < 85 < ahead["mode_high"]


def test_age_groups_that_close_below_the_mode_are_forecast():
    rows = history(Gompertz(87 + 0.2 * np.arange(30), 0.11), range(30, 120))
    rows["age"] = np.minimum(rows["age"] // 5 * 5, 85)
    rows["n"] = np.where(rows["age"] == 85, np.inf, 5)
    groups = rows.groupby(list(rows.columns[:-2]), as_index=False).sum()
    ahead = modalage.forecast(joined(groups), 1979, years=(1950, 1969)).iloc[-1]
    outcome = modalage.estimate(joined(groups), years=1979)["mode"].item()
    assert ahead["mode_low"] < outcome < ahead["mode_high"] and "edge" in ahead["flags"]
