"""Forecasts of histories that go on in a known way."""

import numpy as np
import pandas as pd
import pytest
from histories import covered, history, joined

import modalage
from modalage import Gompertz, InputError
from modalage.compendium import rivals
from modalage.studies.forecast import MEASURES, Standard, measured
from modalage.studies.walks import walk_on


def measures_of(law, age=30):
    return np.column_stack([law.mode, law.sd_above_mode, law.expectancy(age)])


@pytest.mark.parametrize(("rise", "steepening"), [(0, 0), (0.15, 0), (0.15, 0.004)])
def test_a_steady_change_goes_on(rise, steepening):
    def law(t):
        return Gompertz(80 + rise * t, 0.1 * np.exp(steepening * t))

    table = modalage.forecast(joined(history(law(np.arange(20)))), 1989, past=True)
    assert table["year"].tolist() == list(range(1950, 1990)) and set(table["flags"]) == {""}
    assert table["mode_low"].isna().tolist() == [True] * 20 + [False] * 20
    assert table[MEASURES].to_numpy() == pytest.approx(measures_of(law(np.arange(40))), abs=0.08)


def test_the_standard_is_the_mean_density_and_stretches_like_it():
    fit = modalage.fit(modalage.load_sample().select(sex="male", years={1975, 2010}, ages=(30, 110)))
    standard, u = Standard.of(measured(fit.estimates, 30), 30), np.arange(-70, 40, 0.02) + 0.01
    f = np.mean([np.nan_to_num(fit.density(M + u)[row]) for row, M in enumerate(fit.mode)], axis=0)
    x = np.arange(0, 130, 0.02) + 0.01
    d = np.interp((x - 88) / np.where(x < 88, 1.1, 0.8), u, f, right=0)
    sd, e = np.sqrt(np.average((x - 88) ** 2, weights=d * (x > 88))), np.average(x, weights=d) - 30
    parameters = np.array([88, np.log(1.1), np.log(0.8)])
    assert standard.measures(parameters) == pytest.approx([88, sd, e], abs=0.01)
    assert standard.parameters(standard.measures(parameters)) == pytest.approx(parameters)


def test_a_plain_random_walk_gets_the_textbook_forecast():
    changes = np.random.default_rng(0).normal(0.2, 1, 41)
    y, ahead = np.cumsum(changes[1:] + changes[:-1]), np.arange(1, 11)  # smooth, so no noise is found
    expected, drawn = walk_on(np.arange(40), np.array([y, -2 * y]), 39 + ahead)
    value, *ends = rivals.drift(y, ahead)
    assert expected == pytest.approx(np.array([value, -2 * value]), abs=1e-3)
    assert np.quantile(drawn[0], [0.025, 0.975], axis=0) - value == pytest.approx(ends - value, rel=0.06)


def test_labels_are_kept_and_a_bad_series_is_flagged():
    good = history(Gompertz(80 + 0.1 * np.arange(18), 0.1), range(65, 100), region="good")
    short, gaps = good[good["year"] > 1960].assign(region="short"), good.assign(region="gaps")
    gaps.loc[gaps["year"] == 1967, "deaths"] = np.nan
    table = modalage.forecast(joined(good, short, gaps[gaps["year"] != 1955]), 1969)
    named = [name + end for name in MEASURES for end in ["", "_low", "_high"]]
    assert list(table) == ["population", "sex", "region", "year", "from_age", *named, "flags"]
    assert table["flags"].tolist()[::2] == ["", "no-data", "years-left-out"]
    assert table["mode"].tolist()[1::2] == pytest.approx([81.9, np.nan, 81.9], abs=0.02, nan_ok=True)
    assert set(table["from_age"]) == {65}
    pd.testing.assert_frame_equal(table.head(2), modalage.forecast(joined(good), 1969))


def test_what_is_refused():
    sample = modalage.load_sample()
    for data, options, message in [
        (sample, {"years": (2000, 2012)}, "at least 15 years, and the selection has 13"),
        (sample, {"to": 2012}, "from 2013 to 2112, not to 2012"),
        (sample, {"to": "2030"}, "to must be a whole number, not '2030'"),
        (sample, {"ages": (0, 98)}, "adult deaths"),
        (sample.select(years=(1975, 2012)).pool_years(2), {}, "single calendar years"),
        (sample.cohorts(), {}, "single calendar years"),
        (modalage.life_table(sample), {}, "deaths and exposures"),
    ]:
        with pytest.raises(InputError, match=message):
            modalage.forecast(data, **{"to": 2030} | options)


def test_the_rivals_carry_on_a_gompertz_shift():
    past, future, ahead = (
        Gompertz(80 + 0.2 * np.arange(20), 0.1),
        Gompertz([84, 85.8], 0.1),
        np.array([1, 10]),
    )
    lee_carter = rivals.lee_carter(past.hazard(rivals.AGES), ahead)
    assert np.column_stack([lee_carter[name][0] for name in MEASURES]) == pytest.approx(
        measures_of(future), abs=0.04
    )
    assert rivals.straight_line(past.mode, ahead) == pytest.approx(np.array([future.mode] * 3))


@pytest.mark.slow
def test_coverage_when_the_mode_takes_a_random_walk():
    rng, ahead, actual = np.random.default_rng(0), [], []
    for _ in range(60):
        M, log_b = np.cumsum(rng.normal([[0.15], [0.003]], [[0.15], [0.005]], (2, 40)), axis=1)
        counts = joined(history(Gompertz(80 + M, 0.1 * np.exp(log_b)), rng=rng))
        ahead.append(modalage.forecast(counts, 1989, years=(1950, 1979)))
        actual.append(measured(modalage.fit(counts.select(years=(1980, 1989))).estimates, 30))
    for name in MEASURES:
        assert 0.87 < covered(pd.concat(ahead), name, pd.concat(actual)[name].to_numpy()) < 0.995
