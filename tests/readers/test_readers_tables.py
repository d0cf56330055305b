"""A user's own table, as people save it."""

import io
import re
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reader_fixtures import assert_rows, danish, gompertz, gompertz_life_table, labelled, write

from modalage import Counts, DataWarning, InputError, LifeTable, life_table, read
from modalage.data.output import write_table
from modalage.readers.grids.files import grids_of

pytestmark = pytest.mark.filterwarnings("error")
ROWS = danish(population="Sjælland").query("sex != 'total'")
TABLE = labelled(ROWS)
CSV = TABLE.to_csv(index=False)
ONE = TABLE.query("sex == 'female' and year == 2000")[["age", "deaths", "exposure"]]
LIFE = gompertz_life_table()


def styled(thousands, decimal, delimiter, table=TABLE, places=2):
    def show(value, places):
        return f"{value:,.{places}f}".translate({ord(","): thousands, ord("."): decimal})

    shown = table.assign(deaths=table.deaths.map(lambda d: show(d, 0)))
    return shown.assign(exposure=table.exposure.map(lambda e: show(e, places))).to_csv(
        index=False, sep=delimiter
    )


def with_line(number, change):
    lines = CSV.splitlines()
    lines[number - 1] = change(lines[number - 1])
    return "\n".join(lines) + "\n"


def workbook(path, sheets, **options):
    pytest.importorskip("openpyxl")
    with pd.ExcelWriter(path) as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name, index=False, **options)
    return path


SAVED = {
    "plain": CSV,
    "exponents": TABLE.to_csv(index=False, sep=";", float_format="%.9E", decimal=","),
    "R's write.table": TABLE.set_axis(range(1, 401)).to_csv(sep=" ", quoting=1, index_label=False),
    "tabs": TABLE.to_csv(index=False, sep="\t"),
    "aligned with spaces": TABLE.to_string(index=False),
    "semicolons and decimal commas": styled("", ",", ";"),
    "thousands commas": styled(",", ".", ","),
    "thousands points": styled(".", ",", ";"),
    "thousands spaces": styled("\u202f", ",", ";"),
    "thousands apostrophes": styled("’", ".", ";"),
    "line breaks in quotes": CSV.replace("exposure", '"person\nyears"').replace("female", '"female\n"', 1),
    "quoted": TABLE.to_csv(index=False, quoting=1),
    "with row numbers": TABLE.to_csv(),
    "unsorted": TABLE.sample(frac=1, random_state=1).to_csv(index=False),
    "columns reversed": TABLE.iloc[:, ::-1].to_csv(index=False),
    "capitals": CSV.upper().replace("SJÆLLAND", "Sjælland"),
    "title": "Table 3: deaths, exposure, age, sex\n\n" + CSV,
    "empty rows": "\n" + CSV.replace("\n", "\n\n,,,,,\n", 9) + "  \n,,,,,\n",
    "units": CSV.replace("\n", "\n,,,years,number,person-years\n", 1),
    "total and footnote": CSV + "Total,,,,115000,10700000\nSource: Statistics Denmark 2013\n",
    "header repeated": CSV.replace("Sjælland,male,2000,0,", CSV.splitlines()[0] + "\nSjælland,male,2000,0,"),
    "BOM and CRLF": CSV.replace("\n", "\r\n").encode("utf-8-sig"),
    "CR": CSV.replace("\n", "\r"),
    "UTF-16 without its mark": CSV.encode("utf-16-le"),
    "UTF-16, big-endian, without its mark": CSV.encode("utf-16-be"),
    "UTF-16": CSV.replace(",", "\t").encode("utf-16"),
    "synonyms": CSV.replace(CSV.splitlines()[0], "Country,Gender,Period,Age (years),Dx,Person-years"),
    "Dx and Ex": CSV.replace("deaths,exposure", "Dx,Ex"),
    "letters for the sexes": CSV.replace("female", "F").replace("male", "M"),
    "words for ages": CSV.replace("99+", "99 and over").replace(",2000,0,", ",2000,<1,"),
    "sexes side by side": TABLE.pivot(index=["population", "year", "age"], columns="sex")
    .pipe(lambda wide: wide.set_axis(["_".join(name) for name in wide.columns], axis=1))
    .to_csv(),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_way_to_save_gives_the_same_counts(tmp_path, form):
    assert_rows(read(write(tmp_path / "a.csv", SAVED[form])), ROWS)


def test_a_name_in_another_case_is_the_same_population(tmp_path):
    with pytest.warns(DataWarning, match="took 'sjælland' to be 'Sjælland'"):
        assert_rows(read(write(tmp_path / "a.csv", with_line(2, str.lower))), ROWS)


def test_a_windows_encoding(tmp_path):
    with pytest.warns(DataWarning, match="read as cp1252"):
        assert_rows(read(write(tmp_path / "a.csv", CSV.encode("cp1252"))), ROWS)


@pytest.mark.parametrize(("thousands", "delimiter"), [(",", ","), (",", "\t"), (".", ";"), (".", ",")])
def test_whole_numbers_with_thousands_separators(tmp_path, thousands, delimiter):
    text = styled(thousands, "", delimiter, TABLE.round(), places=0)
    assert_rows(read(write(tmp_path / "a.csv", text)), ROWS.round())


def test_a_number_that_is_truly_ambiguous(tmp_path):
    with pytest.raises(InputError, match="line 2: 1.234 is ambiguous"):
        read(write(tmp_path / "a.csv", "age;deaths;exposure\n80;1.234;21.345\n81;1.301;20.111\n"))


@given(st.floats(0, 1e9), st.sampled_from([",.", ".,", " ,", "'."]), st.sampled_from([1, 2, 4]))
def test_numbers_in_any_style(value, style, places):
    written = f"{value:,.{places}f}".translate(str.maketrans(",.", style))
    rows = read(pd.DataFrame({"age": ["30+"], "deaths": ["0"], "exposure": [written]})).to_frame()
    assert rows.exposure[0] == float(f"{value:.{places}f}")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (with_line(52, lambda line: re.sub(r",50,", ",50,-", line)), "line 52: .*deaths cannot be negative"),
        (with_line(52, lambda line: line.rpartition(",")[0] + ",0"), "line 52: .*deaths but no exposure"),
        (with_line(52, lambda line: f"{line}\n\n{line}"), "line 54: .*duplicate row"),
        (with_line(52, lambda line: ""), "line 53: .*gap in age"),
        (with_line(100, lambda line: ""), "line 101: .*gap in age"),
        (with_line(3, lambda line: ""), "line 4: .*gap in age"),
        (with_line(52, lambda line: line + "?"), "line 52: exposure .* is not a number"),
        (with_line(52, lambda line: line + ",5"), "line 52: more cells than the header"),
        (with_line(52, lambda line: line + ",5,6"), "line 52: more cells than the header"),
        (with_line(52, lambda line: '"' + line), "line 52: a quote is never closed"),
        (with_line(52, lambda line: line.replace(",50,", ",50.5,")), "line 52: '50.5' is not an age"),
        (with_line(52, lambda line: line.replace(",50,", ",,")), "line 52: the age is missing"),
        (with_line(3, lambda line: line.replace(",1,", ",04-Jan,")), "line 3: .*is a date"),
        (with_line(52, lambda line: line.replace("2000", "")), "line 52: the year is missing"),
        (with_line(52, lambda line: line.replace("female", "0")), "line 52: the sex '0'"),
        (CSV[: CSV.rindex(",57,") + 6], "line 359: .*truncated"),
        (CSV[: CSV.rindex(",57,") + 12], "line 359: .*truncated"),
        (CSV.replace("exposure", "rate"), "no exposure.*columns here are"),
        (CSV.replace("exposure", "Population (1 January)"), "no exposure"),
        ("Deaths, and population on 1 January\n" + CSV.replace("exposure", "pop"), "population stock"),
        (CSV.replace("age", "Wiek"), "no column of ages.*Wiek.*--columns"),
        (CSV.splitlines()[0], "no rows of data"),
        ("\n\n", "empty"),
        (bytes(range(256)), "binary"),
    ],
    ids=lambda value: value if len(value) < 60 and isinstance(value, str) else "",
)
def test_bad_input_names_file_line_and_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"mine.csv.*{cause}"):
        read(write(tmp_path / "mine.csv", text))


def test_what_is_not_stated(tmp_path):
    for source, name in [(ONE, "data"), (write(tmp_path / "town.csv", ONE.to_csv(index=False)), "town")]:
        labels = read(source).labels.iloc[0]
        assert (labels.population, labels.sex) == (name, "total")
        assert pd.isna(labels.year)


def test_a_data_frame_with_an_index_and_a_faulty_row():
    assert_rows(read(TABLE.set_index(["year", "age"])), ROWS)
    assert_rows(read(TABLE.convert_dtypes().astype({"sex": "category"})), ROWS)
    with pytest.raises(InputError, match="the DataFrame, row 251: .*gap"):
        read(TABLE.drop(250))


def test_column_mapping():
    names = {"age": "Alter", "deaths": "Gestorbene", "exposure": "deaths", "year": "Jahr"}
    german = TABLE.rename(columns=names)
    assert_rows(read(german, columns=names), ROWS)
    with pytest.raises(InputError, match="no column 'Jaar'"):
        read(german, columns=names | {"year": "Jaar"})
    with pytest.raises(InputError, match="'Alter' is not one of"):
        read(german, columns={"Alter": "age"})
    with pytest.raises(InputError, match="no column 'py'"):
        read(TABLE, columns={"exposure": "py"})


def test_an_unknown_name_with_spaces_between_tabs_is_named(tmp_path):
    path = write(
        tmp_path / "a.txt", ONE.rename(columns={"age": "Recorded age"}).to_csv(sep="\t", index=False)
    )
    with pytest.raises(InputError, match="no column of ages.*--columns 'age=Recorded age'"):
        read(path)


def test_columns_that_have_numbers_for_names():
    mapping = {"age": 0, "deaths": 1, "exposure": 2}
    assert_rows(read(ONE.set_axis([0, 1, 2], axis=1), columns=mapping), read(ONE).to_frame())


def test_population_as_a_count_a_code_or_a_name():
    with pytest.warns(DataWarning, match="took 'population' as person-years"):
        counts = read(ONE.rename(columns={"exposure": "population"}))
    assert_rows(counts, read(ONE).to_frame())
    assert_rows(read(ONE.assign(population=ONE.exposure + 9)), read(ONE).to_frame())
    assert read(ONE.assign(population=208)).labels.population[0] == "208"
    assert read(ONE.assign(population="NA")).labels.population[0] == "NA"


def test_sex_as_one_and_two_is_noted():
    with pytest.warns(DataWarning, match="1 as male"):
        assert_rows(read(TABLE.assign(sex=TABLE.sex.map({"male": 1, "female": 2}))), ROWS)


def test_a_file_for_each_quantity_or_each_year(tmp_path):
    deaths = write(tmp_path / "deaths.csv", ONE.drop(columns="exposure").to_csv(index=False))
    exposure = write(tmp_path / "exposures.csv", ONE.drop(columns="deaths")[::-1].to_csv(index=False))
    assert_rows(read(deaths, exposure), read(ONE).to_frame())
    for year, rows in TABLE.groupby("year"):
        write(tmp_path / "years" / f"{year}.csv", rows.to_csv(index=False))
    write(tmp_path / "years" / "budget.csv", "item,cost\npaper,3\n")
    with pytest.warns(DataWarning, match="left out .*budget.csv"):
        counts = read(tmp_path / "years")
    assert_rows(counts, ROWS)
    assert counts.labels.sex.value_counts().tolist() == [2, 2]


def test_workbooks(tmp_path):
    notes = pd.DataFrame({"About": ["Deaths by age"]})
    assert_rows(
        read(workbook(tmp_path / "a.xlsx", {"Notes": notes, "Data": TABLE}, startrow=3, startcol=1)), ROWS
    )
    sheets = {
        f"{sex}s {year}": rows.drop(columns=["sex", "year"])
        for (sex, year), rows in TABLE.groupby(["sex", "year"])
    }
    assert_rows(read(workbook(tmp_path / "b.xlsx", sheets)), ROWS)
    sheets = {"Deaths": TABLE.drop(columns="exposure"), "Exposures": TABLE.drop(columns="deaths")}
    assert_rows(read(workbook(tmp_path / "c.xlsx", sheets)), ROWS)
    regions = read(workbook(tmp_path / "d.xlsx", {"North": ONE, "South": ONE}))
    assert regions.labels.population.tolist() == ["North", "South"]
    with pytest.raises(InputError, match="sheet 'Data', row 52: .*gap"):
        read(workbook(tmp_path / "e.xlsx", {"Data": TABLE.drop(50)}))
    with pytest.raises(InputError, match="no rows of data"):
        read(workbook(tmp_path / "e.xlsx", {"Data": TABLE[:0]}))
    with pytest.raises(InputError, match="truncated"):
        read(write(tmp_path / "f.xlsx", (tmp_path / "a.xlsx").read_bytes()[:3000]))


@pytest.mark.parametrize("stray", ["XFD1048576", "B1048576", "XFD3"])
@pytest.mark.parametrize("content", [" ", 1])
def test_a_stray_cell_in_the_far_corner_of_a_sheet(tmp_path, stray, content):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in [list(ONE), *ONE.to_numpy().tolist()]:
        book.active.append(row)
    book.active[stray] = content
    book.save(path := tmp_path / "data.xlsx")
    (grid,) = grids_of(path.read_bytes(), path)
    assert sum(map(len, grid.as_text())) < 100_000
    if stray[0] != "B":
        assert_rows(read(path), read(ONE).to_frame())


def test_a_stray_cell_in_an_ods(tmp_path):
    def row(cells, before=""):
        cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        return f"<table:table-row>{before}{''.join(map(cell.format, cells))}</table:table-row>"

    empty = '<table:table-cell table:number-columns-repeated="1000"/>'
    rows = "".join(map(row, [list(ONE), *ONE.to_numpy().tolist()]))
    rows += f'<table:table-row table:number-rows-repeated="2000">{empty}</table:table-row>'
    with zipfile.ZipFile(path := tmp_path / "data.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        table = f'<table:table table:name="a">{rows}{row("x", empty)}</table:table>'
        book.writestr("content.xml", table)
    (grid,) = grids_of(path.read_bytes(), path)
    assert sum(map(len, grid.as_text())) < 100_000
    assert_rows(read(path), read(ONE).to_frame())


@pytest.mark.parametrize(
    "ages",
    [
        ["0", "1", "5", "10", "15+"],
        ["0", "1-4", "5-9", "10–14", "15+"],
        ["Under 1 year", "1 to 4 years", "5 to 9 years", "10 to 14 years", "15 years and over"],
        ["0-1", "1-5", "5-10", "10-15", ">=15"],
        ["Y_LT1", "Y1-4", "Y5-9", "Y10-14", "Y_GE15"],
    ],
)
def test_ways_to_write_age_groups(ages):
    rows = read(pd.DataFrame({"age": ages, "deaths": 1, "exposure": 100})).to_frame()
    assert (rows.age.tolist(), rows.n.tolist()) == ([0, 1, 5, 10, 15], [1, 4, 5, 5, np.inf])


@pytest.mark.parametrize("missing", [5, 40, 85])
def test_a_missing_five_year_group_is_a_gap(missing):
    with pytest.raises(InputError, match="gap in age"):
        read(gompertz([age for age in range(0, 95, 5) if age != missing]))


@pytest.mark.parametrize("columns", [["dx"], ["qx"], ["mx"], ["lx"], ["dx", "ex"], list(LIFE.columns[1:])])
@pytest.mark.parametrize("case", [str, str.upper, str.title])
def test_a_life_table_from_any_of_its_columns(tmp_path, columns, case):
    text = LIFE[["age", *columns]].to_csv(index=False, header=[case(name) for name in ["age", *columns]])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*the open group has no mx")
        tables = read(write(tmp_path / "a.csv", text))
    assert isinstance(tables, LifeTable)
    np.testing.assert_allclose(tables.to_frame().lx, LIFE.lx, atol=60)


def test_counts_win_over_the_life_table_worked_out_beside_them():
    counts = gompertz(range(101)).rename(columns={"deaths": "Dx", "exposure": "Ex"})
    sheet = LIFE.assign(Dx=counts.Dx / 7, Ex=counts.Ex / 7)
    assert isinstance(read(sheet), Counts)
    np.testing.assert_array_equal(read(sheet).to_frame()[["deaths", "exposure"]], sheet[["Dx", "Ex"]])
    assert isinstance(read(sheet, columns={"qx": "qx"}), LifeTable)


def test_the_layout_of_ons(tmp_path):
    male, female = LIFE[:90], gompertz_life_table(range(101))[:90].assign(ex=lambda table: table.ex + 1)
    both = pd.concat(
        [male[["age", "mx", "qx", "lx", "dx", "ex"]], female[["mx", "qx", "lx", "dx", "ex"]]], axis=1
    )
    top = "National Life Tables, Wales\nBased on data for the years 2017-2019\n\nAge,Males,,,,,Females\n"
    with pytest.warns(DataWarning):
        rows = read(
            write(tmp_path / "a.csv", top + both.rename(columns={"age": "x"}).to_csv(index=False))
        ).to_frame()
    assert rows.iloc[-1, :6].tolist() == ["Wales", "female", 2017, 2019, 89, 1]
    np.testing.assert_allclose(rows.ex, [*male.ex, *female.ex])


def test_the_actuarial_columns_of_ssa_are_ignored(tmp_path):
    table = LIFE.drop(columns="mx").rename(columns=lambda name: f"{name[0]}(x)").rename(columns={"a(x)": "x"})
    table = table.assign(**dict.fromkeys(["D(x)", "M(x)", "A(x)", "N(x)", "a(x)", "12a(x)"], 26.0))
    rows = read(write(tmp_path / "a.csv", "Life table\nMales\n" + table.to_csv(index=False))).to_frame()
    assert set(rows.sex) == {"male"}
    np.testing.assert_allclose(rows[["dx", "Lx", "mx"]], LIFE[["dx", "Lx", "mx"]], rtol=0.02)


@pytest.mark.parametrize("name", ["DNK", "=1+1", "<script>", "1", "Total"])
def test_what_we_write_reads_back_the_same(tmp_path, name):
    counts = read(TABLE.assign(population=name), gompertz([0, 1, *range(5, 100, 5)]))
    for tables in [counts, counts.select(ages=(20, 79)), life_table(counts)]:
        write_table(tables.to_frame(), tmp_path / "a.csv")
        for source in [tables.to_frame(), tmp_path / "a.csv"]:
            assert_rows(read(source), tables.to_frame())


@given(st.data())
def test_a_damaged_file_is_read_or_refused_but_never_crashes(tmp_path_factory, data):
    content = io.BytesIO(ONE[75:].to_csv(index=False).encode())
    for _ in range(data.draw(st.integers(1, 4))):
        content.seek(data.draw(st.integers(0, 300)))
        content.write(data.draw(st.sampled_from([b",", b"\n", b'"', b"-", b" ", b"\xff", b"+", b"x", b"."])))
    path = write(tmp_path_factory.mktemp("damaged") / "a.csv", content.getvalue())
    try:
        with warnings.catch_warnings(action="ignore", category=DataWarning):
            assert len(read(path).to_frame()) <= 25
    except InputError as error:
        assert "a.csv" in str(error)
