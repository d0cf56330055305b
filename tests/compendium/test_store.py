"""Rounding, reading back and comparing stored tables."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from modalage import InputError
from modalage.compendium import comparison, store


def compare(folder, old, new, **decimals):
    store.write_table(pd.DataFrame(old), folder / "old.csv", decimals)
    kinds = store.write_table(pd.DataFrame(new), folder / "new.csv", decimals)
    return comparison.compare(folder / "old.csv", folder / "new.csv", kinds)


def test_the_text_of_a_table(tmp_path):
    table = pd.DataFrame(
        {
            "year": [2000, 2001],
            "mode": [85.123456, np.nan],
            "mx": [0.0000123456789, 0.5],
            "gap": [-1e-9, 7.123456],
            "own": [1.26, 2.0],
        }
    ).set_index("year")
    store.write_table(table, tmp_path / "t.csv", {"own": 1})
    assert (tmp_path / "t.csv").read_text().splitlines() == [
        "year,mode,mx,gap,own",
        "2000,85.123,0.000012346,0.0000,1.3",
        "2001,,0.50000,7.1235,2.0",
    ]


def test_text_survives(tmp_path):
    table = pd.DataFrame({"printed": ["0.10", "NA", ""], "recomputed": [0.1234567, "rises", None]})
    back = store.read_table(tmp_path / "t.csv", store.write_table(table, tmp_path / "t.csv", {}))
    assert back.to_dict("list") == {"printed": ["0.10", "NA", ""], "recomputed": ["0.12346", "rises", ""]}


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=20), st.floats(-1e-9, 1e-9))
def test_the_noise_of_another_machine_is_no_difference(tmp_path_factory, values, noise):
    old = np.array(values)
    assert compare(tmp_path_factory.mktemp("noise"), {"x": old}, {"x": old * (1 + noise)}).faults == []


@pytest.mark.parametrize(
    ("old", "new", "equal"),
    [
        (85.123, 85.124, True),
        (85.123, 85.125, False),
        (85.1, 85.2, False),
        (85.123, np.nan, False),
        (85.123, np.inf, False),
        (1975, 1976, False),
        (1975.0, 1976.0, False),
        ("85.1", "85.2", False),
    ],
)
def test_one_unit_of_the_last_digit_is_allowed(tmp_path, old, new, equal):
    assert (not compare(tmp_path, {"n": [1], "x": [old]}, {"n": [1], "x": [new]}).faults) == equal


def test_more_years_still_show_what_moved(tmp_path):
    old = {"sex": ["female", "male"], "year": [2000, 2000], "mode": [85.5, 80.5]}
    new = {"sex": ["female", "female", "male"], "year": [2000, 2001, 2000], "mode": [85.5, 86.5, 80.75]}
    found = compare(tmp_path, old, new)
    assert (found.largest, found.faults[0]) == (0.25, "3 rows, but 2 are stored")


def test_a_changed_verdict_is_named(tmp_path):
    found = compare(tmp_path, {"id": ["a-1"], "verdict": ["close"]}, {"id": ["a-1"], "verdict": ["differs"]})
    assert found.verdicts == ["verdict, a-1: close -> differs"]


def test_other_columns_differ(tmp_path):
    assert compare(tmp_path, {"a": [1]}, {"b": [1]}).faults == ["the columns differ"]


@pytest.mark.parametrize(("text", "cause"), [('{"format": 3}', "has format 3"), ("{", "damaged")])
def test_facts_that_cannot_be_read(tmp_path, text, cause):
    (tmp_path / "t.json").write_text(text)
    with pytest.raises(InputError, match=cause):
        store.read_facts(tmp_path / "t.json")
