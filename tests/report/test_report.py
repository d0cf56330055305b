"""`modalage report`, from the command line to the browser."""

import base64
import csv
import html
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from command_line import run

import modalage
from modalage.compendium.simulation import TwoPeaks, expected_counts
from modalage.estimators.contract import Estimate, Method
from modalage.estimators.methods import METHODS
from modalage.report import report_html

NAMES = ["<script>alert(1)</script>", "=1+1", "$a^$ 東京"]
MEN = modalage.load_sample().select(sex="male", years=(2005, 2010))
MEN_2010 = MEN.select(years=2010)


def words_of(page):
    text = re.sub(r"(<[^>]*>|\s)+", " ", page.split("<main>")[1])
    return html.unescape(text)


def report(folder, source, options=""):
    """The words of the report on a file, or on rows that are first written to one."""
    if isinstance(source, pd.DataFrame):
        source.to_csv(folder / "data.csv", index=False)
        source = folder / "data.csv"
    run(f"report {options}", source, "--output", folder / "report.html")
    return words_of((folder / "report.html").read_text("utf-8"))


def shown(fit):
    last = [np.ravel(values)[-1] for values in (fit.mode, *fit.interval())]
    return "{:.2f} ({:.2f} to {:.2f})".format(*last)


def test_the_report_holds_the_estimates_and_how_they_were_made():
    page = report_html(MEN)
    words = words_of(page)
    fit = modalage.fit(MEN)
    assert shown(fit) in words
    assert f"rests on {fit.to_frame()['deaths'].iloc[-1]:,.0f} deaths" in words
    assert all(f">{method}</td>" in page for method in METHODS)
    assert all(one.citation.split()[0] + ", " in words for one in METHODS.values())
    assert "<script" not in page and "http:" not in page


@pytest.mark.long
def test_a_phone_shows_every_panel_and_names_stay_text(tmp_path, open_page):
    rows = MEN.select(years=(2009, 2010)).to_frame()
    report(tmp_path, pd.concat(rows.assign(population=name) for name in NAMES))
    page = open_page(tmp_path / "report.html", width=360)
    headline = page.locator("table").first
    assert headline.locator("td:first-child").all_inner_texts() == NAMES
    assert headline.evaluate("table => table.parentElement.scrollWidth") <= 360 - 2 * 16
    boxes = [image.bounding_box() for image in page.locator("img").all()]
    assert len(boxes) == 5 * len(NAMES)
    assert all(300 < box["width"] <= 360 - box["x"] for box in boxes)
    assert page.evaluate("[...document.images].every(one => one.naturalWidth > 0)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    with page.expect_download() as download:
        page.click("a[download]")
    lines = Path(download.value.path()).read_text("utf-8-sig").splitlines()
    names = {row["population"] for row in csv.DictReader(lines)}
    assert names == {NAMES[0], "'=1+1", NAMES[2]}


@pytest.mark.parametrize("deaths", [49, 200_000])
def test_the_method_and_the_only_error_quoted_are_those_of_estimate(deaths):
    counts = expected_counts(modalage.Gompertz(85, 0.1), deaths)
    row = modalage.estimate(counts).iloc[0]
    words = words_of(report_html(counts))
    assert f"by the method {row['method']}, which suits" in words
    said = words[words.index(f"is {row['mode']:.2f}") : words.index("Death rates")]
    figures = [f"{row[name]:.2f}" for name in ["mode", "mode_low", "mode_high"]]
    assert re.findall(r"\d+\.\d+", said) == figures


@pytest.mark.long
def test_a_town_gets_its_labels_and_its_flagged_years(tmp_path):
    rows = modalage.load_sample().select(years=(2005, 2010)).to_frame()
    rows[["deaths", "exposure"]] *= np.where(rows["year"] == 2007, 0.2, 0.02)[:, None]
    rows = pd.concat([rows.assign(education=level) for level in ["high", "low"]])
    words = report(tmp_path, rows, "--level 0.9 --by education")
    assert "Education Year M (90% interval)" in words
    assert "Denmark: men, low: 2005-2006, 2008-2010" in words and "--pool 5" in words
    assert words.count("The gap in M in 2010") == 2 and "95% interval" not in words


def test_the_gap_between_the_sexes_is_that_of_difference():
    danes = modalage.load_sample().select(years=(2011, 2012))
    gap = modalage.difference(danes, between={"sex": ("female", "male")}, years=2012)
    said = "The gap in M in 2012 is {mode:.2f} ({mode_low:.2f} to {mode_high:.2f})"
    assert said.format(**gap.iloc[0]) in words_of(report_html(danes))


@pytest.mark.parametrize("covariance", [None, np.eye(1)])
def test_a_new_method_is_credited_only_with_its_own_interval(monkeypatch, covariance):
    def hazard(x, theta):
        return 0.1 * np.exp(0.1 * (x - theta[0]))

    def estimator(table, options):
        return Estimate(hazard, np.array([85.0]), covariance)

    monkeypatch.setitem(METHODS, "new", Method("new", "law", "", "", estimator))
    words = words_of(report_html(MEN_2010, methods="new"))
    assert ("covariance of the method's" in words) == (covariance is not None)
    assert "overdispersion" not in words and "its flags give" not in words


def test_every_option_reaches_the_fit(tmp_path):
    words = report(
        tmp_path,
        "sample",
        "--population DNK --sex male --years 2000:2008 --ages 30:95 --age-at start "
        "--method pspline2d --lambda 10,500 --min-deaths 200 --mode-from 50",
    )
    men = modalage.load_sample().select(sex="male", years=(2000, 2008))
    options = {"ages": (30, 95), "age_at": "start", "lambdas": (10, 500)}
    fit = modalage.fit(men, "pspline2d", min_deaths=200, **options)
    assert words.count(shown(fit)) >= 2
    assert "from age 50 on" in words and "ages 30 to 95" in words


def test_the_year_left_over_from_pooling_is_not_the_headline():
    words = words_of(report_html(MEN, pool=5, methods="pspline"))
    full = modalage.fit(MEN.select(years=(2005, 2009)).pool_years(), "pspline")
    assert f"DNK male 2005-2009 {shown(full)}" in words and "M in 2010" not in words
    assert "pooled over periods of 5 years. These periods are shorter: 2010." in words


@pytest.mark.long
def test_districts_fitted_together_are_drawn_as_they_are_listed():
    towns = pd.concat(
        expected_counts(modalage.Gompertz(mode, 0.1), 200).to_frame().assign(population=name)
        for name, mode in {"A": 84, "B": 85, "C": 86}.items()
    )
    counts = modalage.read(towns)
    page = report_html(counts, together="population")
    images = re.findall(r"svg\+xml;base64,([^\"]*)", page)
    drawn = re.findall(r"M = ([\d.]+)", "".join(base64.b64decode(one).decode() for one in images))
    modes = modalage.estimate(counts, together="population")["mode"]
    alone = modalage.estimate(counts)["mode"]
    assert drawn == [f"{mode:.1f}" for mode in modes] != [f"{mode:.1f}" for mode in alone]
    assert "differ only in population were fitted together" in page


def test_a_life_table_is_told_why_it_has_no_interval(tmp_path):
    counts = expected_counts(TwoPeaks(), 100_000)
    table = modalage.life_table(counts, old_age="raw").to_frame()
    words = report(tmp_path, table[["age", "dx"]].round(3))
    assert "no interval, because a life table" in words and "it is noisy" in words
    assert re.search(r"rival-peak \(\d of \d estimates\). M could jump", words)
    assert " ddt " in words and " gompertz " not in words


def test_a_note_names_the_file_but_not_its_folder(tmp_path):
    rows = MEN_2010.to_frame()
    rows.loc[50, "deaths"] = np.nan
    rows.assign(population="Århus").to_csv(tmp_path / "town.csv", encoding="cp1252", index=False)
    done = run("report", tmp_path / "town.csv", "--output", tmp_path / "a.html")
    words = words_of((tmp_path / "a.html").read_text("utf-8"))
    assert done.stderr.count("left out 1 cell") == words.count("left out 1 cell") == 1
    assert "Note on the data: town.csv" in words and tmp_path.name not in words


def test_bad_input_leaves_an_earlier_report_whole(tmp_path):
    (tmp_path / "report.html").write_text("earlier")
    bad = tmp_path / "bad.csv"
    bad.write_text("age,deaths,exposure\n60,5,100\n61,-3,100\n62,4,100\n")
    said = run("report", bad, "--output", tmp_path / "report.html", status=2).stderr
    assert "bad.csv, line 3" in said and "negative" in said
    assert (tmp_path / "report.html").read_text() == "earlier"


def test_the_methods_that_are_only_compared_add_no_note():
    page = report_html(modalage.load_sample().select(sex="female", years=2010, ages=(0, 95)))
    assert "kannisto" in page and "Note on the data" not in page
