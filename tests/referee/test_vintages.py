"""The claims on another vintage of the counts."""

import io

import pandas as pd
import pytest
from click.testing import CliRunner

import modalage
from modalage.cli import commands
from modalage.compendium.counts import Source
from modalage.compendium.referee import judge
from modalage.compendium.referee.vintages import cells_of, splice, tables_on


def doubled(counts, path):
    cells = counts.select(sex=["female", "male"]).to_frame().eval("deaths = 2 * deaths")
    cells["age"] = cells["age"].astype(str).replace("110", "110+")
    cells[["population", "sex", "year", "age", "deaths", "exposure"]].to_csv(path, index=False)
    return str(path)


def referee(*arguments):
    return CliRunner().invoke(commands, ["referee", *arguments], catch_exceptions=False)


def test_older_counts_replace_only_their_own_years_and_stand_in_for_french_civilians(hmd, tmp_path):
    older = cells_of(Source(doubled(hmd("FRATNP").select(years=(1945, 1946)), tmp_path / "old.csv")))
    (folder := tmp_path / "spliced").mkdir()
    splice({"FRACNP": older["FRACNP"]}, folder)
    new, now = (
        c.select("FRACNP", "total", (1945, 1947)).to_frame() for c in (Source(str(folder)), hmd("FRACNP"))
    )
    ratio = new.groupby("year")["deaths"].sum() / now.groupby("year")["deaths"].sum()
    assert ratio.tolist() == pytest.approx([1, 2, 1])
    assert len(Source(str(folder)).populations) == 13


@pytest.mark.long
@pytest.mark.filterwarnings("ignore:.*no exposure")
def test_older_counts_reach_the_verdicts(reference_data, rules):
    """The paper's notebook runs on Japan's counts of 2011, and the rules find what R does."""
    older = {"JPN": cells_of(Source(str(reference_data / "hmd-2011")))["JPN"]}
    tables = tables_on(older, ["ouellette2011-fig4", "ouellette2011-fig5"])
    found = [judge(*rules[f"ouellette2011-{number}"], tables).number for number in ("032", "033", "050")]
    assert found == pytest.approx([85.08, 85.63, 8.00], abs=0.02)


@pytest.mark.slow
def test_the_command_lists_the_claims_that_a_referees_counts_bear_on(hmd, tmp_path):
    done = referee(doubled(hmd("SWE").select(years=1800), tmp_path / "old.csv"), "--paper", "canudas2008")
    table = pd.read_csv(io.StringIO(done.stdout.lstrip("\ufeff")))
    assert table["id"].tolist() == ["canudas2008-053", "canudas2008-054", "canudas2008-055"]
    assert set(table["verdict"]) == {"differs"} and set(table["book_verdict"]) == {"reproduced"}
    assert "0 are better than in the book, 3 worse" in done.stderr


def test_the_command_says_what_is_wrong_with_its_input(hmd, tmp_path):
    doubled(hmd("SWE").select(years=2000), other := tmp_path / "other.csv")
    other.write_text(other.read_text().replace("SWE", "Atlantis"))
    for arguments, message in [
        (["sample", "--paper", "fries1980"], "no paper 'fries1980'"),
        (["sample"], "single ages from 0 to 110"),
        ([str(other)], "none of the populations"),
    ]:
        with pytest.raises(modalage.InputError, match=message):
            referee(*arguments)
