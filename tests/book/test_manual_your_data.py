"""Run what the page "Your own data" tells the reader to type. The download goes to a mock on loopback."""

import io
import re
import shlex
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from command_line import run
from mock_hmd import mock_hmd, served

from modalage.data import files
from modalage.readers import sources

PAGE = (files.sources() / "book" / "manual" / "your-data.md").read_text()


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.S)


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    """A folder with the files that the page speaks of."""
    monkeypatch.chdir(tmp_path)
    (town,) = blocks("text")
    Path("town.csv").write_text(town)
    Path("miasto.csv").write_text(town.replace("age,deaths,exposure", "Wiek,Zgony,Osobolata"))
    places = [{"state": state, "decile": decile} for state in ["Ohio", "Utah", "Iowa"] for decile in [1, 2]]
    pd.concat(pd.read_csv("town.csv").assign(**place) for place in places).to_csv("counties.csv", index=False)
    with zipfile.ZipFile("hmd.zip", "w") as archive:
        for item in ["Deaths_1x1.txt", "Exposures_1x1.txt"]:
            archive.writestr(f"SWE/STATS/{item}", served("SWE", item))
    with mock_hmd(monkeypatch):
        yield


@pytest.mark.parametrize("block", blocks("bash"), ids=lambda block: " ".join(block.split()[1:3]))
def test_the_commands(block):
    for line in block.splitlines():
        program, *arguments = shlex.split(line)
        assert program == "modalage"
        done = run("", *arguments)
        if "--output" in arguments:
            assert "town" in Path(arguments[-1]).read_text(encoding="utf-8")
        elif arguments[0] == "estimate":
            rows = pd.read_csv(io.StringIO(done.stdout))
            assert len(rows) and rows["mode"].between(75, 92).all()
            assert (rows.mode_low < rows.mode_high).all()


def test_the_python():
    (code,) = blocks("python")
    *steps, last = code.strip().splitlines()
    exec("\n".join(steps), names := {})
    assert 80 < eval(last, names)["mode"].item() < 90


def test_the_limits_are_those_of_the_code():
    for limit in [
        f"{sources.MAX_FILE // sources.MB} MB",
        f"{sources.MAX_CELLS // 10**6} million cells",
        f"{sources.MAX_UNZIPPED // 10**9} GB, and {sources.MAX_EXPANSION} times",
        f"{sources.MAX_FILES:,} files",
    ]:
        assert f"| {limit}" in PAGE
