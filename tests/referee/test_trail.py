"""A referee follows the trail through the built book, in a real browser."""

import csv
import re
from html import unescape
from pathlib import Path
from urllib.parse import urljoin, urlsplit
from urllib.request import url2pathname

import pytest

from modalage.compendium import papers
from modalage.compendium.referee.findings import errata, rule_papers

pytestmark = pytest.mark.long

SHOWN = "#ledger > ul > li:not([hidden])"


def file_of(address):
    return Path(url2pathname(urlsplit(address).path))


def shown(page):
    return page.locator(SHOWN).evaluate_all("items => items.map(item => item.id)")


def follow(link, tab):
    tab.goto(urljoin(link.page.url, link.first.get_attribute("href")))


@pytest.fixture(scope="module")
def main_findings(stored):
    ruled = rule_papers(stored["ledger"]).values()
    return [finding for paper in ruled for finding in paper.findings]


def test_the_first_screen_has_every_papers_verdict(built_book, open_page, stored):
    page = open_page(built_book / "replication/findings.html")
    for key, paper in rule_papers(stored["ledger"]).items():
        verdict = page.locator(f"p#verdict-{key}")
        box = verdict.bounding_box()
        assert box["y"] + box["height"] <= page.viewport_size["height"]
        assert paper.ruling in verdict.locator(".ruling").inner_text()


def test_from_each_finding_to_a_claim_its_exhibit_and_its_csv(built_book, browser, main_findings):
    """A tab for each step and no scripts, since loading takes most of the time."""
    context = browser.new_context(offline=True, java_script_enabled=False, reduced_motion="reduce")
    findings, ledger, chapter = (context.new_page() for _ in range(3))
    findings.goto((built_book / "replication/findings.html").as_uri())
    for finding in main_findings:
        anchor = finding.anchor
        follow(findings.locator(f"li:has(#{anchor}) a[href*='ledger.html#']"), ledger)
        id = ledger.locator(":target").get_attribute("id")
        assert id in finding.claims.index and ledger.locator(f"#{id} a[href$='#{anchor}']").count() == 1
        if not finding.claims.at[id, "exhibit"]:  # a formula, or a table that only supports the text
            continue

        follow(ledger.locator(f"#{id} .trail a"), chapter)
        name = chapter.locator(":target").get_attribute("id")
        assert chapter.locator(f"details.claims:has(a[href*='q={name}#' i]) a[href$='#{id}']").count() == 1
        table = chapter.locator(f"a[href$='/{name}.csv' i]").first.get_attribute("href")
        with file_of(urljoin(chapter.url, table)).open(encoding="utf-8") as file:
            assert len(list(csv.DictReader(file))) > 2
    context.close()


def test_every_link_of_the_trail_leads_somewhere(built_book, main_findings):
    texts = {path: path.read_text("utf-8") for path in built_book.glob("*/*.html")}
    anchors = {path: set(re.findall(r' id="([^"]+)"', text)) for path, text in texts.items()}
    broken, reached = set(), set()
    for path, text in texts.items():
        for href in set(re.findall(r'href="([^"]+)"', text[text.find("<article") : text.find("</article>")])):
            address = urljoin(path.as_uri(), unescape(href))
            if address.startswith("file:") and "/replication/" in path.as_uri() + address:
                target, anchor = file_of(address), urlsplit(address).fragment
                reached.add(anchor)
                if not target.exists() or anchor and target in anchors and anchor not in anchors[target]:
                    broken.add((path.name, href))
    assert broken == set()
    assert {
        *papers.claims().query("type != 'input'").index,
        *errata(),
        *(one.anchor for one in main_findings),
    } <= reached


def test_the_filter(built_book, open_page, stored):
    page, claims = (
        open_page(built_book / "replication/ledger.html"),
        papers.claims().loc[stored["ledger"]["id"]],
    )

    def found(words):
        page.get_by_label("Search the claims").fill(words)
        return shown(page)

    def those(condition):
        return claims.query(condition).index.tolist()

    assert found("ouellette2011") == those("paper == 'ouellette2011'")
    assert (
        found("canudas2008-tab3") == found("canudas2008, Table 3") == those("exhibit == 'canudas2008-tab3'")
    )
    assert found("Netherlands 1900") == found("NLD 1900") and "canudas2008-002" in found("netherlands")
    assert found("horiuchi2013-047, canudas2008-089") == ["horiuchi2013-047", "canudas2008-089"]
    assert found("ouellette2011 032 033") == ["ouellette2011-032", "ouellette2011-033"]
    assert "ouellette2011-032" in found("Japan men") and "ouellette2011-020" not in found("Japan men")
    assert "horiuchi2013-005" in found("Figure 1") and "horiuchi2013-067" not in found("Figure 1")
    assert found("no such words") == [] and found("") == claims.index.tolist()


def test_the_filter_keeps_its_state_in_the_address_on_a_phone(built_book, browser, stored):
    context = browser.new_context(offline=True, has_touch=True, viewport={"width": 375, "height": 700})
    page = context.new_page()
    page.goto((built_book / "replication/ledger.html").as_uri())
    page.get_by_label("Search the claims").tap()
    page.keyboard.type("Japan")
    for _ in range(3):
        page.keyboard.press("Tab")
    page.keyboard.type("d")  # the verdict "differs"
    chosen, address = shown(page), page.url
    assert 5 < len(chosen) < 100 and "?q=Japan&verdict=differs" in address
    assert page.evaluate("document.documentElement.scrollWidth") <= 375

    page.locator(SHOWN).first.locator("summary").tap()
    assert page.locator(SHOWN).first.locator("details li").first.is_visible()
    page.locator(SHOWN).first.get_by_role("link", name="Rule").tap()
    page.wait_for_url("**/rules.html#*")
    page.go_back()
    assert shown(page) == chosen and page.get_by_label("Verdict", exact=True).input_value() == "differs"
    page.get_by_role("button", name="Clear").tap()
    assert len(shown(page)) == len(stored["ledger"])
    page.goto(address)
    assert shown(page) == chosen

    page.goto(address.split("?")[0] + "#canudas2008-305")
    page.wait_for_function("document.querySelector(':target').getBoundingClientRect().top < 350")
    assert page.locator(":target").bounding_box()["y"] > 0
    context.close()


def test_back_returns_to_the_claim_that_was_left(built_book, open_page):
    page = open_page(built_book / "replication/ledger.html")
    claim = page.locator("#ouellette2011-032")
    link = claim.get_by_role("link", name="Rule")
    link.scroll_into_view_if_needed()
    link.hover()  # which waits until the link has stopped moving
    top = claim.bounding_box()["y"]
    link.click()
    page.wait_for_url("**/rules.html#*")
    page.go_back()
    where = "document.getElementById('ouellette2011-032').getBoundingClientRect().top"
    page.wait_for_function(f"Math.abs({where} - {top}) < 5", timeout=20_000)
