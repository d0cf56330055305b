"""A manuscript's table is read as printed, whatever its layout."""

import pandas as pd
import pytest
import xlsxwriter

import modalage
from modalage.studies.check.headings import Headings
from modalage.studies.check.manuscript import read_printed

LABELS = pd.DataFrame({"population": ["JPN", "FRACNP"], "sex": ["female", "male"]})
COLUMNS = ["population", "sex", "period", "measure", "printed"]
VALUES = {
    ("JPN", "female", "2009", "mode", "91.40"),
    ("JPN", "male", "2009", "mode", "85.65"),
    ("JPN", "female", "2009", "sd_above_mode", "6.00"),
    ("JPN", "male", "2009", "sd_above_mode", "7.05"),
}
LAYOUTS = {
    "long": "population,sex,year,measure,printed\nJPN,female,2009,mode,91.40\n"
    "JPN,male,2009,M,85.65\nJPN,f,2009,SD(M+),6.00\nJPN,1,2009,sd_above_mode,7.05",
    "a column for each measure": "Country,Sex,Year,Modal age at death (years),SD(M+)\n"
    "Japan,Women,2009,91.40,6.00\n,Men,,85.65,7.05",
    "decimal commas": "Land;Jahr;M Frauen;M Männer;SD(M+) Frauen;SD(M+) Männer\n"
    "Japan;2009;91,40;85,65;6,00;7,05",
    "quoted commas": 'Sex,M,SD(M+),Country,Year\nF,"91,40","6,00",Japan,2009\nM,"85,65","7,05",Japan,2009',
    "two headers": "Table 2. Lifespans, Japan, 2009\n,M,,SD(M+),\n,F,M,F,M\n"
    "Japan,91.40,85.65,6.00,7.05\nSource: our own, from 3 files.",
    "years across": "Japan\t\t\nSex\tMeasure\t2009\nWomen\tM\t91.40\n\tSD(M+)\t6.00\n"
    "Men\tM\t85.65\n\tSD(M+)\t7.05",
    "sections": "Country,Year,M,SD(M+)\nWomen,,,\nJapan,2009,91.40,6.00\n"
    "France,2009,–,..\nMen,,,\nJapan,2009,85.65,7.05",
    "panels": "Country,Year,M_female,M_male\nJapan,2009,91.40,85.65\n\n"
    'Country,Year,"SD(M+), men","SD(M+), women"\nJapan,2009,7.05,6.00',
    "marks and intervals": "Country;Sex;Year;M;SD(M+)\n"
    "Japan;Women;2009;91.40 (91.2–91.6);6.00*\nJapan;Men;2009;85.65 ± 0.1;7.05a",
}


def read(table, tmp_path=None):
    if isinstance(table, str):
        (tmp_path / "table.csv").write_text(table, "utf-8")
        table = tmp_path / "table.csv"
    found = read_printed(table, Headings(LABELS))
    return set(found[COLUMNS].itertuples(index=False, name=None))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout, tmp_path):
    assert read(LAYOUTS[layout], tmp_path) == VALUES


def test_a_workbook_or_a_frame_gets_its_trailing_zeros_back(tmp_path):
    rows = [["Women", 2009, 91.4, 6], ["Men", 2009, 85.65, 7.05]]
    header = ["Sex", "Year", "M", "SD(M+)"]
    with xlsxwriter.Workbook(tmp_path / "table.xlsx") as book:
        book.add_worksheet("Empty")
        sheet = book.add_worksheet("Japan")
        for number, row in enumerate([header, *rows]):
            sheet.write_row(number + 2, 1, row)
    assert read(tmp_path / "table.xlsx") == VALUES
    frame = pd.DataFrame(rows, ["Japan"] * 2, header)
    assert read(frame) == VALUES
    assert {value[-1] for value in read(frame.assign(M=["91", "85.65"]))} > {"91"}


def test_what_is_not_understood_is_left_out_and_named(tmp_path):
    """Life expectancy at birth and the deviation about M must not pass for others."""
    table = (
        "Modal age at death\nCountry,Sex,Year,Estimate,e0,SD(M),M (s.e.),Remark\n"
        "Japan,Women,2009,91.4,86.4,14.1,0.1,see text"
    )
    with pytest.warns(modalage.DataWarning, match=r"'Remark', 'e0', 'SD\(M\)', 'M \(s"):
        assert read(table, tmp_path) == {("JPN", "female", "2009", "mode", "91.4")}


def test_a_section_does_not_pass_for_the_one_before(tmp_path):
    table = "Year,M (women)\nFrance,\n2009,90.2\nQuebec,\n2009,89.5"
    assert {value[0] for value in read(table, tmp_path)} == {"FRACNP", "Quebec"}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Year,M\n2008,91.2\n2009,9l.4", "row 3: '9l.4' is not a value"),
        ("Year,M\n2008,9l.2\n2009,91.4", "no value to check|not a value"),
        ("Year,M\n2008,91.2\n2009,-91.4", "row 3: '-91.4' is not a value"),
        ("Year,Lifespan\n2009,91.4", "no value to check.*'Lifespan'"),
        ("Year,M\n", "no value to check"),
        ("Year,M\n" + "2009,91.4\n" * 3000, "past the limit"),
    ],
    ids=range(6),
)
def test_refusals(table, message, tmp_path):
    with pytest.raises(modalage.InputError, match=message):
        read(table, tmp_path)
