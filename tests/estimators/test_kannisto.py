"""Kannisto's formula against exact tables, cases worked by hand, and published tables."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from made import LABELS, counts_of, gompertz
from pytest import approx

import modalage
from modalage.estimators.contract import Options, Table
from modalage.estimators.kannisto import formula
from modalage.estimators.kannisto import kannisto as estimator

pytestmark = pytest.mark.filterwarnings("error", "ignore::modalage.DataWarning")

SD = 7.2934


def kannisto(rows):
    return modalage.fit(counts_of(rows), "kannisto")


def of_deaths(dx, first=60):
    """From a table with these deaths at closed ages, and a hundredth as many in the open group."""
    dx = np.append(dx, np.nansum(dx) / 100)
    lx = np.nancumsum(dx[::-1])[::-1]
    ages = {"age": first + np.arange(len(dx)), "n": [*[1] * (len(dx) - 1), np.inf]}
    return kannisto(pd.DataFrame(LABELS | ages | {"deaths": dx, "exposure": lx - dx / 2}))


@pytest.mark.parametrize("ages", [range(111), range(50, 111), range(96)])
def test_single_ages(ages):
    fit, truth = kannisto(gompertz(ages)), modalage.Gompertz(85, 0.1)
    assert fit.mode == approx(85, abs=0.03)
    assert fit.density_at_mode * truth.survival(max(ages[0], 10)) == approx(0.036795, rel=0.002)
    assert fit.sd_above_mode == approx(SD, abs=0.03)
    assert fit.flags == ()


@pytest.mark.parametrize("width, mode", [(1, 84.991), (5, 84.72)])
def test_exact_deaths_in_groups_of_any_width(width, mode):
    rows = gompertz(range(0, 111, width)).rename(columns={"deaths": "dx", "exposure": "Lx"})
    fit = modalage.fit(modalage.read(rows))
    assert fit.mode == approx(mode, abs=0.001 * width)
    assert fit.density_at_mode == approx(0.036795, rel=0.004 * width)
    assert fit.sd_above_mode == approx(SD, abs=0.04 * width)


def test_unequal_widths():
    assert kannisto(gompertz([*range(85), *range(85, 111, 5)])).mode == approx(85, abs=0.4)


def test_spread_without_an_open_group_or_with_too_long_a_tail():
    assert kannisto(gompertz()[:98]).sd_above_mode == approx(SD, abs=0.03)
    short = kannisto(gompertz(range(91)))
    assert short.mode == approx(85, abs=0.03)
    assert np.isnan(short.sd_above_mode)


@given(st.lists(st.integers(1, 10_000), min_size=8, max_size=30, unique=True))
def test_a_table_gives_what_the_formula_gives(dx):
    d = [0.5, *dx, 0.5]
    x = int(np.argmax(d))
    assert of_deaths(d).mode == approx(formula(60 + x, 1, d[x] - d[x - 1], d[x] - d[x + 1]))


@pytest.mark.parametrize(
    "dx, first, mode, edge",
    [
        ([2, 3, 4, np.nan], 60, 62.5, True),
        ([1, 5, 5, 2], 60, 62, False),
        ([1, 3, 3, 3, 3, 2, 1], 60, 63, False),
        ([1, 6, 1, 6, 1, 1], 60, 61.5, False),
        ([1, 5, 5, 5, 6, 5, 1], 60, 64.5, False),
        ([20, 10, 9, 1, 3, 1], 39, 43.5, False),
        ([1, 3, 1, 0], 39, 40.5, False),
        ([1, 3, 1, 4], 60, 61.5, True),
        ([4, 3, 2, 1], 60, 60.5, True),
    ],
)
def test_ties_and_ends(dx, first, mode, edge):
    dx, ones = np.array(dx, float), np.ones(len(dx))
    found = estimator(Table(first + np.arange(len(dx)), ones, dx, ones, ones), Options())
    assert (found.mode, "edge" in found.flags) == (mode, edge)


@given(st.floats(65, 95), st.floats(0.08, 0.14))
def test_any_gompertz_mode_is_found(mode, b):
    assert kannisto(gompertz(mode=mode, b=b)).mode == approx(mode, abs=0.05)


def test_counts_with_no_open_group_get_no_note_on_columns_that_are_not_shown(recwarn):
    counts = modalage.load_sample().select(sex="female", years=2010, ages=(0, 95))
    assert modalage.estimate(counts, "kannisto")["mode"].notna().all()
    assert not recwarn


def test_ons_and_ssa(reference_data):
    ssa = modalage.read(reference_data / "samples/ssa-period-life-table-female.csv")
    assert modalage.fit(ssa.select(years=2019)).mode == approx(89.429, abs=0.001)
    ons = modalage.read(reference_data / "samples/ons-national-life-tables-uk.xlsx")
    modes = modalage.estimate(ons, years=(2017, 2019), sex=["male", "female"])["mode"]
    assert modes.tolist() == approx([86.709, 88.957], abs=0.001)


@pytest.mark.parametrize("code", ["BEL", "FRATNP", "ISL"])
def test_every_real_table_with_data_has_a_mode(hmd, code):
    rows = modalage.estimate(hmd(code), ["kannisto", "ddt"])
    assert rows["mode"].isna().equals(rows.eval("population == 'BEL' and 1914 <= year <= 1918"))
    if code == "FRATNP":  # the adult peak, not infancy or the war
        assert rows.query("sex == 'male' and year in (1900, 1915, 1918)")["mode"].between(69, 75.5).all()
