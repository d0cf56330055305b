"""Published life tables are checked and completed."""

import numpy as np
import pandas as pd
import pytest
from made import ABRIDGED, COLUMNS, E0, KEYS, gompertz, table_of
from numpy.testing import assert_allclose

from modalage import DataWarning, InputError
from modalage.data.life_table_checks import life_table_from_frame

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("ages", [range(111), range(50, 111), [*ABRIDGED, 105, 110]])
@pytest.mark.parametrize("column, scale", [("dx", 1), ("dx", 1e-5), ("qx", 1), ("mx", 1), ("lx", 0.01)])
def test_any_one_column_gives_the_same_table(ages, column, scale):
    full = table_of(gompertz(ages))
    rebuilt = life_table_from_frame(full[KEYS].assign(**{column: full[column] * scale})[::-1]).to_frame()
    assert_allclose(rebuilt[["qx", "lx", "dx"]], full[["qx", "lx", "dx"]], rtol=1e-6)
    assert_allclose(rebuilt[COLUMNS][full.age < 90], full[COLUMNS][full.age < 90], rtol=1e-4)


def test_published_columns_are_kept():
    published = table_of(gompertz()).round({"lx": 1, "dx": 1, "ex": 2, "qx": 6})[:101]
    table = life_table_from_frame(published[[*KEYS, "qx", "lx", "dx", "ex"]]).to_frame()
    pd.testing.assert_frame_equal(table[["qx", "lx", "dx", "ex"]], published[["qx", "lx", "dx", "ex"]])
    assert_allclose(table[["Lx", "Tx"]], published[["Lx", "Tx"]], rtol=0.005)


def test_assumptions_about_published_tables_are_told():
    full = table_of(gompertz(range(91)))
    with pytest.warns(DataWarning, match="open group has no mx"):
        assert life_table_from_frame(full[[*KEYS, "qx"]]).expectancy().ex[0] == pytest.approx(E0, abs=0.01)
    with pytest.warns(DataWarning, match="ex are empty"), pytest.warns(DataWarning, match="radix"):
        assert_allclose(life_table_from_frame(full[[*KEYS, "dx"]][:90]).to_frame().qx, full.qx[:90])
    with pytest.warns(DataWarning, match="contradict"):
        life_table_from_frame(full.assign(qx=full.qx / 2))
    with pytest.raises(InputError, match="--rates-per 1000"):
        life_table_from_frame(full[KEYS].assign(mx=1000 * full.mx))


@pytest.mark.parametrize(
    "column, value, cause",
    [
        ("dx", -1, "negative"),
        ("qx", 1.2, "above 1"),
        ("lx", 1e6, "rises"),
        ("mx", np.inf, "infinite"),
        ("age", 49, "duplicate row"),
        (["dx", "qx", "mx", "lx"], np.nan, "all missing"),
    ],
)
def test_faulty_row_is_named(column, value, cause):
    frame = table_of(gompertz()).rename(index=lambda row: row + 1000)
    frame.loc[1050, column] = value
    with pytest.raises(InputError, match=cause) as error:
        life_table_from_frame(frame)
    assert error.value.row == 1050


def test_gap_in_age_and_no_usable_column():
    frame = table_of(gompertz())
    with pytest.raises(InputError, match="age 51.*no row for age 50"):
        life_table_from_frame(frame.drop(50))
    with pytest.raises(InputError, match="one of the columns"):
        life_table_from_frame(frame[[*KEYS, "ex"]])
