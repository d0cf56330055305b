"""The named formats, on files made from a law or from the Danish sample."""

import gzip

import numpy as np
import pandas as pd
import pytest
from reader_fixtures import (
    ABRIDGED,
    MODES,
    STAMP,
    assert_counts,
    assert_life_tables,
    assert_rows,
    danish,
    gompertz,
    gompertz_life_table,
    grid_text,
    hmd_text,
    write,
    write_pair,
)

from modalage import Counts, DataWarning, InputError, LifeTable, read
from modalage.readers.grids.files import grids_of

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*has the larger numbers")
DNK = danish()
COUNTS = {(sex, 2019): gompertz(ABRIDGED, mode).round() for sex, mode in MODES.items()}
LIFE = {(sex, 2019): gompertz_life_table(ABRIDGED, mode=mode) for sex, mode in MODES.items()}
WIDTHS = np.diff(ABRIDGED).tolist()


def test_hmd_with_its_padding_turned_into_tabs(tmp_path):
    for path in write_pair(tmp_path, DNK):
        write(path, path.read_text().replace(" " * 8, "\t"))
    assert_rows(read(tmp_path), DNK)


def test_hmds_lexis_triangles_are_added_up(tmp_path):
    deaths, exposure = write_pair(tmp_path, DNK)
    lines = [f"Denmark,  Deaths (Lexis triangle){STAMP}", "", " Year Age Cohort Female Male Total"]
    for year, age, *counts in (line.split() for line in deaths.read_text().splitlines()[3:]):
        shares = {".": 1} if "+" in age else {int(year) - int(age): 0.25, int(year) - int(age) - 1: 0.75}
        lines += [
            " ".join([year, age, str(born), *(str(share * float(one)) for one in counts)])
            for born, share in shares.items()
        ]
    lexis = write(tmp_path / "Deaths_lexis.txt", "\n".join(lines) + "\n")
    assert_rows(read(lexis, exposure), DNK)
    assert [origin.file for origin in read(tmp_path).origins] == [deaths.name, exposure.name]
    with pytest.raises(InputError, match="line 50: not two triangles"):
        read(write(lexis, "\n".join(lines[:49] + lines[50:])), exposure)


@pytest.mark.parametrize("axis", ["period", "cohort"])
def test_hmds_rates_with_exposures_are_counts_and_alone_a_life_table(tmp_path, axis):
    rates = DNK.assign(deaths=(DNK.deaths / DNK.exposure).round(2))
    texts = [hmd_text(rates, "deaths").replace("Deaths", "Death rates"), hmd_text(DNK, "exposure")]
    paths = [write(tmp_path / f"{at}.txt", text.replace("period", axis)) for at, text in enumerate(texts)]
    rows = DNK.assign(deaths=rates.deaths * DNK.exposure)
    if axis == "cohort":
        counts = read(tmp_path).to_frame()
        assert counts.year.isna().all()
        np.testing.assert_allclose(counts[["cohort", "deaths"]], rows[["year", "deaths"]])
    else:
        assert_rows(read(tmp_path), rows)
    assert isinstance(read(paths[0]), LifeTable)


def test_hmds_population_on_1_january_where_the_borders_change(tmp_path):
    deaths, _ = write_pair(tmp_path, DNK)
    lines = [f"Denmark, Population size (abridged){STAMP}", "", "Year Age Female Male Total"]
    for year, size in [("2000", 3e3), ("2001-", 4e3), ("2001+", 5e3), ("2002", 7e3)]:
        lines += [f"{year} {age}{'+' * (age == 99)} {size} {size} {2 * size}" for age in range(100)]
    stock = write(tmp_path / "Population.txt", "\n".join(lines))
    with pytest.raises(InputError, match="Population.txt: a population stock.*--exposure january"):
        read(deaths, stock)
    rows = read(tmp_path, exposure="january").select(sex="male").to_frame()
    assert rows.groupby("year").exposure.unique().map(list).to_dict() == {2000: [3500], 2001: [6000]}


def test_the_human_life_table_database(tmp_path):
    def tables(reference, region="0"):
        for code, sex in [(1, "male"), (2, "female")]:
            labels = {"Country": "XYZ", "Region": region, "Residence": 0, "Version": 1, "Ref-ID": reference}
            keys = {
                "Year1": 2019,
                "Year2": 2019,
                "TypeLT": 4,
                "Sex": code,
                "Age": ABRIDGED,
                "AgeInt": [*WIDTHS, 99],
            }
            yield pd.DataFrame(
                labels | keys | {f"{name[0]}(x)": LIFE[sex, 2019][name] for name in ["qx", "lx", "Lx", "ex"]}
            )

    assert_life_tables(read(write(tmp_path / "a.csv", pd.concat(tables("7.10")).to_csv(index=False))), LIFE)
    several = pd.concat([*tables("7.10"), *tables("7.1"), *tables("9.01", "010")])
    path = write(tmp_path / "a.csv", several.to_csv(index=False))
    labels = read(path).labels[["population", "Region", "Ref-ID"]].drop_duplicates()
    assert labels.to_numpy().tolist() == [["XYZ", "0", "7.10"], ["XYZ", "0", "7.1"], ["XYZ", "010", "9.01"]]
    assert_life_tables(read(path, where={"Ref-ID": "7.10"}), LIFE)


def test_the_human_cause_of_death_database(tmp_path):
    def row(values, finest):
        groups = [*values[:-3], sum(values[-3:]), values[-3], sum(values[-2:]), values[-2], values[-1]]
        return [sum(values), *(groups if finest else [*groups[:-4], ".", ".", ".", "."])]

    names = [*ABRIDGED[:-3], "85p", 85, "90p", 90, "95p"]
    deaths = [["country", "year", "sex", "list", "agf", "cause", "total", *(f"d{name}" for name in names)]]
    exposure = [["country", "year", "sex", "agf", "total", *(f"e{name}" for name in names)]]
    for code, sex in [(1, "male"), (2, "female")]:
        for year in [2019, 1960]:
            table = COUNTS[sex, 2019]
            exposure.append(["XYZ", year, code, 3, *row(table.exposure.tolist(), year > 2000)])
            for cause, share in enumerate([1, 0.25, 0.75]):
                deaths.append(
                    ["XYZ", year, code, "short", 3, cause, *row((share * table.deaths).tolist(), year > 2000)]
                )
    counts = read(
        write(tmp_path / "d.csv", grid_text(deaths)), write(tmp_path / "e.csv", grid_text(exposure))
    )
    assert_counts(counts.select(years=2019, where={"cause": "all"}), COUNTS)
    first = counts.select(sex="male", years=2019).to_frame().query("cause == '1'")
    np.testing.assert_allclose(first[["deaths", "exposure"]], COUNTS["male", 2019].iloc[:, 1:] * [0.25, 1])
    assert repr(counts.select(years=1960)).endswith("ages 0-85+>")


def wonder(header, rows, query):
    quoted = [
        [f'"{cell}"' if cell and isinstance(cell, str) and cell[0] not in "SU" else str(cell) for cell in row]
        for row in [header, *rows]
    ]
    footer = [
        '"---"',
        '"Dataset: Underlying Cause of Death, 1999-2020"',
        *(f'"{line}"' for line in query),
        "Caveats:",
    ]
    return "\r\n".join([*map("\t".join, quoted), *footer]) + "\r\n"


def test_cdc_wonder_with_subtotals_and_hidden_rows(tmp_path):
    ages = [
        "< 1 year",
        *(f"{a}-{a + n - 1} years" for a, n in zip(ABRIDGED[1:], WIDTHS[1:], strict=False)),
        "95+ years",
    ]
    header = [
        "Notes",
        "Sex",
        "Sex Code",
        "Five-Year Age Groups",
        "Five-Year Age Groups Code",
        "Deaths",
        "Population",
        "Crude Rate",
    ]
    rows = []
    for (sex, _), table in COUNTS.items():
        rows += [
            ["", sex.title(), sex[0], age, age[:3], d, e, "Unreliable"]
            for age, d, e in zip(ages, table.deaths, table.exposure, strict=True)
        ]
        rows += [["Total", sex.title(), sex[0], "", "", 9, 9, 9]]
    assert_counts(read(write(tmp_path / "a.txt", wonder(header, rows, ["Year/Month: 2019"]))), COUNTS)

    rows[1][5] = "Suppressed"
    with pytest.warns(DataWarning, match="suppressed|only one of"):
        counts = read(write(tmp_path / "a.txt", wonder(header, rows[:3] + rows[4:], [])))
    assert counts.to_frame().deaths[:5].isna().tolist() == [False, True, False, True, False]
    assert (counts.labels.year[0], counts.labels.last_year[0]) == (1999, 2020)
    with pytest.raises(InputError, match="C00-C97.*All-cause deaths are needed"):
        read(
            write(
                tmp_path / "a.txt", wonder(header, rows[2:], ["ICD-10 Codes: C00-C97 (Malignant neoplasms)"])
            )
        )


@pytest.mark.parametrize("names", [("estat_demo_magec", "estat_demo_pjan"), ("one", "two")])
def test_eurostats_bulk_files(tmp_path, names):
    table = gompertz(range(101)).round()

    def lines(values, years, open_age):
        """Values for each year, whose open group starts at its own age."""
        yield "freq,unit,sex,age,geo\\TIME_PERIOD\t" + "\t".join(f"{year} " for year in years)
        for age in ["TOTAL", "UNK", *range(100), "Y_OPEN"]:
            cells = []
            for factor, top in zip(values[1], open_age, strict=True):
                column = factor * table[values[0]]
                value = (
                    column[top:].sum()
                    if age == "Y_OPEN"
                    else 0
                    if isinstance(age, str)
                    else column[age]
                    if age < top
                    else None
                )
                cells.append(": " if value is None else f"{value:.0f} {'p' * (age == 7)}")
            code = age if isinstance(age, str) else f"Y{age}" if age else "Y_LT1"
            yield "\t".join([f"A,NR,F,{code},BE", *cells])

    deaths = write(
        tmp_path / f"{names[0]}.tsv.gz",
        gzip.compress("\n".join(lines(("deaths", [1, 1]), [2018, 2019], [100, 100])).encode()),
    )
    people = write(
        tmp_path / f"{names[1]}.tsv",
        "\n".join(lines(("exposure", [1, 3, 1]), [2018, 2019, 2020], [100, 100, 95])),
    )
    with pytest.raises(InputError, match="--exposure january"):
        read(deaths, people)
    counts = read(deaths, people, exposure="january")
    for year, top in [(2018, 100), (2019, 95)]:
        rows, expected = (
            counts.select("BE", "female", year).to_frame(),
            table.iloc[:, 1:].groupby(np.minimum(table.index, top)).sum(),
        )
        assert (rows.age.iloc[-1], rows.n.iloc[-1]) == (top, np.inf)
        np.testing.assert_allclose(rows[["deaths", "exposure"]], expected * [1, 2])


def test_the_uns_life_tables_where_two_places_have_one_name(tmp_path):
    frames = [
        pd.DataFrame(
            {
                "SortOrder": code,
                "LocID": code,
                "ISO3_code": "",
                "Location": "Europe",
                "Variant": "Medium",
                "Time": 2019,
                "MidPeriod": 2019.5,
                "SexID": len(sex),
                "Sex": sex.title(),
                "AgeGrp": table.age,
                "AgeGrpStart": ABRIDGED,
                "AgeGrpSpan": [*WIDTHS, -1],
                "px": 1 - table.qx,
                "Sx": 0.9,
            }
        ).join(table.drop(columns="age"))
        for code in [908, 917]
        for (sex, _), table in LIFE.items()
    ]
    assert_life_tables(
        read(write(tmp_path / "a.csv", pd.concat(frames).to_csv(index=False))).select("Europe (917)"), LIFE
    )


def test_the_uns_rates_whose_file_name_gives_the_sex(tmp_path):
    rates = pd.DataFrame(
        {"country_code": 4, "name": "Oz", "age": [*ABRIDGED[:-1], "95+"], "2015-2020": LIFE["male", 2019].mx}
    )
    tables = read(write(tmp_path / "mxM.txt", rates.to_csv(sep="\t", index=False)))
    assert repr(tables) == "<LifeTable: Oz; male; 2015-2020; ages 0-95+>"
    np.testing.assert_allclose(tables.to_frame().mx, rates["2015-2020"])


@pytest.mark.parametrize("suffix", ["rds", "rda", "dta"])
def test_the_files_of_r_and_stata(tmp_path, suffix):
    table = (
        DNK.drop(columns=["n", "last_year"]).assign(OpenInterval=np.isinf(DNK.n)).astype({"sex": "category"})
    )
    table, path = table.astype({"population": object}), tmp_path / f"a.{suffix}"
    if suffix == "dta":
        table.to_stata(path, write_index=False)
    else:
        rdata = pytest.importorskip("rdata")
        rdata.write_rds(path, table) if suffix == "rds" else rdata.write_rda(path, {"danes": table, "n": 1})
    assert isinstance(read(tmp_path), Counts)
    assert_rows(read(path), DNK)
    whole = path.read_bytes() if suffix == "dta" else gzip.decompress(path.read_bytes())
    with pytest.raises(InputError, match="truncated or damaged"):
        read(write(path, whole[:3000]))


def test_the_dates_of_r(tmp_path):
    rdata = pytest.importorskip("rdata")
    to_r = rdata.conversion.convert_python_to_r_object
    whole = rdata.conversion.convert_python_to_r_data(pd.DataFrame({"born": [0.0, -365]}))
    attributes = to_r(pd.Categorical(["a"])).attributes  # its levels, then its class
    while attributes.tag.value.value != b"class":
        attributes = attributes.value[1]
    attributes.value = (to_r("Date"), attributes.value[1])
    column = whole.object.value[0]
    column.attributes = attributes
    column.info.attributes = column.info.object = True
    content = rdata.unparser.unparse_data(whole)
    (grid,) = grids_of(content, tmp_path / "a.rds")
    assert [row[0][:10] for row in grid.top] == ["born", "1970-01-01", "1969-01-01"]


def test_a_file_of_r_cannot_ask_for_any_amount_of_memory(tmp_path):
    def numbers(*values):
        return np.array(values, ">i4").tobytes()

    def symbol(name):
        return numbers(2, 1, 0x40009, len(name)) + name

    # 1:2e9, which R stores as its length, its start and its step.
    sequence = numbers(238) + symbol(b"compact_intseq") + symbol(b"base") + numbers(2, 13, 1, 13, 254, 14, 3)
    content = (
        b"X\n"
        + numbers(3, 0x40000, 0x30500, 5)
        + b"UTF-8"
        + sequence
        + np.array([2e9, 1, 1], ">f8").tobytes()
    )
    with pytest.raises(InputError, match="past the limit"):
        read(write(tmp_path / "a.rds", content + numbers(254)))
    with pytest.raises(InputError, match="expands past the limit"):
        read(write(tmp_path / "a.rds", gzip.compress(content + bytes(11_000_000))))
