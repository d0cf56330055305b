"""Tables are told apart by any labels."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from made import counts_of, gompertz

import modalage
from modalage import InputError

MODES = {("Ohio", "low"): 80, ("Iowa", "low"): 82, ("Ohio", "high"): 86}
ROWS = pd.concat(
    gompertz(range(96 if state == "Iowa" else 111), mode + 3 * (sex == "female")).assign(
        state=state, education=education, sex=sex
    )
    for (state, education), mode in MODES.items()
    for sex in ["female", "male"]
)
COUNTS = counts_of(ROWS)


def test_labels_lead_every_output_and_tables_keep_their_order():
    labels = ["population", "sex", "state", "education", "year", "last_year"]
    rows, life = modalage.estimate(COUNTS, sex="male"), modalage.life_table(COUNTS)
    for frame in [rows, COUNTS.to_frame(), life.to_frame(), life.median()]:
        assert list(frame)[:6] == labels
    assert list(zip(rows.state, rows.education, strict=True)) == list(MODES)
    assert rows["mode"].tolist() == pytest.approx(list(MODES.values()), abs=0.02)


@given(st.integers(0, 1000))
def test_no_order_of_rows_mixes_tables_up(seed):
    keys = ["state", "education", "sex", "age"]
    shuffled = counts_of(ROWS.sample(frac=1, random_state=seed)).to_frame()
    assert shuffled.set_index(keys)["deaths"].to_dict() == ROWS.set_index(keys)["deaths"].to_dict()


def test_a_total_and_a_selection_keep_to_their_labels():
    total = COUNTS.select(sex="total", where={"state": "Ohio", "education": ["high"]}).to_frame()
    own = ROWS.query("state == 'Ohio' and education == 'high'")
    assert total["deaths"].tolist() == pytest.approx(own.groupby("age")["deaths"].sum().tolist())
    with pytest.raises(InputError, match="no state 'Utah' in the data, which have: Ohio, Iowa"):
        COUNTS.select(where={"state": "Utah"})
    with pytest.raises(InputError, match="no label 'county'"):
        COUNTS.select(where={"county": "Lake"})


def test_years_as_an_array():
    counts = modalage.load_sample().select(sex="male", years=np.arange(1980, 2001, 10))
    assert counts.labels["year"].tolist() == [1980, 1990, 2000]


def test_a_year_finds_the_periods_that_hold_it():
    counts = counts_of(pd.concat(gompertz().assign(year=year, last_year=year + 2) for year in [2014, 2017]))
    assert counts.select(years=2018).labels["year"].tolist() == [2017]
    with pytest.raises(InputError, match="2014-2016, 2017-2019"):
        counts.select(years=2021)


@pytest.mark.filterwarnings("ignore::modalage.DataWarning")
@pytest.mark.parametrize("method", ["pspline", "gompertz", "kannisto", "ddt"])
@pytest.mark.parametrize("ages", [[90], [0, 1, 5]])
def test_a_table_without_a_closed_adult_age_is_left_empty(method, ages):
    counts = counts_of(pd.concat([gompertz(), gompertz(ages).assign(population="H")]))
    rows = modalage.estimate(counts, method, measures="median")
    assert rows["mode"].notna().tolist() == rows["median"].notna().tolist() == [True, False]
    curves = modalage.curves(counts, method)
    assert set(curves.dropna(subset="hazard")["population"]) == {"G"}
