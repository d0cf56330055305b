"""The slides and the solutions, as an instructor meets them."""

import re
import shutil
from pathlib import Path

import nbformat
import pytest
from hands import HANDS, press, swipe
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from playwright.sync_api import expect

from modalage.compendium import slides, teaching
from modalage.compendium.graph import BuildError

COURSE = Path(__file__).parents[2] / "book/course"
LESSONS = sorted(path.stem for path in COURSE.glob("*.py"))

FAULTS = r"""() => [...document.querySelectorAll(".sheet")].flatMap((sheet, at) => {
    const prose = sheet.cloneNode(true);
    prose.querySelectorAll("script, pre, mjx-container").forEach(one => one.remove());
    const spills = sheet.scrollHeight > sheet.clientHeight + 1
        || sheet.scrollWidth > sheet.clientWidth + 1;
    return [
        spills && "spills over",
        sheet.querySelector("[data-mjx-error], [fill=red]") && "bad formula",
        [...sheet.querySelectorAll("img")].some(i => !i.naturalWidth || !i.alt),
        prose.textContent.match(/\$|\\[([]|\{\{ |\{\w+[:}]|\*\*/)?.[0],
    ].filter(Boolean).map(fault => `slide ${at + 1}: ${fault}`);
})"""


def cell(source, *tags, printed=None):
    if printed is None:
        return new_markdown_cell(source, metadata={"tags": list(tags)})
    outputs = [new_output("stream", text=printed)]
    return new_code_cell(source, metadata={"tags": list(tags)}, outputs=outputs)


def lesson(verdict="x: right.\n"):
    cells = [
        cell("# Title\n\n**Aims.** To count.\n\n**Length.** Short."),
        cell("## Section\n\nLong prose."),
        cell("## Point\n\nIf $a<b$ then.", "slide-only"),
        cell("And so on.", "slide-only"),
        cell("unseen = 1", printed=""),
        cell("print(tag)", "slide", printed="<b>bold</b>"),
        cell("### Exercise 1: Count\n\nHow many?"),
        cell("x = ...", "answer", printed=""),
        cell("check.exercise_1(x)", "check", printed="x: no answer yet.\n"),
        cell("x = 4711\ncheck.exercise_1(x)", "solution", printed=verdict),
        cell("It is 4711.", "solution"),
    ]
    return new_notebook(cells=cells, metadata={"modalage": {}})


def test_the_solutions_take_the_place_of_the_blanks():
    cells = teaching.with_solutions("course/any", lesson()).cells
    assert [one.source for one in cells[-3:]] == [
        "### Exercise 1: Count\n\nHow many?",
        "x = 4711\ncheck.exercise_1(x)",
        "It is 4711.",
    ]


@pytest.mark.parametrize(
    "verdict",
    ["x: not yet. Hm.\n", "x: no answer yet.\n", "x: right.\ny: no answer yet.\n"],
)
def test_a_solution_that_fails_its_check_stops_the_build(verdict):
    with pytest.raises(BuildError, match="course/any.py: a solution fails its check"):
        teaching.with_solutions("course/any", lesson(verdict))


def test_the_slides_hold_what_is_marked_and_keep_output_as_text(open_page, tmp_path):
    path = tmp_path / "deck.html"
    path.write_text(slides.deck(lesson()), "utf-8")
    page = open_page(path)
    headings = ["Title", "Point", "Point", "Exercise 1: Count"]
    expect(page.locator("h1, h2")).to_have_text(headings)
    expect(page.locator("section").nth(1)).to_contain_text("And so on.")
    expect(page.locator("samp")).to_have_text("<b>bold</b>")
    expect(page.locator("mjx-container svg")).to_have_count(1)
    assert not re.search("Long prose|unseen|4711", page.locator("main").inner_text())


@pytest.mark.parametrize("name", LESSONS)
@pytest.mark.long
def test_a_deck_stands_alone_fits_and_prints(built_book, open_page, tmp_path, name):
    page = open_page(shutil.copy(built_book / f"slides/{name}.html", tmp_path))
    count = page.locator("section").count()
    assert count >= 10 and page.locator("mjx-container svg").count() > 0
    assert page.evaluate(FAULTS) == []
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate(FAULTS) == []
    page.emulate_media(media="print")
    assert page.evaluate(FAULTS) == []
    printed = page.pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/Type\s*/Page\b", printed)) == count


@HANDS
def test_the_slides_turn_and_a_reload_keeps_the_place(built_book, open_page, hand, width):
    page = open_page(built_book / "slides/laws.html", width)
    sections = page.locator("section")

    def turn(step):
        if hand == "keyboard":
            page.keyboard.press("ArrowRight" if step > 0 else "ArrowLeft")
        elif hand == "touch":
            swipe(page.locator("main"), -0.7 * width * step)
        else:
            press(page.get_by_label("Next" if step > 0 else "Previous"), hand)

    for step, number in [(1, 2), (1, 3), (-1, 2)]:
        turn(step)
        expect(sections.nth(number - 1)).to_be_in_viewport(ratio=0.99)
        expect(page.locator("nav output")).to_contain_text(f"{number} /")
    page.reload()
    expect(sections.nth(1)).to_be_in_viewport(ratio=0.99)


@pytest.mark.parametrize(("hand", "width"), [("keyboard", 1280), ("touch", 375)])
def test_a_slider_does_not_turn_its_slide(built_book, open_page, hand, width):
    page = open_page(built_book / "slides/laws.html", width)
    grip = page.get_by_role("slider")
    # The deck learns of a scroll in the next frame, which no hand is quick enough to beat.
    grip.focus()
    expect(page).not_to_have_url(re.compile("#1$"))
    before = int(grip.input_value())
    if hand == "touch":
        swipe(grip, 60)
    else:
        grip.press("ArrowRight")
    assert int(grip.input_value()) > before
    expect(grip).to_be_in_viewport(ratio=0.99)
    page.keyboard.press("PageDown")
    expect(grip).not_to_be_in_viewport()


def test_the_instructors_page_links_every_file(built_book):
    page = (built_book / "course/instructors.html").read_text("utf-8")
    for name in LESSONS:
        for file in [f"slides/{name}.html", f"solutions/{name}.ipynb"]:
            assert f'href="../{file}"' in page and (built_book / file).exists()


@pytest.mark.parametrize("name", LESSONS)
def test_the_solutions_answer_every_exercise(built_book, name):
    notebook = nbformat.read(built_book / f"solutions/{name}.ipynb", as_version=4)
    nbformat.validate(notebook)
    blanks = re.findall(r"(?m)^(\w+) = \.\.\.", (COURSE / f"{name}.py").read_text())
    outputs = [one for each in notebook.cells for one in each.get("outputs", [])]
    printed = "".join(output.get("text", "") for output in outputs)
    assert re.findall(r"(?m)^(\w+): right\.$", printed) == blanks
    assert not [one for one in notebook.cells if " = ..." in one.source]
