"""The commands, as a user runs them."""

import io
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from command_line import run, table

import modalage

MODALAGE = Path(sys.executable).with_name("modalage")


@pytest.fixture(scope="module")
def two_populations(tmp_path_factory):
    rows, path = modalage.load_sample().select(years=(2008, 2012)).to_frame(), tmp_path_factory.mktemp("in")
    pd.concat([rows, rows.assign(population="B")]).to_csv(path / "two.csv", index=False)
    return path / "two.csv"


@pytest.fixture
def counts_file(tmp_path):
    cells = modalage.load_sample().select(sex="female", years=2010).to_frame().assign(population="=1+1")
    cells["age"] = cells["age"].astype(str).replace("99", "99+")
    cells[["population", "sex", "year", "age", "deaths", "exposure"]].to_csv(
        tmp_path / "mine.csv", index=False
    )
    return tmp_path / "mine.csv"


def test_help_loads_nothing_heavy():
    heavy = "{'numpy', 'pandas', 'matplotlib', 'papermill', 'psutil', 'requests'}"
    code = f"import sys, modalage.cli; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
    listed = run("--help").stdout
    assert all(name in listed for name in ["build", "estimate", "report", "download"])


def test_each_command_has_a_whole_summary_of_its_own():
    lines = run("--help").stdout.split("Commands:\n")[1].splitlines()
    summaries = [line.split(maxsplit=1)[1] for line in lines]
    assert len(set(summaries)) == len(summaries) > 10
    assert [one for one in summaries if one.endswith("...")] == []


@pytest.mark.parametrize(
    ("option", "keyword"),
    [
        ("--population B", {"population": "B"}),
        ("--sex male", {"sex": "male"}),
        ("--years 2009:2010", {"years": (2009, 2010)}),
        ("--ages 30:95", {"ages": (30, 95)}),
        ("--method ddt,gompertz", {"methods": ["ddt", "gompertz"]}),
        ("--age-at start", {"age_at": "start"}),
        ("--lambda 50", {"lambdas": 50}),
        ("--min-deaths 300", {"min_deaths": 300}),
        ("--mode-from 92", {"mode_from": 92}),
        ("--level 0.8", {"level": 0.8}),
        ("--pool 2", {"pool": 2}),
        ("--cohorts", {"cohorts": True}),
        ("--measures gini,sd", {"measures": ["gini", "sd"]}),
    ],
)
def test_each_option_does_what_its_keyword_does(two_populations, with_no_option, option, keyword):
    printed = table(f"estimate {option}", two_populations)
    with_it = modalage.estimate(modalage.read(two_populations), **keyword)
    assert as_text(printed) == as_text(with_it) != as_text(with_no_option)


def as_text(rows):
    return pd.read_csv(io.StringIO(rows.to_csv(index=False))).round(6).to_csv()


@pytest.fixture(scope="module")
def with_no_option(two_populations):
    return modalage.estimate(modalage.read(two_populations))


@pytest.mark.parametrize("command", ["estimate", "curves", "lifetable"])
@pytest.mark.parametrize(
    ("typed", "years"),
    [("1990,2010", [1990, 2010]), ("2010,1990:1991", [1990, 1991, 2010]), ("latest", [2012])],
)
def test_a_list_of_years_or_the_latest(command, typed, years):
    printed = table(f"{command} sample --sex male --years {typed}")
    assert printed["year"].unique().tolist() == years


@pytest.mark.parametrize("command", ["estimate", "lifetable"])
def test_a_population_without_the_year_is_named(tmp_path, command):
    rows = modalage.load_sample().select(sex="male", years=(2011, 2012)).to_frame()
    late = rows.query("year == 2011").assign(population="Late")
    pd.concat([rows, late]).to_csv(tmp_path / "a.csv", index=False)
    assert "Late" in run(f"{command} --years 2012", tmp_path / "a.csv").stderr
    latest = table(f"{command} --years latest", tmp_path / "a.csv")
    assert latest.groupby("population")["year"].unique().tolist() == [[2012], [2011]]


def test_an_encoding(tmp_path):
    rows = modalage.load_sample().select(sex="male", years=2012).to_frame()
    rows.assign(population="Łódź").to_csv(tmp_path / "a.csv", index=False, encoding="cp1250")
    assert table("estimate --encoding cp1250", tmp_path / "a.csv")["population"][0] == "Łódź"


def test_a_console_that_lacks_a_script_gets_no_traceback(tmp_path):
    rows = modalage.load_sample().select(years=2010).to_frame()
    rows.assign(population="東京").to_csv(tmp_path / "a.csv", index=False)
    said = subprocess.check_output(
        [MODALAGE, "inspect", tmp_path / "a.csv"],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
    )
    assert rb"population: \u6771\u4eac" in said


def test_curves():
    printed = table("curves", "sample", "--years", "2010", "--level", "0.5")
    expected = modalage.curves(modalage.load_sample(), years=2010, level=0.5)
    assert printed["density_low"].tolist() == pytest.approx(expected["density_low"].tolist())


def test_a_life_table_does_not_depend_on_which_sexes_are_printed():
    both = table("lifetable", "sample", "--years", "2010")
    assert " ".join(both) == "population sex year last_year age n mx qx ax lx dx Lx Tx ex"
    assert both["sex"].unique().tolist() == ["female", "male"]
    men = table("lifetable", "sample", "--years", "2010", "--sex", "male")
    assert men["ex"].tolist() == both.query("sex == 'male'")["ex"].tolist()
    total = table("lifetable", "sample", "--years", "2010", "--sex", "total")
    assert men["ex"][0] < total["ex"][0] < both["ex"][0]


def test_a_formula_stays_text(counts_file, tmp_path):
    assert run("estimate", counts_file, "--output", tmp_path / "out.csv").stdout == ""
    assert pd.read_csv(tmp_path / "out.csv")["population"].tolist() == ["'=1+1"]


def test_an_input_is_never_overwritten(counts_file, tmp_path):
    before = counts_file.read_bytes()
    (tmp_path / "link.csv").symlink_to(counts_file)
    for source, output in [(counts_file, tmp_path / "link.csv"), (tmp_path, counts_file)]:
        assert "overwrite an input" in run("estimate", source, "--output", output, status=2).stderr
    assert counts_file.read_bytes() == before


def test_a_closed_pipe_is_no_error():
    process = subprocess.Popen(
        [MODALAGE, "lifetable", "sample"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    )
    assert process.stdout.readline().startswith(b"population")
    process.stdout.close()
    assert b"Error" not in process.stderr.read()
    assert process.wait() == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("estimate nowhere.csv", "nowhere.csv"),
        ("estimate sample --years 2000-2010", "FIRST[:LAST]"),
        ("estimate sample --years 1990,2010:2000", "FIRST[:LAST]"),
        ("estimate sample --years 1800", "1974-2012"),
        ("estimate sample --method spline", "pspline"),
        ("estimate sample --lambda 1,2,3", "L[,L]"),
        ("estimate sample --columns age", "NAME=YOURS"),
        ("lifetable sample --sex women", "female"),
    ],
)
def test_bad_input_exits_2_with_its_cause(arguments, message):
    done = run(arguments, status=2)
    assert message in done.stderr and done.stdout == ""


def test_an_output_that_cannot_be_written(counts_file):
    said = run("lifetable", "sample", "--years", "2010", "--output", counts_file / "out.csv", status=2).stderr
    assert "mine.csv" in said
