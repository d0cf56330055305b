import numpy as np
import pandas as pd
import pytest
from made import DANES, changed

import modalage
from modalage import InputError
from modalage.data.count_checks import counts_from_frame

pytestmark = pytest.mark.filterwarnings("error")


def test_the_sample_is_that_of_the_epi_package():
    rows = modalage.load_sample().to_frame().set_index(["sex", "year", "age"])
    assert len(rows) == 7800
    assert rows.deaths.mean() == pytest.approx(284.5, abs=0.05)  # R's summary(M.dk)
    assert rows.exposure.mean() == pytest.approx(26267.56, abs=0.005)
    assert rows.loc["female", 2012, 99][["n", "deaths", "exposure"]].tolist() == [np.inf, 594, 1339.5]


def test_a_missing_total_is_the_sum_of_the_sexes():
    total = counts_from_frame(DANES).select(sex="total").to_frame()
    sums = DANES.groupby(["year", "age"])[["deaths", "exposure"]].sum()
    np.testing.assert_allclose(total[["deaths", "exposure"]], sums)


def test_a_given_total_is_kept():
    rows = pd.concat([DANES, DANES.query("sex == 'male'").assign(sex="total")])
    assert counts_from_frame(rows).select(sex="total").to_frame().deaths.sum() == rows.deaths[600:].sum()


def test_no_total_from_one_sex_or_from_unlike_tables():
    with pytest.raises(InputError, match="'total'"):
        counts_from_frame(DANES.query("sex == 'male'")).select(sex="total")
    uneven = counts_from_frame(DANES.query("sex == 'male' or year > 2000"))
    with pytest.raises(InputError, match="years or ages differ"):
        uneven.select(sex="total")
    assert len(uneven.select(sex="total", years=2001).to_frame()) == 100


def test_pooling_adds_the_cells_that_are_known():
    rows = changed(50, deaths=np.nan, exposure=np.nan)
    pooled = counts_from_frame(rows).pool_years().to_frame()
    sums = rows.groupby(["sex", "age"])[["deaths", "exposure"]].sum()
    np.testing.assert_allclose(pooled[["deaths", "exposure"]], sums)
    assert (set(pooled.year), set(pooled.last_year)) == ({2000}, {2002})


def test_pooling_refuses_overlaps_and_unlike_ages():
    with pytest.raises(InputError, match="2000-2001 and 2001-2002 overlap"):
        counts_from_frame(DANES.assign(last_year=DANES.year + 1)).pool_years()
    ragged = counts_from_frame(DANES.query("year > 2000 or age > 9"))
    with pytest.raises(InputError, match="different age groups"):
        ragged.pool_years()
    pooled = ragged.select(ages=(10, 99)).pool_years().to_frame()
    assert (len(pooled), pooled.deaths.sum()) == (180, DANES.query("age > 9").deaths.sum())
