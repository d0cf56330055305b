"""HMD's files: pairs, folders and zips."""

import hashlib
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from reader_fixtures import (
    STAMP,
    assert_rows,
    danish,
    gompertz_life_table,
    hmd_text,
    labelled,
    write,
    write_pair,
)

from modalage import Counts, DataWarning, InputError, LifeTable, read
from modalage.readers import read_populations, sources

pytestmark = pytest.mark.filterwarnings("error")
DNK = danish()
SWE = danish((1980, 1982), "SWE")
BOTH = pd.concat([DNK, SWE])
ITEMS = {"deaths": "Deaths_1x1", "exposure": "Exposures_1x1"}


def five_year_groups(rows):
    start = np.where(rows.age == 0, 0, np.maximum(rows.age // 5 * 5, 1))
    keys = ["population", "sex", "year", "last_year", "age"]
    return rows.assign(age=start).groupby(keys, as_index=False).sum().round(2)


def life_table_text(sex="Females"):
    table = gompertz_life_table().assign(ax=0.5).rename(columns={"age": "Age"})
    table.insert(0, "Year", 2000)
    return f"Denmark, Life tables (period 1x1), {sex}{STAMP}\n\n{table.to_string(index=False)}\n"


def zip_of(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def test_a_pair_in_either_order_with_its_origins(tmp_path):
    pair = write_pair(tmp_path, DNK)
    assert_rows(read(*pair[::-1]), DNK)
    assert [(o.file, o.populations, o.date, o.sha256) for o in read(*pair).origins] == [
        (path.name, ("DNK",), "2022-11-29", hashlib.sha256(path.read_bytes()).hexdigest()) for path in pair
    ]


@pytest.mark.parametrize(
    ("title", "population"),
    [
        ("France, Civilian Population", "FRACNP"),
        ("France, Total Population", "FRATNP"),
        ("New Zealand -- Non-Maori", "NZL_NM"),
        ("Iceland ", "ISL"),
        ("Hokkaido", "Hokkaido"),
    ],
)
def test_under_any_name_the_title_tells(tmp_path, title, population):
    files = [
        write(tmp_path / name, hmd_text(DNK, q, title))
        for name, q in [("a", "exposure"), ("b.csv", "deaths")]
    ]
    assert_rows(read(*files), DNK.assign(population=population))


@pytest.mark.parametrize("prefix", ["DNK.", "DNK_", "DNK/", "DNK/STATS/"])
def test_without_a_title_the_path_tells(tmp_path, prefix):
    for path in write_pair(tmp_path, DNK, prefix=prefix):
        write(path, path.read_text().split("\n", 2)[2].replace("\n", "\r\n"))
    assert_rows(read(tmp_path), DNK)


def test_an_old_title_and_a_file_saved_as_csv(tmp_path):
    pair = write_pair(tmp_path, DNK)
    for path in pair:
        rows = [",".join(line.split()) for line in path.read_text().splitlines()[1:]]
        title = path.read_text().split("\t")[0] + "Last modified: 16-Aug-2011, MPv5 (May07)"
        write(path, "\n".join([f'"{title}",,,,', *rows]))
    assert_rows(read(*pair), DNK)
    assert read(*pair).origins[0].date == "2011-08-16"


def test_dots_are_missing(tmp_path):
    rows = DNK.copy()
    rows.loc[rows.year == 2000, ["deaths", "exposure"]] = np.nan
    assert_rows(read(*write_pair(tmp_path, rows)), rows)


def test_grouped_ages_and_years(tmp_path):
    rows = five_year_groups(danish(2000)).assign(last_year=2004)
    assert_rows(read(*write_pair(tmp_path, rows, grouping="5x5")), rows)


def test_a_folder_gives_its_finest_counts(tmp_path):
    write(tmp_path / "fltper_1x1.txt", life_table_text())
    write(tmp_path / "mltper_1x1.txt", life_table_text("Males"))
    write(tmp_path / "Population.txt", f"Denmark, Population size (abridged){STAMP}\n")
    write(tmp_path / "Mx_1x1.txt", f"Denmark, Death rates (period 1x1), {STAMP}\n")
    write(tmp_path / "cExposures_1x1.txt", f"Denmark, Exposure to risk (cohort 1x1), {STAMP}\n")
    write(tmp_path / "README.txt", "About these files")
    tables = read(tmp_path)
    assert isinstance(tables, LifeTable)
    assert tables.labels.sex.tolist() == ["female", "male"]
    np.testing.assert_allclose(tables.to_frame().Lx[:90], gompertz_life_table().Lx[:90], rtol=1e-5)
    write_pair(tmp_path, five_year_groups(DNK), grouping="5x1")
    assert_rows(read(tmp_path), five_year_groups(DNK))
    write_pair(tmp_path, DNK)
    assert_rows(read(tmp_path), DNK)


def test_counts_and_a_life_table_named_together_are_refused(tmp_path):
    with pytest.raises(InputError, match="two kinds separately"):
        read("sample", write(tmp_path / "fltper_1x1.txt", life_table_text()))


@pytest.mark.parametrize("top", ["", "hmd_2025/"])
@pytest.mark.parametrize("layout", ["by country", "by statistic", "stacked"])
def test_each_zip_layout_gives_the_same_table(tmp_path, layout, top):
    members = {
        "DNK/InputDB/DNKdeath.txt": "PopName,Year,Age,Deaths\nDNK,2000,0,1\n",
        "__MACOSX/._a.txt": "\0",
    }
    for quantity, item in ITEMS.items():
        for code, name, rows in [("DNK", "Denmark", DNK), ("SWE", "Sweden", SWE)]:
            if layout == "by country":
                members[f"{code}/STATS/{item}.txt"] = hmd_text(rows, quantity, name)
            elif layout == "by statistic":
                members[f"{quantity}/{item}/{code}.{item}.txt"] = hmd_text(rows, quantity, name)
            else:
                members[f"{quantity}/{item}/{item}.txt"] = hmd_text(BOTH, quantity, "All", stacked=True)
    archive = zip_of(tmp_path / "hmd.zip", {top + name: text for name, text in members.items()})
    assert_rows(read(archive), BOTH)
    assert_rows(read(tmp_path), BOTH)
    assert_rows(read_populations(archive, ["SWE"]), SWE)
    assert list(tmp_path.iterdir()) == [archive]


def test_deaths_and_exposures_in_a_zip_each(tmp_path):
    zips = [zip_of(tmp_path / f"{q}.zip", {f"DNK.{item}.txt": hmd_text(DNK, q)}) for q, item in ITEMS.items()]
    assert_rows(read(*zips), DNK)


def test_only_the_populations_asked_for_are_parsed(tmp_path):
    write_pair(tmp_path, DNK, prefix="DNK.")
    write(tmp_path / "NOR.Deaths_1x1.txt", hmd_text(DNK, "deaths", "Norway")[:5000])
    write(tmp_path / "long.csv", labelled(SWE).to_csv(index=False))
    counts = read_populations(tmp_path, ["SWE", "DNK"])
    assert_rows(counts, BOTH)
    assert counts.labels.population[0] == "SWE"
    assert {origin.file for origin in read_populations(tmp_path, ["SWE"]).origins} == {"long.csv"}
    with pytest.raises(InputError, match="no deaths and exposures for JPN, USA"):
        read_populations(tmp_path, ["JPN", "DNK", "USA"])


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text.replace("Denmark", "Sweden"), "different populations"),
        (lambda text: text.replace("Exposure to risk", "Population size"), "population stock"),
        (lambda text: text.replace("Exposure to risk", "Death rates"), "death rates"),
        (lambda text: text.replace("period", "cohort"), "cohort"),
        (lambda text: text.replace("1x1", "5x1"), "grouped differently"),
        (lambda text: text.split("\n", 2)[2].replace("2001 ", "2001+"), "line 102: .*population stock"),
        (lambda text: "<!DOCTYPE html>\n<html><body>Log in</body></html>", "HTML page"),
        (lambda text: "", "empty"),
        (lambda text: text[:-30], "line 203: .*truncated"),
        (lambda text: "\n".join(text.splitlines()[:150]), "line 150: .*truncated"),
        (lambda text: "\n".join(text.splitlines()[:103]), "line 104: .*no such row.*truncated"),
        (lambda text: "\n".join(text.splitlines()[:3]), "no rows of data"),
        (lambda text: text + text.splitlines()[-1], "line 204: .*duplicate"),
        (lambda text: text.replace(" 32", "-32", 1), r"line \d+: .*exposure cannot be negative"),
        (lambda text: text.replace(" 32", "x32", 1), r"line \d+: exposure 'x32.*not a number"),
    ],
)
def test_a_bad_exposure_file(tmp_path, change, cause):
    deaths, exposure = write_pair(tmp_path, DNK)
    write(exposure, change(exposure.read_text()))
    with pytest.raises(InputError, match=cause) as error:
        read(deaths, exposure)
    assert exposure.name in str(error.value)
    with pytest.raises(InputError):
        read(tmp_path)


def test_half_a_pair_and_a_pair_twice(tmp_path):
    deaths, _ = write_pair(tmp_path / "old", DNK)
    with pytest.raises(InputError, match="deaths of DNK, but no exposure"):
        read(deaths)
    write_pair(tmp_path / "new", DNK)
    with pytest.raises(InputError, match="duplicate table"):
        read(tmp_path)


def test_a_pair_of_two_vintages_is_noted(tmp_path):
    deaths, exposure = write_pair(tmp_path, DNK)
    write(deaths, deaths.read_text().replace("Nov 2022", "Nov 2021"))
    with pytest.warns(DataWarning, match="different dates"):
        assert isinstance(read(deaths, exposure), Counts)


def test_limits(tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(sources.MAX_FILE + 1)
    with pytest.raises(InputError, match="limit of 500 MB"):
        read(tmp_path / "huge.csv")
    with pytest.raises(InputError, match="200 times"):
        read(zip_of(tmp_path / "dense.zip", {"Deaths_1x1.txt": b" " * 11_000_000}))
    small = zip_of(tmp_path / "small.zip", {"a.txt": "a" * 100, "b.txt": "b"})
    monkeypatch.setattr(sources, "MAX_UNZIPPED", 100)
    with pytest.raises(InputError, match="expands to"):
        read(small)
    monkeypatch.setattr(sources, "MAX_FILES", 1)
    for source in [small, tmp_path]:
        with pytest.raises(InputError, match="limit of 1 files"):
            read(source)


def test_broken_zips_and_paths(tmp_path):
    whole = zip_of(tmp_path / "a.zip", {"Deaths_1x1.txt": hmd_text(DNK, "deaths")}).read_bytes()
    for content, cause in [
        (whole[:500], "truncated"),
        (whole[:900] + bytes(50) + whole[950:], "cannot be read"),
        (b"<html>", "HTML page"),
    ]:
        with pytest.raises(InputError, match=cause):
            read(write(tmp_path / "a.zip", content))
    (tmp_path / "empty").mkdir()
    for source, cause in [
        (tmp_path / "empty", "holds no"),
        (tmp_path / "nowhere", "no such"),
        ([], "a list"),
    ]:
        with pytest.raises(InputError, match=cause):
            read(source)


def test_importing_the_readers_is_light():
    code = "import sys, modalage.readers.download; modalage.load_sample(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"requests", "python_calamine", "rdata", "tqdm", "scipy", "matplotlib"} & set(loaded.split())
