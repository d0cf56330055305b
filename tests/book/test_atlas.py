"""The atlas: its stored table, and its chart in a browser with no network."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hands import HANDS, press, slide, swipe
from matplotlib.colors import rgb_to_hsv, to_rgba_array
from playwright.sync_api import expect

from modalage.data.populations import NAMES

STORED = Path(__file__).parents[2] / "figures/support-beyond-atlas.csv"


def test_the_stored_atlas_has_every_population_and_explains_its_gaps():
    atlas = pd.read_csv(STORED)
    assert set(atlas["population"]) == set(NAMES)
    assert (atlas["name"] == atlas["population"].map(NAMES)).all()
    assert not atlas.duplicated(["population", "sex", "year"]).any()
    complete = atlas.drop(columns="flags").notna().all(axis=1)
    assert atlas.loc[~complete, "flags"].notna().all()
    assert atlas[complete].eval("mode_low <= mode <= mode_high").all()
    assert STORED.stat().st_size < 900_000


@pytest.fixture
def atlas(built_book, open_page):
    def chart(width=1280):
        found = open_page(built_book / "beyond/atlas.html", width).locator("modalage-chart")
        expect(found.locator(".line")).to_have_count(3)
        return found

    return chart


def readings(chart, name):
    return chart.locator("tr", has_text=name).locator("td").all_inner_texts()[1:]


@HANDS
def test_a_reader_picks_a_population_a_measure_and_a_year(built_book, atlas, hand, width):
    chart = atlas(width)
    belgium = pd.read_csv(built_book / "figures" / STORED.name).query("name == 'Belgium'")
    assert chart.locator("td:first-child").all_inner_texts() == ["France", "Japan", "United States"]
    press(chart.get_by_text("Add a population"), hand)
    press(chart.get_by_role("button", name="Clear all"), hand)
    press(chart.get_by_label("Belgium"), hand)
    expect(chart.locator(".line")).to_have_count(1)
    chart.get_by_label("Sex").select_option("each")
    expect(chart.locator(".line")).to_have_count(2)
    women = chart.locator(".line").first.get_attribute("d")
    assert women.count("M") == 2  # no data for 1914 to 1918

    cursor = chart.get_by_label("Year to read off")
    before = cursor.input_value()
    slide(cursor, hand, -1)
    assert cursor.input_value() < before
    rows = belgium[belgium["year"] == int(cursor.input_value())]
    told = [f"{row.mode:.2f} ({row.mode_low:.2f} to {row.mode_high:.2f})" for row in rows.itertuples()]
    assert [" ".join(cell.split()[:4]) for cell in readings(chart, "Belgium")] == told
    fit = "cells => cells.every(one => one.scrollWidth <= one.clientWidth)"
    assert chart.locator("td").evaluate_all(fit)

    measure = chart.get_by_label("Measure")
    measure.press("End") if hand == "keyboard" else measure.select_option("e0")
    assert [float(cell.split()[0]) for cell in readings(chart, "Belgium")] == rows["e0"].tolist()
    assert chart.locator(".band").count() == 0  # the intervals belong to M


@pytest.mark.parametrize(("hand", "width"), [("mouse", 1280), ("touch", 375)])
def test_the_list_scrolls_and_a_year_can_be_pointed_at(atlas, hand, width):
    chart = atlas(width)
    press(chart.get_by_text("Add a population"), hand)
    names = chart.locator(".list")
    if hand == "touch":
        swipe(names, 0, -100)
    else:
        names.hover()
        chart.page.mouse.wheel(0, 100)
    chart.page.wait_for_function("list => list.scrollTop > 50", arg=names.element_handle())
    chart.get_by_label("From").fill("1990")
    chart.get_by_label("to", exact=True).fill("2010")
    press(chart.get_by_role("img").first.get_by_text("2000"), hand)
    expect(chart.locator("output")).to_have_text("Values in 2000")


def looks(chart):
    """The colour and the dashes of each entry of the legend."""
    paths = chart.locator(".legend path").all()
    return [(path.get_attribute("stroke"), path.get_attribute("stroke-dasharray")) for path in paths]


def test_no_two_populations_look_alike(atlas):
    chart = atlas()
    first = looks(chart)
    chart.get_by_text("Add a population").click()
    chart.get_by_label("Sweden").check()  # whose own colour is a second blue
    assert looks(chart)[:3] == first
    chart.get_by_role("button", name="Show all").click()
    everyone = looks(chart)
    assert len(set(everyone)) == len(NAMES)
    colours = rgb_to_hsv(to_rgba_array([colour for colour, _ in everyone])[:, :3])
    hues = sorted({360 * hue for hue, saturation, _ in colours if saturation > 0})
    assert np.diff([*hues, hues[0] + 360]).min() > 20

    chart.get_by_role("button", name="Sweden").click()
    clear = chart.locator("g[opacity='1'] .line")
    assert clear.count() == 1 and clear.get_attribute("stroke") == everyone[3][0]


def view(chart):
    """All that the chart shows."""
    expect(chart.locator(".line").first).to_be_attached()
    lines = [line.get_attribute("d") for line in chart.locator(".line").all()]
    controls = chart.locator("select, input:not([type=checkbox])").all()
    values = [control.input_value() for control in controls]
    return lines, looks(chart), values, chart.locator("table").inner_text()


@pytest.mark.long
def test_a_view_survives_a_new_tab_and_going_back(built_book, atlas):
    chart = atlas()
    page = chart.page
    opening = view(chart)
    chart.get_by_text("Add a population").click()
    chart.get_by_label("France", exact=True).uncheck()
    for name in ["Sweden", "Chile"]:
        chart.get_by_label(name).check()
    chart.get_by_label("Measure").select_option("e0")
    chart.get_by_label("Sex").select_option("male")
    chart.get_by_label("From").fill("1995")
    chart.get_by_label("to", exact=True).fill("2015")
    chart.get_by_label("Year to read off").press("ArrowLeft")
    chosen = view(chart)
    assert chosen != opening and "populations=JPN,USA,SWE,CHL" in page.url

    tab = page.context.new_page()
    tab.set_viewport_size(page.viewport_size)
    tab.goto(page.url)
    assert view(tab.locator("modalage-chart")) == chosen

    page.goto((built_book / "course/glossary.html").as_uri())
    page.go_back()
    assert view(chart) == chosen

    page.locator("a.headerlink[href='#the-record']").dispatch_event("click")
    chart.get_by_label("Sex").select_option("female")
    assert page.url.endswith("#the-record")
    page.go_back()
    expect(chart.get_by_label("Sex")).to_have_value("male")
    assert view(chart) == chosen


def test_what_cannot_be_drawn_gets_a_word(atlas):
    chart = atlas()
    warning = chart.get_by_role("alert")
    chart.get_by_label("From").fill("2010")
    chart.get_by_label("to", exact=True).fill("1990")
    expect(warning).to_contain_text("2010, must come before the last, 1990")
    chart.get_by_label("From").fill("19")
    expect(warning).to_contain_text("Give two years between")
    chart.get_by_label("From").fill("1980")
    expect(chart.locator(".warning")).to_be_empty()

    address = chart.page.url.partition("?")[0]
    chart.page.goto(f"{address}?populations=JPN,<b>Oz&measure=height")
    expect(warning).to_contain_text("does not have: <b>Oz, height.")
    expect(chart.locator(".legend")).to_have_text("Japan")


@pytest.mark.parametrize("width", [1280, 375])
def test_the_legend_stays_on_the_screen_with_the_last_panel(atlas, width):
    chart = atlas(width)
    chart.page.set_viewport_size({"width": width, "height": 600})
    chart.get_by_label("Sex").select_option("each")
    chart.get_by_text("Add a population").click()
    chart.get_by_role("button", name="Show all").click()
    last = chart.get_by_role("img").last
    last.evaluate("node => node.scrollIntoView({block: 'end', behavior: 'instant'})")
    expect(chart.locator(".legend")).to_be_in_viewport(ratio=0.99)
    legend = chart.locator(".legend").bounding_box()
    assert legend["y"] + legend["height"] <= last.bounding_box()["y"]
