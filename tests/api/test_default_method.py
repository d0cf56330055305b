"""What comes out with no option given."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from histories import draw_counts
from hypothesis import given
from hypothesis import strategies as st
from made import counts_of, gompertz, regrouped
from pytest import approx

import modalage
from modalage import DataWarning, Gompertz, InputError
from modalage.compendium.simulation import expected_counts, regroup, score, smoothed

SAMPLE = modalage.load_sample()
WOMEN = SAMPLE.select(sex="female", years=(2004, 2010))
TOWN = draw_counts(Gompertz(85, 0.1), 800, 6)


def used(data, **options):
    return set(modalage.estimate(data, **options)["method"])


@pytest.mark.parametrize(
    ("data", "method"),
    [
        (WOMEN, "pspline"),
        (TOWN, "calibrated"),
        (expected_counts(Gompertz(85, 0.1), 9_900), "calibrated"),
        (expected_counts(Gompertz(85, 0.1), 10_100), "pspline"),
        (regrouped(WOMEN, 95), "calibrated"),
        (regroup(WOMEN, 1, 85), "calibrated"),
        (modalage.life_table(WOMEN), "kannisto"),
        (modalage.life_table(regroup(WOMEN, 1, 90)), "calibrated"),
    ],
)
def test_every_way_in_shares_the_rule(data, method):
    assert used(data) == {method} == set(modalage.curves(data, years="latest")["method"])
    assert modalage.fit(data).method == method


def test_a_series_that_crosses_the_line_gets_one_method():
    rows = WOMEN.to_frame()
    rows[["deaths", "exposure"]] *= np.where(rows[["year"]] < 2008, 0.2, 1)
    counts = counts_of(rows)
    assert used(counts) == {"calibrated"} and used(counts, years=(2007, 2010)) == {"pspline"}
    assert modalage.trend(modalage.estimate(counts))["method"].tolist() == ["calibrated"]


def test_the_rule_counts_the_deaths_after_pooling():
    years = draw_counts(Gompertz(85, 0.1), 4000, 6)
    assert (used(years), used(years, pool=3)) == ({"calibrated"}, {"pspline"})


@pytest.mark.parametrize(
    "option", [{"lambdas": 100}, {"knot_spacing": 4}, {"criterion": "aic"}, {"ages": (0, 95)}], ids=str
)
def test_an_option_of_psplines_implies_them(option):
    small = counts_of(gompertz(size=800))
    assert used(small, **option) == {"pspline"} == {modalage.fit(small, **option).method}


@pytest.mark.parametrize("width", [1, 5])
@pytest.mark.parametrize("open_age", [85, 90])
def test_real_life_tables_that_close_early(hmd, width, open_age):
    real = hmd("CAN", "FRATNP", "GBRTENW", "JPN", "SWE").select(years=np.arange(1990, 2020, 4))
    rows = smoothed(real).estimate(modalage.life_table(regroup(real, width, open_age), old_age="raw"), None)
    found = score(rows, rows["true_mode"])
    assert found["rmse"] < 0.35 and found["coverage"] >= 0.95
    assert rows["flags"].str.contains("edge").equals(rows["mode"] > open_age - 0.5)
    assert rows["deaths"].isna().all()


def test_a_trend_is_seen_in_life_tables_that_close_below_their_mode(hmd):
    real = hmd("JPN").select(sex="female", years=(2000, 2019))
    closed, whole = (
        modalage.trend(modalage.estimate(data))["pace"].item()
        for data in [modalage.life_table(regroup(real, 5, 85)), real]
    )
    assert closed == approx(whole, abs=0.3) and whole > 0.8


def test_a_small_population_s_life_table_is_as_uncertain_as_its_counts(hmd):
    counts = regroup(smoothed(hmd("CAN").select(years=2010)).draw(1000, runs=20), 1, 85)
    tables = modalage.life_table(counts, old_age="raw")
    widths = [modalage.estimate(data).eval("mode_high - mode_low").mean() for data in [tables, counts]]
    assert widths[0] == approx(widths[1], rel=0.15)


def test_the_files_that_gave_41_and_82(reference_data):
    def modes(name):
        rows = modalage.estimate(modalage.read(reference_data / name))
        assert set(rows["flags"]) == {"edge"}
        return sorted(rows["mode"])

    assert modes("faults/lifetable-open-90.csv") == approx([91.7], abs=0.25)
    assert modes("faults/lifetable-abridged-85.csv") == approx([90.4], abs=0.25)
    assert modes("samples/agencies/who-gho/life_table_sweden_2019.csv") == approx([88.0, 90.3], abs=0.25)


@pytest.mark.parametrize("method", ["kannisto", "ddt"])
@given(st.integers(41, 75), st.sampled_from([85, 90]))
def test_no_ripple_is_the_mode_while_most_deaths_are_yet_to_come(method, age, open_age):
    rows = gompertz(range(open_age + 1), mode=93)
    rows.loc[age, "deaths"] *= 1.3
    for data in [counts_of(rows), modalage.life_table(counts_of(rows), old_age="raw")]:
        fit = modalage.fit(data, method)
        assert np.isnan(fit.mode) and fit.flags == ("edge",)


@pytest.mark.parametrize("method", ["pspline", "calibrated", "kannisto", "ddt", "siler"])
def test_a_mode_below_sixty_is_flagged(method):
    low, usual = (modalage.fit(counts_of(gompertz(range(96), mode, b=0.07)), method) for mode in [57, 63])
    assert "low-mode" in low.flags and "low-mode" not in usual.flags


def test_the_populations_that_lack_a_year_are_named(hmd):
    counts = hmd("CAN", "JPN", "SWE")
    with pytest.warns(DataWarning, match="no table for 1930: JPN$"):
        assert set(modalage.estimate(counts, years=1930)["population"]) == {"CAN", "SWE"}
    with pytest.warns(DataWarning, match="no table for 1900: CAN, JPN$"):
        rows = modalage.estimate(counts, years={1900, 2000}, sex="male")
    assert rows["year"].tolist() == [2000, 2000, 1900, 2000]


@pytest.mark.filterwarnings("error")
def test_latest_is_each_series_own_last_year():
    rows = pd.concat([WOMEN.to_frame(), SAMPLE.select(sex="male", years=(2000, 2003)).to_frame()])
    assert modalage.estimate(counts_of(rows), years="latest")["year"].tolist() == [2010, 2003]
    with pytest.raises(InputError, match="name the years to pool"):
        modalage.estimate(SAMPLE, years="latest", pool=5)
    with pytest.raises(InputError, match='numbers or "latest"'):
        SAMPLE.select(years="last")


def test_fits_and_counts_show_as_tables_in_jupyter():
    counts = counts_of(WOMEN.to_frame().assign(population="<b>A&B"))
    fit = modalage.fit(counts)
    for shown in [counts, fit, modalage.life_table(counts)]:
        html = shown._repr_html_()  # noqa: SLF001
        assert "<table" in html and "&lt;b&gt;A&amp;B" in html and "<b>" not in html
    assert f"{fit.mode[0]:.2f}" in fit._repr_html_()  # noqa: SLF001


def test_life_tables_by_cause_are_judged_by_all_causes():
    rows = WOMEN.select(years=2010).to_frame()[["year", "age", "deaths", "exposure"]]
    rows["mx"] = rows.pop("deaths") / rows.pop("exposure")
    rows = rows[rows["age"] <= 100]
    causes = [rows.assign(cause="all"), rows.assign(cause="rare", mx=rows["mx"] / 20)]
    assert used(modalage.read(pd.concat(causes).assign(sex="female"))) == {"kannisto"}


def test_totals_keep_the_name_that_a_file_gave_its_places():
    counts = replace(SAMPLE.select(sex=["female", "male"]), places=frozenset({"county"}))
    assert counts.with_totals().places == {"county"}
