"""Every page of the built book, from file:// and with no network."""

import re
from pathlib import Path

import pytest
import yaml
from hands import HANDS, press, swipe
from playwright.sync_api import expect

TOC = yaml.safe_load((Path(__file__).parents[2] / "book/_toc.yml").read_text())
DESKTOP, PHONE = 1280, 375

pytestmark = pytest.mark.long

FAULTS = r"""() => {
    const all = selector => [...document.querySelectorAll(`article ${selector}`)];
    const faulty = (selector, isFaulty) => all(selector).filter(isFaulty).map(
        node => `${selector}: ${node.id || node.src || node.textContent}`);
    const prose = document.querySelector("article").cloneNode(true);
    const notProse = "pre, code, script, style, .math, .interactive";
    prose.querySelectorAll(notProse).forEach(node => node.remove());
    return [
        ...faulty(".math", node => !node.querySelector("mjx-container")),
        ...faulty(":is(mjx-merror, mjx-mtext[style*='red'])", () => true),
        ...faulty("img", node => !node.naturalWidth || !node.alt),
        ...faulty("modalage-chart", node => !node.shadowRoot),
        ...faulty("figure:not(.gallery *)", node => !node.querySelector(".enlarge")),
        ...(prose.textContent.match(/.{0,30}(\$|\{\{ ).{0,30}/gm) || []),
    ];
}"""
OPEN_FOLDS = "document.querySelectorAll('article details').forEach(d => d.open = true)"
REDRAWN = "new Promise(ok => requestAnimationFrame(() => requestAnimationFrame(ok)))"

# Each line of code that takes more than one line of the page.
WRAPPED = r"""() => [...document.querySelectorAll("article .highlight pre")].flatMap(block => {
    const { font, paddingLeft } = getComputedStyle(block);
    const room = block.clientWidth - 2 * parseFloat(paddingLeft);
    const pen = document.createElement("canvas").getContext("2d");
    pen.font = font;
    const lines = block.textContent.split("\n");
    return lines.filter(line => pen.measureText(line).width > room);
})"""


def pages(entry):
    if isinstance(entry, dict):
        yield from (Path(entry[key]).with_suffix("").as_posix() for key in ("root", "file") if key in entry)
        entry = list(entry.values())
    if isinstance(entry, list):
        for item in entry:
            yield from pages(item)


@pytest.mark.parametrize("name", list(pages(TOC)))
def test_a_page_is_whole_and_fits_the_screen(built_book, open_page, name):
    page = open_page(built_book / f"{name}.html", DESKTOP)
    assert page.evaluate(FAULTS) == []
    page.evaluate(OPEN_FOLDS)
    assert page.evaluate(WRAPPED) == []
    for width in (DESKTOP, PHONE):
        page.set_viewport_size({"width": width, "height": 900})
        page.evaluate(REDRAWN)
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_the_menu_opens_on_a_phone(built_book, open_page):
    page = open_page(built_book / "index.html", PHONE)
    page.locator("button.primary-toggle:visible").click()
    page.wait_for_selector("dialog[open] .bd-links")
    page.locator(".bd-links a:visible").nth(1).click()
    page.wait_for_url(lambda url: url != (built_book / "index.html").as_uri())
    assert page.locator("article h1").first.is_visible()


def test_the_sidebar_does_not_repeat_a_papers_name(built_book, open_page):
    page = open_page(built_book / "index.html")
    parts, links = (page.locator(f".bd-links {one}").all_text_contents() for one in (".caption-text", "a"))
    papers = [part for part in parts if "(20" in part]
    assert len(papers) == 5 and not [link for link in links for paper in papers if paper[:12] in link]


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_a_figure_gets_the_whole_column_of_a_phone(built_book, open_page, theme):
    page = open_page(built_book / "horiuchi2013/gender-gap.html", 390)
    page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)
    drawn = "images => images.map(image => image.width)"
    assert set(page.locator("article figure img").evaluate_all(drawn)) == {358}


def test_no_line_starts_with_the_stop_after_a_formula(built_book, open_page):
    page = open_page(built_book / "horiuchi2013/laws.html")
    parted = """formulas => formulas.filter(formula => {
        if (!/^[.,;:]/.test(formula.nextSibling?.data ?? "")) return false;
        const stop = new Range();
        stop.setStart(formula.nextSibling, 0);
        stop.setEnd(formula.nextSibling, 1);
        const end = formula.querySelector("mjx-container").getBoundingClientRect().right;
        return stop.getBoundingClientRect().right < end;
    }).length"""
    for width in range(360, 420, 6):
        page.set_viewport_size({"width": width, "height": 900})
        assert page.locator("article p span.math").evaluate_all(parted) == 0, width


@HANDS
def test_a_figure_is_enlarged_and_closed(built_book, open_page, hand, width):
    page = open_page(built_book / "horiuchi2013/gender-gap.html", width)
    figure, dialog = page.locator("#horiuchi2013-fig5 button.enlarge"), page.get_by_role("dialog")
    press(figure, hand)
    large = dialog.locator("img")
    assert large.get_attribute("src").endswith("horiuchi2013-fig5.svg")
    assert large.bounding_box()["width"] > max(1.25 * figure.bounding_box()["width"], 720)
    if hand == "touch":
        swipe(dialog, -200)
        page.wait_for_function("document.querySelector('dialog.enlarged').scrollLeft > 100")
    press(dialog.get_by_role("button", name="Close"), hand)
    expect(dialog).to_have_count(0)
    expect(figure).to_be_focused()


@HANDS
def test_a_gallery_card_leads_to_its_chapter(built_book, open_page, hand, width):
    page = open_page(built_book / "gallery.html", width)
    assert page.locator(".gallery .sd-card").count() == 46
    assert page.locator(".gallery a[href$='.svg']").count() == 0
    card = page.locator(".sd-card", has=page.locator("img[src$='horiuchi2013-fig5.svg']"))
    press(card.locator("a.reference") if hand == "keyboard" else card, hand)
    page.wait_for_url("**/horiuchi2013/gender-gap.html#horiuchi2013-fig5")


@pytest.mark.parametrize("hand", ["touch", "keyboard"])
def test_a_wide_table_keeps_its_caption_and_row_labels_in_view(built_book, open_page, hand):
    page = open_page(built_book / "canudas2008/countries.html", PHONE)
    table = page.locator("#canudas2008-tab3")
    box, cells = table.locator(".."), table.locator("tbody tr").first.locator("td")
    expect(box).to_have_class(re.compile("wide"))
    before = [cells.nth(column).bounding_box()["x"] for column in range(3)]
    if hand == "touch":
        swipe(table.locator("thead"), -150)
    else:
        box.press("ArrowRight")
    page.wait_for_function("box => box.scrollLeft > 30", arg=box.element_handle())
    country, year, number = (cells.nth(column).bounding_box()["x"] for column in range(3))
    assert [country, year] == pytest.approx(before[:2], abs=1) and number < before[2] - 30
    caption = table.locator("caption").bounding_box()
    assert 0 <= caption["x"] < caption["x"] + caption["width"] <= PHONE


def test_a_formula_says_that_it_scrolls_just_when_it_does(built_book, open_page):
    page = open_page(built_book / "course/life-table.html", PHONE)
    formulas = page.locator("div.math:visible").all()
    formulas.sort(key=lambda one: one.locator("mjx-math").bounding_box()["width"])
    narrow, wide = formulas[0], formulas[-1]
    hint = "node => getComputedStyle(node, '::after').content"
    expect(wide).to_have_class(re.compile("wide"))
    assert "Scroll" in wide.evaluate(hint) and narrow.evaluate(hint) == "none"
    swipe(wide, -100)
    page.wait_for_function("box => box.scrollLeft > 30", arg=wide.element_handle())
    page.set_viewport_size({"width": DESKTOP, "height": 900})
    expect(wide).not_to_have_class(re.compile("wide"))


@pytest.mark.parametrize(
    ("query", "first", "marked"),
    [
        ("Gompertz shift", "canudas2008/gompertz.html", "gompertz"),
        ("gender gaps", "horiuchi2013/gender-gap.html", "gap"),
        ("atlas", "beyond/atlas.html", None),
        ("synthetic cohort", "course/", "cohort"),
        ("horiuchi2013-047", "replication/ledger.html#", "horiuchi2013"),
        ("Quebec", "manual/", "québec"),
    ],
)
def test_search_ranks_by_heading_and_shows_excerpts(built_book, open_page, query, first, marked):
    page = open_page(built_book / "search.html")
    page.locator("main input[name=q]").fill(query)
    page.keyboard.press("Enter")
    result = page.locator("ul.search li").first
    assert result.locator("a").get_attribute("href").startswith(first)
    assert len(result.locator(".context").inner_text()) > 40
    assert not marked or marked in " ".join(page.locator("ul.search mark").all_inner_texts()).lower()


@pytest.mark.parametrize("query", ["<img src=x onerror=qqq>", "(", "the"])
def test_search_says_when_it_finds_nothing(built_book, open_page, query):
    page = open_page(built_book / "search.html")
    page.goto(f"{page.url}?q={query}")
    expect(page.locator("#search-results")).to_have_text("Pages found: 0")
