"""What a user may get wrong, or call by an awkward name."""

import inspect

import numpy as np
import pandas as pd
import pytest

import modalage
from modalage import InputError

MEN = modalage.load_sample().select(sex="male", years=(1998, 2012))
ONE, TWO = MEN.select(years=2012), MEN.select(years=(2011, 2012))
TABLE = modalage.estimate(MEN)


@pytest.mark.parametrize("function", [modalage.fit, modalage.estimate, modalage.curves])
@pytest.mark.parametrize("wrong", [object(), "no", [[1], [2, 3]], np.ones((2, 2)), pd.NA])
def test_every_option_of_a_fit_refuses_a_wrong_value(function, wrong):
    for name in list(inspect.signature(modalage.fit).parameters)[2:]:
        with pytest.raises(InputError):
            function(ONE, **{name: wrong})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: modalage.estimate("town.csv"), r"data must be the result of read\(\), not 'town.csv'"),
        (lambda: modalage.trend(TABLE.assign(last_year="x")), "no column of numbers 'last_year'"),
        (lambda: modalage.trend(pd.concat([TABLE, TABLE["mode"]], axis=1)), "repeats a column: mode"),
        (lambda: modalage.difference(TABLE.assign(mode="x"), TABLE), "no column of numbers 'mode'"),
        (lambda: modalage.difference(TABLE.astype({"year": str}), TABLE), "no year and last_year in common"),
    ],
)
def test_the_message_names_the_fault(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_table_s_index_and_types_do_not_matter():
    reworked = TABLE.astype(object).set_index("year", drop=False)
    pd.testing.assert_frame_equal(modalage.trend(reworked), modalage.trend(TABLE))
    assert (modalage.difference(reworked, TABLE)["mode"] == 0).all()


RESULTS = {
    "estimate": lambda counts: modalage.estimate(counts, "gompertz", years=2012, measures="gini"),
    "curves": lambda counts: modalage.curves(counts, "gompertz", years=2012),
    "residuals": lambda counts: modalage.fit(counts.select(years=2012)).residuals(),
    "conditions": lambda counts: modalage.fit(counts.select(years=2012), "ddt").conditions(),
    "candidates": lambda counts: modalage.fit(counts.select(years=2012), "ddt").candidates(),
    "trend": lambda counts: modalage.trend(modalage.estimate(counts, "gompertz")),
    "decompose": lambda counts: modalage.decompose(counts, "gompertz", years=(2011, 2012)),
    "forecast": lambda counts: modalage.forecast(counts, 2013),
    "difference": lambda counts: modalage.difference(
        *(modalage.estimate(counts, "gompertz", years=year) for year in [2012, 2011])
    ),
}


@pytest.mark.filterwarnings("ignore:the label")
@pytest.mark.parametrize("result", RESULTS.values(), ids=RESULTS)
def test_a_label_may_be_called_like_any_column_of_a_result(result):
    rows, plain = MEN.to_frame(), result(MEN)
    names = [name for name in plain if name not in [*rows, "dx"]]  # those are data to `read`
    found = result(modalage.read(rows.assign(**{name: f"my {name}" for name in names}), by=names))
    assert found[plain.columns].equals(plain)
    assert found.columns.is_unique and {f"my {name}" for name in names} <= set(found.iloc[0].dropna())


def test_a_renamed_label_is_noted_and_takes_no_other_s_name():
    table = pd.DataFrame({"pace": "a", "pace_label": "b", "year": range(5), "mode": range(5)})
    with pytest.warns(modalage.DataWarning, match="'pace' is called pace_label_label"):
        row = modalage.trend(table).iloc[0]
    assert row[["pace_label_label", "pace_label", "pace"]].tolist() == ["a", "b", pytest.approx(10)]
