"""The snapshot, and what is said of a population that it lacks."""

import hashlib
import lzma
import re
import shutil
import warnings
from pathlib import Path

import pytest

from modalage import InputError, read
from modalage.compendium import settings
from modalage.compendium.counts import Source, load_hmd

SNAPSHOT = Path(__file__).parents[2] / "data/snapshot"


def test_the_snapshot_is_what_its_readme_says():
    listed = dict(
        re.findall(r"^\| `(\S+)` .* `(\w{64})` \|$", (SNAPSHOT / "README.md").read_text("utf-8"), re.M)
    )
    files = [path for path in SNAPSHOT.iterdir() if path.name != "README.md"]
    assert {p.stem: hashlib.sha256(lzma.decompress(p.read_bytes())).hexdigest() for p in files} == listed
    assert len(listed) == 2 * len(Source(str(SNAPSHOT)).populations) == 26


@pytest.mark.parametrize(
    ("population", "advice"),
    [
        ("swe", r"Did you mean SWE\?$"),
        ("Sweden", r"Did you mean SWE\?$"),
        ("NOR", "Get HMD counts with `modalage download`"),
        ("Norway", r"Did you mean NOR\? Get HMD counts"),
    ],
)
def test_a_population_outside_the_snapshot(population, advice):
    with pytest.raises(
        InputError, match=rf"the snapshot has no population .*, only CAN, CHE, .*, USA\. {advice}"
    ):
        Source(str(SNAPSHOT)).select(population)


def test_load_hmd_warns_of_the_archive_but_not_of_a_users_copy(tmp_path, monkeypatch):
    monkeypatch.setattr(settings, "sources", lambda: tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MODALAGE_HMD", raising=False)
    with pytest.raises(InputError, match="modalage download"):
        load_hmd("JPN")

    files = sorted(SNAPSHOT.glob("JPN.*"))
    expected = read(*files).select("JPN", "male", 2000).to_frame()
    for folder, notes in {"data/snapshot": 1, "data/hmd": 0}.items():
        (tmp_path / folder).mkdir(parents=True)
        for file in files:
            shutil.copy(file, tmp_path / folder)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            assert load_hmd("JPN", "male", 2000).to_frame().equals(expected)
        assert ["archive" in str(one.message) for one in caught] == [True] * notes
