"""`exhibit` and `show`, without a kernel."""

import json

import pandas as pd
import pytest

import modalage
from modalage.compendium import exhibit, publish
from modalage.compendium.settings import Run, Settings, run


@pytest.fixture(autouse=True)
def empty_project(tmp_path, monkeypatch):
    for name, value in vars(Run(Settings(root=tmp_path, out=tmp_path))).items():
        monkeypatch.setattr(run, name, value)


@pytest.mark.parametrize(
    "make",
    [
        lambda mode: modalage.Gompertz(mode, 0.1),
        lambda mode: {("SWE", "male"): mode},
        lambda mode: pd.DataFrame({"mode": [mode]}),
    ],
)
def test_any_value_is_recorded_so_that_a_change_shows(make):
    records = []
    for mode in (80, 80, 85):
        exhibit("one", value=make(mode))(lambda value: pd.DataFrame({"x": [1]}))
        records.append(json.dumps(run.tables["one"]["parameters"]))
    assert records[0] == records[1] != records[2]


def test_a_rounded_column_keeps_its_decimals(monkeypatch):
    shown = []
    monkeypatch.setattr(publish, "display", lambda data, **_: shown.append(data))
    publish.show(pd.DataFrame({"gap": [4.2, 3.0, None], "share": [1 / 3, 0.5, 1]}))
    rows = shown[0]["text/markdown"].splitlines()[2:]
    assert rows == ["| 4.2 | 0.33333 |", "| 3.0 | 0.5 |", "|  | 1 |"]
