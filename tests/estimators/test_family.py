"""Small areas fitted together."""

import re

import numpy as np
import pandas as pd
import pytest
from made import counts_of, regrouped
from pytest import approx

import modalage
from modalage import DataWarning, InputError
from modalage.compendium.learning import learn_prior
from modalage.compendium.simulation import districts, regroup, score
from modalage.data.counts import Counts

DANES = modalage.load_sample().select(sex="female", years=2010)
RANDOM = np.random.default_rng(0)
KNOWN = districts(DANES, np.append(0.6, RANDOM.normal(0, 0.08, 29)), RANDOM.normal(0, 0.03, 30))
COUNTS = KNOWN.draw(600)


@pytest.fixture(scope="module")
def together():
    return KNOWN.estimate(COUNTS, None, together="district")


def test_districts_of_countries_that_the_prior_has_not_seen(hmd):
    prior = learn_prior(hmd("DNK", "FIN", "FRATNP", "ITA", "JPN", "NLD").select(years=np.arange(1950, 2020)))
    random, alone, family = np.random.default_rng(1), [], []
    for code in ["CAN", "GBRTENW", "USA"]:
        for sex, year in [("female", 1975), ("male", 1995), ("female", 2010), ("male", 2015)]:
            table = hmd(code).select(sex=sex, years=year)
            known = districts(table, random.normal(0, 0.12, 40), random.normal(0, 0.05, 40))
            counts = known.draw(np.geomspace(150, 1500, 40), seed=year)
            alone.append(known.estimate(counts, "calibrated", prior=prior))
            family.append(known.estimate(counts, None, prior=prior, together="district"))
    before, after = (score(rows, rows["true_mode"]) for rows in map(pd.concat, [alone, family]))
    assert after["rmse"] <= 0.7 * before["rmse"] and after["coverage"] >= 0.93
    assert after["width"] < 0.8 * before["width"]


def test_a_district_that_does_not_belong_is_flagged_and_keeps_its_own_mode(together):
    assert together["flags"].str.contains("unlike-family").tolist() == [True] + [False] * 29
    stranger = together.iloc[0]
    assert stranger["mode_low"] < stranger["true_mode"] < stranger["mode_high"] < together["mode"].median()
    assert set(together["method"]) == {"calibrated"} and set(together["together"]) == {"district"}


def test_districts_with_many_deaths_hardly_borrow():
    rows = KNOWN.estimate(KNOWN.draw(1e6), None, together="district")
    assert rows["mode"].to_numpy() == approx(rows["true_mode"], abs=0.15)


def test_a_family_is_only_the_tables_that_differ_in_that_label(together):
    other = (
        regroup(KNOWN.draw(300, seed=1), 1, 99)
        .to_frame()
        .assign(sex="male", deaths=lambda t: 2 * t["deaths"])
    )
    both = modalage.estimate(Counts.join([COUNTS, counts_of(other)]), together="district")
    assert both.query("sex == 'female'")["mode"].to_numpy() == approx(together["mode"], abs=1e-6)


def test_a_family_may_have_several_age_groups_and_an_empty_table(together):
    rows = COUNTS.to_frame()
    rows.loc[rows["district"] == "5", "deaths"] = 0
    halves = [counts_of(rows[(rows["district"].astype(int) < 15) == half]) for half in [True, False]]
    found = modalage.estimate(Counts.join([halves[0], regroup(halves[1], 5, 90)]), together="district")
    assert found["flags"][5] == "no-data"
    assert found["mode"].drop(5).to_numpy() == approx(together["mode"].drop(5), abs=0.7)


@pytest.mark.parametrize("more", [{}, {"country": "Denmark"}, {"state": "North"}], ids=str)
def test_a_file_s_own_name_for_its_areas_will_do(tmp_path, together, more):
    rows = COUNTS.to_frame().assign(District=lambda rows: "d" + rows["district"], **more)
    rows.drop(columns=["population", "district", "run"]).to_csv(tmp_path / "areas.csv", index=False)
    counts = modalage.read(tmp_path / "areas.csv")
    with pytest.warns(DataWarning, match="--together") as notes:
        modalage.estimate(counts)
    suggested = re.search(r"--together (\S+)", str(notes[-1].message))[1]
    for label in ["District", "district", "population", suggested]:
        found = modalage.estimate(counts, together=label)
        assert found["mode"].to_numpy() == approx(together["mode"], abs=0.01)
    assert modalage.rank(counts, among="District", together="District")["rank"].max() == 30
    assert len(modalage.difference(counts, between={"District": ("d1", "d2")}, methods="calibrated")) == 1


def test_a_total_is_no_member_of_the_family(together):
    rows = COUNTS.to_frame()
    sums = rows.groupby("age")[["deaths", "exposure"]].transform("sum")
    total = rows.assign(district="Denmark", **sums).drop_duplicates("age")
    with pytest.warns(DataWarning, match="fitted alone, as a total of the others: Denmark"):
        found = modalage.estimate(counts_of(pd.concat([rows, total])), together="district")
    ends = ["mode", "mode_low", "mode_high"]
    expected = pd.concat([together, modalage.estimate(counts_of(total), "calibrated")])
    assert found.set_index("district").loc[expected["district"], ends].to_numpy() == approx(expected[ends])


def test_too_few_areas_are_called_as_the_user_calls_them():
    rows = COUNTS.to_frame().query("district in ['1', '2']").drop(columns=["population", "run"])
    with pytest.raises(InputError, match="differ only in Region"):
        modalage.estimate(modalage.read(rows.rename(columns={"district": "Region"})), together="Region")


def test_curves_and_measures_borrow_too():
    def width(table, name):
        return (table[f"{name}_high"] - table[f"{name}_low"]).median()

    some = {"where": {"district": range(1, 13)}, "methods": "calibrated"}
    alone, family = (modalage.curves(COUNTS, together=label, **some) for label in [None, "district"])
    assert width(family.query("age == 50"), "hazard") < 0.9 * width(alone.query("age == 50"), "hazard")
    assert modalage.estimate(COUNTS, together="district", measures="gini")["gini_low"].notna().all()


def test_many_small_areas_get_a_note_and_are_not_pooled_unasked(together):
    with pytest.warns(DataWarning, match="30 values of district .* --together district"):
        alone = modalage.estimate(COUNTS)
    assert alone["mode"].equals(modalage.estimate(COUNTS, "calibrated")["mode"])
    assert "together" not in alone


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (COUNTS, {"together": "county"}, "no label 'county' in the data, which have: .*district"),
        (COUNTS, {"together": "run"}, "at least 3 tables that differ only in run"),
        (COUNTS, {"together": "year"}, "pool them or use the method pspline2d"),
        (COUNTS, {"together": "district", "methods": "pspline"}, "only by the method calibrated"),
        (COUNTS, {"together": "district", "lambdas": 10}, "only by the method calibrated"),
        (modalage.life_table(regrouped(DANES, 85)), {"together": "population"}, "not life tables"),
    ],
)
def test_what_cannot_be_fitted_together(data, options, message):
    with pytest.raises(InputError, match=message):
        modalage.estimate(data, **options)
