"""Real files, against a plain parse of the same text and against published values."""

import numpy as np
import pandas as pd
import pytest

from modalage import DataWarning, InputError, estimate, read
from modalage.data.labels import SEXES
from modalage.data.populations import NAMES, code_of
from modalage.readers import read_populations

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def australia(reference_data):
    return reference_data / "samples" / "hmd-australia"


def plain(path):
    return pd.read_csv(path, sep=r"\s+", skiprows=2, na_values=".", dtype={"Year": str, "Age": str})


def assert_labels(rows, printed):
    years = rows.year.astype(str).where(
        rows.year == rows.last_year, rows.year.astype(str) + "-" + rows.last_year.astype(str)
    )
    ages = [
        f"{a}+" if n == np.inf else f"{a}" if n == 1 else f"{a}-{a + n - 1:g}"
        for a, n in zip(rows.age, rows.n, strict=True)
    ]
    assert (years.tolist(), ages) == (printed.Year.tolist(), printed.Age.tolist())


@pytest.mark.long
def test_all_of_hmd(hmd_folder):
    counts = read(hmd_folder)
    assert list(counts.labels.population.unique()) == list(NAMES)
    assert len(counts.origins) == 100 and all(origin.date for origin in counts.origins)
    belgium = counts.select("BEL", "male").to_frame()
    np.testing.assert_array_equal(belgium.deaths, plain(hmd_folder / "BEL.Deaths_1x1.txt").Male)
    assert belgium.deaths.isna().any()


def test_every_title_gives_its_code(hmd_folder):
    for code in NAMES:
        with (hmd_folder / f"{code}.Deaths_1x1.txt").open() as file:
            assert code_of(file.readline().partition(", Deaths")[0]) == code


@pytest.mark.parametrize("grouping", ["1x1", "5x1", "1x5"])
def test_australian_counts(australia, grouping):
    paths = {
        "deaths": australia / f"Deaths_{grouping}.txt",
        "exposure": australia / f"Exposures_{grouping}.txt",
    }
    counts = read(*paths.values())
    for sex in ["Female", "Male", "Total"]:
        rows = counts.select("AUS", sex.lower()).to_frame()
        for quantity, path in paths.items():
            np.testing.assert_array_equal(rows[quantity], plain(path)[sex])
        assert_labels(rows, plain(path))


@pytest.mark.parametrize("name", ["fltper_5x1.txt", "fltper_1x5.txt"])
def test_australian_life_tables(australia, name):
    rows, printed = read(australia / name).select("AUS", "female").to_frame(), plain(australia / name)
    assert_labels(rows, printed)
    np.testing.assert_allclose(rows[printed.columns[2:]], printed.iloc[:, 2:])


def test_the_australian_folder_and_its_population_stock(australia):
    assert [origin.file for origin in read(australia).origins] == ["Deaths_1x1.txt", "Exposures_1x1.txt"]
    with pytest.raises(InputError, match="Population.txt: a population stock"):
        read(australia / "Deaths_1x1.txt", australia / "Population.txt")


def test_ons(reference_data):
    tables = read(reference_data / "samples" / "ons-national-life-tables-uk.xlsx")
    assert repr(tables) == "<LifeTable: United Kingdom; male, female; 1980-2019; ages 0-100>"
    assert tables.labels.sex.value_counts().tolist() == [38, 38]
    modes = estimate(tables.select(years=(2017, 2019))).set_index("sex")["mode"]
    assert modes.to_dict() == pytest.approx({"male": 86.709, "female": 88.957}, abs=0.001)


def test_ssa(reference_data):
    tables = read(reference_data / "samples" / "ssa-period-life-table-female.csv")
    assert repr(tables) == "<LifeTable: United States; female; 1900-2020; ages 0-119>"
    assert estimate(tables.select(years=2019))["mode"].item() == pytest.approx(89.429, abs=0.001)


@pytest.mark.parametrize("code", ["CHE", "DNK", "JPN", "SWE"])
def test_the_2011_vintage(reference_data, code):
    with pytest.warns(DataWarning, match="deaths but no exposure at the oldest ages"):
        rows = read_populations(reference_data / "hmd-2011", [code]).to_frame()
    printed = pd.read_csv(reference_data / "hmd-2011" / f"{code}.csv")
    assert (np.isinf(rows.n) == printed.age.str.endswith("+")).all()
    printed["age"] = printed.age.str.rstrip("+").astype(int)
    printed.loc[printed.exposure == 0, "deaths"] = 0
    pd.testing.assert_frame_equal(rows[printed.columns], printed)


def test_life_tables_of_each_sex(reference_data):
    paths = {
        sex: reference_data / "hmd-life-tables" / f"POL.{letter}ltper_1x1.txt"
        for letter, sex in zip("fmb", SEXES, strict=True)
    }
    tables = read(*paths.values())
    for sex, path in paths.items():
        printed = plain(path).iloc[:, 2:]
        np.testing.assert_allclose(tables.select("POL", sex).to_frame()[printed.columns], printed)
