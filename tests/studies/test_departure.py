"""The departure of later years from an earlier trend."""

import numpy as np
import pandas as pd
import pytest
from histories import covered, history, joined
from pytest import approx

import modalage
from modalage import Gompertz, InputError

YEARS = np.arange(2010, 2023)
BASELINE = (2010, 2019)


@pytest.fixture(scope="module")
def counts():
    M = 80 + 0.2 * np.arange(15) - [*[0] * 12, 1, 2, 0]
    return joined(history(Gompertz(M, 0.1), range(60, 105), first_year=2008))


def test_a_known_shock_is_found_in_the_counts(counts):
    table = modalage.departure(counts, baseline=BASELINE)
    assert " ".join(table) == (
        "population sex year last_year method measure observed expected expected_low "
        "expected_high departure departure_low departure_high flags"
    )
    assert table["year"].tolist() == [2020, 2021, 2022]
    assert table["departure"].tolist() == approx([-1, -2, 0], abs=0.02)
    for years, rows in [("latest", [2]), ({2020, 2022}, [0, 2]), (2021, [1])]:
        some = modalage.departure(counts, baseline=BASELINE, years=years)
        pd.testing.assert_frame_equal(some, table.iloc[rows].reset_index(drop=True))


def test_any_measure_will_do(counts):
    table = modalage.departure(counts, baseline=BASELINE, years=2021, of="expectancy")
    e = Gompertz([80.6, 82.6], 0.1).expectancy(60)
    assert table[["observed", "expected"]].values[0] == approx(e, abs=0.03)


def test_the_line_is_that_of_least_squares():
    y = np.random.default_rng(0).normal(size=13)
    rows = pd.DataFrame({"year": YEARS, "mode": y}).sample(frac=1, random_state=0)
    line = np.polynomial.Polynomial.fit(YEARS[:10], y[:10], 1)
    table = modalage.departure(rows, baseline=BASELINE)
    assert table["departure"].to_numpy() == approx(y[10:] - line(YEARS[10:]))


@pytest.mark.parametrize(("rho", "least"), [(0, 0.95), (0.5, 0.94), (1, 0.88)])
def test_the_interval_holds_a_known_shock_when_years_are_correlated(rho, least):
    steps = np.random.default_rng(1).normal(size=(120, 13))
    noise = steps @ np.triu(float(rho) ** np.abs(YEARS - YEARS[:, None]))
    y = 0.2 * YEARS + noise - 3 * (YEARS >= 2020)
    run, at = np.indices(y.shape).reshape(2, -1)
    rows = pd.DataFrame({"run": run, "year": YEARS[at], "mode": y.ravel()})
    found = modalage.departure(rows, baseline=BASELINE)
    assert covered(found, "departure", -3) >= least
    margin = found["departure_high"] - found["departure"]
    assert margin.median() < 4.5 * found["departure"].std()


@pytest.mark.long
def test_the_interval_holds_ordinary_real_years(hmd):
    counts = hmd("CAN", "CHE", "FIN", "FRATNP", "ITA", "JPN", "SWE", "USA")
    modes = modalage.estimate(counts, years=(1957, 2019))
    found = pd.concat(
        modalage.departure(modes, baseline=(t - 9, t), years=(t + 1, t + 3)) for t in range(1966, 2017, 5)
    )
    assert 0.93 < covered(found, "departure", 0) < 0.98


def test_a_short_series_among_others_is_flagged():
    rows = pd.DataFrame({"county": "a", "year": YEARS, "mode": YEARS / 10})
    table = modalage.departure(
        pd.concat([rows, rows.tail(5).assign(county="b")]), baseline=BASELINE, years=2020
    )
    assert table["flags"].tolist() == ["", "no-data"]
    assert table["departure"].tolist() == approx([0, np.nan], abs=1e-9, nan_ok=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"baseline": (2016, 2019)}, "too short: it needs 5 .* have 4"),
        ({"years": (2019, 2021)}, "must follow the baseline"),
        ({"baseline": (2010, 2022)}, "no such year after the baseline"),
        ({"baseline": (2019, 2010)}, "run backwards"),
        ({"of": "nothing"}, "no measure 'nothing'"),
        ({"methods": "pspline2d"}, "surface"),
        ({"methods": ["pspline", "ddt"]}, "one method"),
    ],
)
def test_what_is_refused(counts, options, message):
    with pytest.raises(InputError, match=message):
        modalage.departure(counts, **{"baseline": BASELINE} | options)


def test_a_series_that_ends_with_the_baseline_is_named():
    rows = pd.DataFrame({"county": "a", "year": YEARS, "mode": YEARS / 10})
    both = pd.concat([rows, rows.head(10).assign(county="b")])
    with pytest.warns(modalage.DataWarning, match="no such later year: b"):
        assert set(modalage.departure(both, baseline=BASELINE)["county"]) == {"a"}
