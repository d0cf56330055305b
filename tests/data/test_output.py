"""An output never harms an input or a protected file, and opens in a spreadsheet as it was meant."""

import codecs
import errno
import os
import stat
import threading
import tracemalloc
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner

import modalage
from modalage import InputError
from modalage.cli import commands
from modalage.data import files, output

WRITERS = [name for name, one in commands.commands.items() if "output" in [p.name for p in one.params]]
REQUIRED = {"years": "2000:2010", "to": "2030", "baseline": "1990:1999"}
REQUIRED |= {"between": "sex=female,male", "among": "sex"}


def run(name, *words):
    needed = [p for p in commands.commands[name].params if p.required and p.name in REQUIRED]
    extra = [word for option in needed for word in (option.opts[0], REQUIRED[option.name])]
    if name == "check":
        extra.append("printed.csv")
    return CliRunner().invoke(commands, [name, *extra, *map(str, words)], catch_exceptions=False)


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """The working folder, which is also `~`. Its a.csv cannot be read, so a run that gets that far fails."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    Path("a.csv").write_text("precious")
    return tmp_path


@pytest.mark.parametrize("command", WRITERS)
@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("a.csv", "./a.csv"),
        ("~/a.csv", "a.csv"),
        ("a.csv", "~/a.csv"),
        ("a.csv", "nodir/../a.csv"),
        ("a.csv", "links/soft.csv"),
        ("a.csv", "hard.csv"),
        ("links", "a.csv"),
        ("~", "a.csv"),
    ],
)
def test_an_input_is_refused_however_it_is_spelt(home, command, source, target):
    Path("links").mkdir()
    Path("links/soft.csv").symlink_to(home / "a.csv")
    Path("hard.csv").hardlink_to("a.csv")
    with pytest.raises(InputError, match="would overwrite an input"):
        run(command, source, "--output", target)
    assert Path("a.csv").read_text() == "precious"


def test_the_sample_is_an_input_too():
    with pytest.raises(InputError, match="would overwrite an input"):
        output.check_output(files.sources() / "data/sample/denmark.csv", ["sample"])


@pytest.mark.parametrize("command", WRITERS)
@pytest.mark.parametrize("target", ["~/kept.csv", "kept.csv/out.csv", "x" * 300, "~"])
def test_an_unwritable_output_is_named_before_the_input_is_read(command, target):
    Path("kept.csv").touch(0o444)
    with pytest.raises(InputError, match=f"--output {target} cannot be written"):
        run(command, "missing.csv", "--output", target)
    assert sorted(os.listdir()) == ["a.csv", "kept.csv"]


def test_a_file_that_excel_holds_is_named(monkeypatch):
    def locked(*_):  # as on Windows
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "open", locked)
    with pytest.raises(InputError, match="a.csv cannot be written: .* open in another program"):
        output.check_output(Path("a.csv"), [])


def test_the_check_makes_no_folder_but_the_writing_does():
    output.check_output(Path("~/new/out.csv"), ["a.csv"])
    assert os.listdir() == ["a.csv"]
    output.write_output(b"new", Path("~/new/out.csv"))
    assert Path("new/out.csv").read_text() == "new"


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_permissions_and_its_link(mode):
    Path("a.csv").chmod(mode)
    Path("link.csv").symlink_to("a.csv")
    output.write_output(b"new", Path("link.csv"))
    assert Path("a.csv").read_text() == "new" and stat.S_IMODE(os.stat("a.csv").st_mode) == mode


def test_a_protected_file_stays_and_so_does_one_whose_writing_fails():
    with pytest.raises(UnicodeError):
        files.write_atomically(Path("a.csv"), "half \ud800")
    Path("a.csv").chmod(0o444)
    with pytest.raises(PermissionError, match="Write-protected"):
        files.write_atomically(Path("a.csv"), "new")
    assert Path("a.csv").read_text() == "precious" and os.listdir() == ["a.csv"]


def test_a_pipe_is_written_to_and_not_replaced():
    os.mkfifo("pipe")
    output.check_output(Path("pipe"), [])
    threading.Thread(target=output.write_output, args=[b"rows", Path("pipe")], daemon=True).start()
    assert Path("pipe").read_text() == "rows" and Path("pipe").is_fifo()


def test_a_workbook_keeps_text_as_text():
    names = ["=1+1", "{=1+1}", "+45", "007", "1-2", "Île-de-France", "https://example.org", "<r>&</r>"]
    output.write_table(pd.DataFrame({"=name": names, "mode": 85.25, "bic": float("nan")}), Path("a.XLSX"))
    text, modes, empty = openpyxl.load_workbook("a.XLSX").active.columns
    assert [(cell.value, cell.data_type) for cell in text] == [(name, "s") for name in ["=name", *names]]
    assert [cell.value for cell in modes[1:]] == [85.25] * len(names)
    assert {cell.value for cell in empty[1:]} == {None}


def test_a_workbook_holds_what_the_csv_does_and_can_be_read_again():
    for name in ["t.csv", "t.xlsx"]:
        run("lifetable", "sample", "--years", 2010, "--output", name)
    sheet = pd.read_excel("t.xlsx", engine="openpyxl")
    pd.testing.assert_frame_equal(sheet, pd.read_csv("t.csv"), check_dtype=False)
    modes = [modalage.estimate(modalage.read(name))["mode"].tolist() for name in ["t.csv", "t.xlsx"]]
    assert modes[0] == pytest.approx(modes[1])


def test_rows_are_never_dropped_to_fit_a_sheet():
    half = pd.DataFrame({"age": range(1_048_576 // 2)})
    with pytest.raises(InputError, match="more than a sheet holds"):
        output.write_table([half, half], Path("a.xlsx"))
    assert os.listdir() == ["a.csv"]


def test_the_cells_of_a_workbook_are_not_held_in_memory():
    rows = pd.DataFrame({name: range(2_000) for name in "abcdefghij"}) / 7
    output.write_table(rows.head(), Path("a.xlsx"))  # so that imports do not count
    tracemalloc.start()
    output.write_table([rows[:1_000], rows[1_000:]], Path("a.xlsx"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * output.BYTES_AT_ONCE  # holding them takes 5 MB
    pd.testing.assert_frame_equal(pd.read_excel("a.xlsx", engine="calamine"), rows)


@pytest.mark.parametrize("sheets", [["Sheet1"], ["modalage", "My notes"]])
def test_a_workbook_with_other_sheets_is_refused_before_the_work(sheets):
    with pd.ExcelWriter("mine.xlsx") as book:
        for name in sheets:
            pd.DataFrame({"kept": [1]}).to_excel(book, sheet_name=name)
    before = Path("mine.xlsx").read_bytes()
    with pytest.raises(InputError, match=rf"would be lost \('{sheets[-1]}'\)"):
        run("estimate", "missing.csv", "--output", "mine.xlsx")
    with pytest.raises(InputError, match="would be lost"):
        output.write_table(pd.DataFrame({"mode": [85]}), Path("mine.xlsx"))
    assert Path("mine.xlsx").read_bytes() == before


def test_our_own_workbook_is_replaced_but_not_one_that_cannot_be_opened():
    Path("ours.xlsx").touch()
    for mode in [85, 86]:
        output.check_output(Path("ours.xlsx"), [])
        output.write_table(pd.DataFrame({"mode": [mode]}), Path("ours.xlsx"))
    assert pd.read_excel("ours.xlsx", engine="openpyxl")["mode"].tolist() == [86]
    Path("a.csv").rename("locked.xlsx")
    with pytest.raises(InputError, match="locked or damaged"):
        output.check_output(Path("locked.xlsx"), [])


@pytest.mark.parametrize(
    ("command", "name"),
    [("estimate", name) for name in ["a.xls", "a.ODS", "a.json", "a.csv.gz", "a.html"]]
    + [("report", name) for name in ["a.xlsx", "a.pdf", "a.csv"]],
)
def test_a_name_never_promises_another_format(command, name):
    with pytest.raises(InputError, match="would not be a real .* end the name in"):
        run(command, "missing.csv", "--output", name)


@pytest.mark.parametrize(("name", "marked"), [("Québec", True), ("Ohio", False)])
def test_a_csv_has_the_byte_order_mark_if_any_part_needs_it(name, marked):
    rows = modalage.load_sample().select(years=2010).to_frame()
    output.write_table([rows, rows.assign(population=name)], Path("t.csv"))
    assert Path("t.csv").read_bytes().startswith(codecs.BOM_UTF8) == marked
    assert set(modalage.read("t.csv").labels["population"]) == {"DNK", name}
    assert output.as_csv(rows.assign(population=name)).startswith(codecs.BOM_UTF8) == marked
    assert run("estimate", "t.csv").stdout_bytes.startswith(b"population,")
