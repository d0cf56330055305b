import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from made import DANES, changed
from reader_fixtures import assert_rows

from modalage import DataWarning, InputError
from modalage.data.count_checks import counts_from_frame

pytestmark = pytest.mark.filterwarnings("error")


@given(st.integers(0, 2**32 - 1))
def test_the_order_of_rows_does_not_matter(seed):
    assert_rows(counts_from_frame(DANES.sample(frac=1, random_state=seed)), DANES)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"deaths": -1}, "deaths cannot be negative"),
        ({"exposure": np.inf}, "exposure cannot be negative or infinite"),
        ({"exposure": 0}, "deaths but no exposure"),
        ({"age": 49}, "duplicate"),
        ({"n": 0}, "width"),
        ({"sex": "woman"}, "sex must be"),
        ({"last_year": 1999}, "span of years"),
    ],
)
def test_a_faulty_row_is_named(cells, cause):
    with pytest.raises(InputError, match=cause) as error:
        counts_from_frame(changed(150, **cells))
    assert error.value.row == 150


def test_gaps_and_overlaps_in_age():
    with pytest.raises(InputError, match="DNK female 2000, age 51: gap in age.* age 50"):
        counts_from_frame(DANES.drop(50))
    with pytest.raises(InputError, match="age 51: this age also lies"):
        counts_from_frame(changed(50, n=5))


def test_a_death_without_exposure_is_left_out_only_among_the_last_survivors():
    rows = changed(99, deaths=1, exposure=0)
    with pytest.raises(InputError, match="no exposure"):
        counts_from_frame(rows)
    rows.loc[98, ["deaths", "exposure"]] = 1, 2
    with pytest.warns(DataWarning, match="left out 1 cell"):
        assert counts_from_frame(rows).to_frame().deaths[99] == 0


def test_half_a_cell_is_missing_in_both_columns():
    with pytest.warns(DataWarning, match="only one of deaths and exposure"):
        rows = counts_from_frame(changed(50, deaths=np.nan)).to_frame()
    assert np.isnan(rows.exposure[50])


@pytest.mark.parametrize("scale", [1, 1000, 100_000])
def test_a_rate_is_not_exposure(scale):
    with pytest.raises(InputError, match="a rate"):
        counts_from_frame(DANES.assign(exposure=DANES.deaths / DANES.exposure * scale))


def test_a_rate_is_not_deaths():
    with pytest.raises(InputError, match="Are the deaths a rate"):
        counts_from_frame(DANES.assign(deaths=DANES.deaths / DANES.exposure))


def test_swapped_columns_and_thousands_are_not_exposure():
    positive = DANES.assign(deaths=DANES.deaths + 1)
    for rows in [
        positive.rename(columns={"deaths": "exposure", "exposure": "deaths"}),
        DANES.assign(exposure=DANES.exposure / 1000),
    ]:
        with pytest.raises(InputError, match="cannot be the person-years"):
            counts_from_frame(rows)
