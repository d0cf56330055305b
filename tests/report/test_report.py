"""`modalage report`, from the command line to the browser."""

import csv
import html
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import modalage
from modalage.cli.tables import report as command
from modalage.compendium.simulation import TwoPeaks, expected_counts, regroup
from modalage.estimators.registry import methods
from modalage.report.advice import recommended

NAMES = ["<script>alert(1)</script>", "=1+1", "$a^$ 東京"]
MEN = modalage.load_sample().select(sex="male", years=(2005, 2010))
EXACT = modalage.Gompertz(85, 0.1)


def report(folder, source, options=""):
    """The words of the report on a file, or on rows that are first written to one."""
    if isinstance(source, pd.DataFrame):
        source.to_csv(folder / "data.csv", index=False)
        source = folder / "data.csv"
    arguments = [str(source), *options.split(), "--output", str(folder / "report.html")]
    done = CliRunner().invoke(command, arguments, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    page = (folder / "report.html").read_text("utf-8")
    return html.unescape(re.sub(r"(<[^>]*>\s*)+", " ", page.split("<main>")[1]))


def shown(fit):
    return "{:.2f} ({:.2f} to {:.2f})".format(*(np.ravel(v)[-1] for v in (fit.mode, *fit.interval())))


@pytest.fixture(scope="module")
def odd_names(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    rows = pd.concat([MEN.to_frame().assign(population=name) for name in NAMES])
    return report(folder, rows), folder / "report.html"


def test_the_report_holds_the_estimates_and_how_they_were_made(odd_names):
    words, page = odd_names[0], odd_names[1].read_text("utf-8")
    fit = modalage.fit(MEN.select(years=2010))
    assert shown(fit) in words and f"rests on {fit.to_frame()['deaths'].item():,.0f} deaths" in words
    assert all(f"<td>{method}</td>" in page for method in methods())
    assert all(method.citation.split()[0] + ", " in words for method in methods().values())
    assert "<script" not in page and "http:" not in page


def test_a_phone_shows_the_headline_and_names_stay_text(odd_names, open_page):
    page = open_page(odd_names[1], width=360)
    headline = page.locator("table").first
    assert headline.locator("td:first-child").all_inner_texts() == NAMES
    assert headline.evaluate("table => table.parentElement.scrollWidth") <= 360 - 2 * 16
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 6
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    with page.expect_download() as download:
        page.click("a[download]")
    rows = csv.DictReader(Path(download.value.path()).read_text("utf-8-sig").splitlines())
    assert {row["population"] for row in rows} == {NAMES[0], "'=1+1", NAMES[2]}


@pytest.mark.parametrize(
    ("deaths", "width", "open_age", "method"),
    [
        (500, 1, 110, "calibrated"),
        (10_000, 1, 110, "calibrated"),
        (50_000, 1, 100, "pspline"),
        (50_000, 1, 90, "calibrated"),
        (50_000, 5, 100, "calibrated"),
    ],
)
def test_the_recommended_method(deaths, width, open_age, method):
    counts = regroup(expected_counts(EXACT, deaths), width, open_age)
    assert recommended(counts, {}) == method
    assert recommended(counts, {"lambdas": 10}) == recommended(counts, {"ages": (0, 99)}) == "pspline"


def test_a_town_gets_calibrated_its_labels_and_its_flagged_years(tmp_path):
    rows = modalage.load_sample().select(years=(2005, 2010)).to_frame()
    rows[["deaths", "exposure"]] *= np.where(rows["year"].isin([2007]), 0.2, 0.02)[:, None]
    rows = pd.concat([rows.assign(education=level) for level in ["high", "low"]])
    words = report(tmp_path, rows, "--level 0.9 --by education")
    assert "by the method calibrated" in words and "Education Year M (90% interval)" in words
    assert "Denmark: men, low: 2005-2006, 2008-2010" in words and "--pool 5" in words
    assert words.count("The gap in M in 2010") == 2 and "95% interval)" not in words


def test_a_table_unlike_the_prior_gets_the_pspline(tmp_path):
    assert "by the method pspline" in report(tmp_path, expected_counts(TwoPeaks(), 10_000).to_frame())


def test_every_option_reaches_the_fit(tmp_path):
    options = "--population DNK --sex male --years 2000:2008 --ages 30:95 --method pspline2d --age-at start"
    words = report(tmp_path, "sample", f"{options} --lambda 10,500 --min-deaths 200 --mode-from 50")
    men = modalage.load_sample().select(sex="male", years=(2000, 2008))
    fit = modalage.fit(men, "pspline2d", ages=(30, 95), age_at="start", lambdas=(10, 500), min_deaths=200)
    assert words.count(shown(fit)) >= 2 and "from age 50 on" in words


def test_pooled_years(tmp_path):
    words = report(tmp_path, MEN.to_frame(), "--pool 3")
    assert f"2008-2010 {shown(modalage.fit(MEN.pool_years(3)))}" in words


def test_a_life_table_is_told_why_it_has_no_interval(tmp_path):
    table = modalage.life_table(expected_counts(TwoPeaks(), 100_000), old_age="raw").to_frame()
    words = report(tmp_path, table[["age", "dx"]].round(3))
    assert "no interval, because a life table" in words and "typically off by" in words
    assert "rival-peak (2 of 2 estimates). M could jump" in words
    assert " ddt " in words and "pspline" not in words and "% interval" not in words


def test_a_note_names_the_file_but_not_its_folder(tmp_path):
    rows = MEN.select(years=2010).to_frame().assign(population="Århus")
    rows.to_csv(tmp_path / "town.csv", index=False, encoding="cp1252")
    with pytest.warns(modalage.DataWarning, match="not UTF-8"):
        words = report(tmp_path, tmp_path / "town.csv")
    assert "Note on the data: town.csv" in words and tmp_path.name not in words


def test_bad_input_leaves_an_earlier_report_whole(tmp_path):
    (tmp_path / "report.html").write_text("earlier")
    (tmp_path / "bad.csv").write_text("age,deaths,exposure\n60,5,100\n61,-3,100\n62,4,100\n")
    arguments = [sys.executable, "-m", "modalage", "report", "bad.csv", "--output", "report.html"]
    done = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2 and "bad.csv, line 3" in done.stderr and "negative" in done.stderr
    assert (tmp_path / "report.html").read_text() == "earlier"
