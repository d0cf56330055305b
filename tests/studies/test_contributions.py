"""The parts of a difference, against formulas that give them in another way."""

import numpy as np
import pandas as pd
import pytest
from histories import history, joined
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import modalage
from modalage import Gompertz, InputError
from modalage.studies.horiuchi import horiuchi

DANES = modalage.load_sample().select(years=2010)
SEXES = {"sex": ("female", "male")}
YEARS = {"year": (1951, 1950)}


def arriaga(a, b, x):
    """The parts of e(A) - e(B) in the age groups that start at x (Arriaga 1984)."""
    gap_beyond = b.survival(x) * (a.expectancy(x) - b.expectancy(x))
    return -np.diff(gap_beyond, append=0)


def test_life_expectancy_by_age_is_arriagas():
    table = modalage.contributions(DANES, between=SEXES, of="expectancy")
    assert table["part"].iloc[[0, 1, -1]].tolist() == ["10-14", "15-19", "100+"]
    women, men = (modalage.fit(DANES.select(sex=sex)) for sex in SEXES["sex"])
    x = np.arange(10, 101, 5)
    both_ways = (arriaga(women, men, x) - arriaga(men, women, x)) / 2
    assert table["contribution"].to_numpy() == approx(both_ways, abs=0.01)
    assert table.eval("contribution_low < contribution < contribution_high").all()


def test_life_tables_have_parts_by_age_without_intervals():
    life = modalage.life_table(DANES)
    table = modalage.contributions(life, between=SEXES, of="expectancy", methods="kannisto")
    women, men = life.expectancy(10)["ex"][:2]
    assert table["contribution"].sum() == approx(women - men, abs=0.03)
    assert table["contribution_low"].isna().all()


@settings(max_examples=5)
@given(st.floats(78, 90), st.floats(0.08, 0.14), st.sampled_from(["gompertz", "pspline"]))
def test_the_slope_between_two_gompertz_laws_has_a_closed_form(M, b, method):
    counts = joined(history(Gompertz([84, M], [0.1, b]), births=1e7))
    table = modalage.contributions(counts, between=YEARS, methods=method)
    slope = 1 / 0.1 - 1 / b
    assert table["contribution"].tolist() == approx([M - 84 - slope, slope], abs=0.05)


@pytest.mark.parametrize("of", ["mode", "sd_above_mode", "e_dagger", "median"])
def test_the_parts_add_up_to_the_difference(of):
    table = modalage.contributions(DANES, between=SEXES, of=of)
    gap = modalage.difference(DANES, between=SEXES, of=of)
    assert table["contribution"].sum() == approx(gap[of].item(), abs=1e-9)
    labels = "population_a sex_a population_b sex_b year last_year method"
    assert " ".join(table) == (f"{labels} measure part contribution contribution_low contribution_high flags")


def test_the_routine_splits_a_product_in_the_known_way():
    found = horiuchi(np.prod, np.array([1, 2]), np.array([3, 6]), np.eye(2), 4)
    assert found.tolist() == approx([2 * (2 + 6) / 2, 4 * (1 + 3) / 2])


@pytest.fixture(scope="module")
def causes():
    """Three causes in two years, between which only heart disease falls."""
    cells = history(Gompertz([82, 82], 0.1), range(40, 105), 1e6)
    x = cells["age"] + 0.5
    fall = np.where(cells["year"] == 1951, 0.6, 1)
    hazards = {
        "heart": fall * 0.05 * np.exp(0.11 * (x - 82)),
        "cancer": 0.02 * np.exp(0.06 * (x - 82)),
        "lungs": 0.02 * np.exp(0.1 * (x - 82)),
    }
    hazards["all"] = sum(hazards.values())
    return pd.concat(
        cells.assign(cause=cause, deaths=mu * cells["exposure"]) for cause, mu in hazards.items()
    )


@pytest.mark.parametrize(
    ("of", "left_out", "last"),
    [("mode", "", "lungs"), ("expectancy", "lungs", "other causes")],
)
def test_the_only_cause_that_changed_gets_all(causes, of, left_out, last):
    counts = joined(causes[causes["cause"] != left_out])
    table = modalage.contributions(counts, between=YEARS, of=of, over="cause")
    gap = modalage.difference(counts, between=YEARS, of=of).query("cause == 'all'")
    assert table["part"].tolist() == ["heart", "cancer", last]
    assert table["contribution"].tolist() == approx([gap[of].item(), 0, 0], abs=0.04)


def test_what_is_refused(causes):
    plain = history(Gompertz([82, 84], 0.1))
    one_sided = causes.query("cause != 'lungs' or year == 1950")
    twice = pd.concat([causes, causes.query("cause == 'heart'").assign(cause="blood")])
    for rows, options, message in [
        (plain, {"over": "age"}, "one spike: ask for M over shape"),
        (plain, {"of": "median", "over": "shape"}, "only M splits"),
        (plain, {"over": "sex"}, "age, cause or shape, not 'sex'"),
        (plain, {"over": "cause"}, "deaths by cause"),
        (plain, {"methods": "kannisto"}, "smooth hazard"),
        (plain.query("age >= 65 or year == 1950"), {"of": "gini"}, "unequal ages"),
        (one_sided, {"over": "cause"}, "1951 has no cause 'lungs'"),
        (twice, {"over": "cause"}, "overlap"),
    ]:
        with pytest.raises(InputError, match=message):
            modalage.contributions(joined(rows), between=YEARS, **options)


def test_cohorts_first_seen_when_old_have_parts_of_the_mode_only():
    women = modalage.load_sample().select(sex="female")
    options = {"between": {"cohort": (1910, 1905)}, "cohorts": True}
    table = modalage.contributions(women, **options)
    from_70 = modalage.contributions(women.cohorts().select(ages=(70, 110)), **options)
    assert table["contribution"].tolist() == approx(from_70["contribution"], abs=0.3)
    with pytest.warns(modalage.DataWarning, match="need rates from age 10"):
        table = modalage.contributions(women, of="expectancy", **options)
    assert table["contribution"].isna().all()


def test_the_mode_of_life_tables_is_split_with_no_option_given():
    counts = modalage.load_sample().select(years=2010)
    sexes = {"sex": ("female", "male")}
    of_tables = modalage.contributions(modalage.life_table(counts), between=sexes)
    of_counts = modalage.contributions(counts, between=sexes, methods="calibrated")
    assert of_tables["contribution"].tolist() == pytest.approx(of_counts["contribution"].tolist(), abs=0.3)
