"""The book is complete, and figures/ holds exactly what it makes."""

import ast
import csv
import html
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from matplotlib.figure import Figure

from modalage import __all__ as PUBLIC
from modalage.compendium.cells import read_cells
from modalage.compendium.graph import find_notebooks
from modalage.compendium.pages import meanings
from modalage.compendium.store import read_facts

ROOT = Path(__file__).parents[2]
FIGURES = ROOT / "figures"
NOTEBOOKS = find_notebooks(ROOT / "book")
MAKERS = {id: notebook.page for notebook in NOTEBOOKS for id in notebook.makes}
IN_TOC = set(re.findall(r"(?:root|file): *([\w/-]+)", (ROOT / "book/_toc.yml").read_text()))
EXHIBITS = {
    row["id"]: row for row in csv.DictReader((ROOT / "data/exhibits.csv").read_text("utf-8").splitlines())
}
CHAPTERS = [one for one in NOTEBOOKS if one.makes and re.match(r"\w+\d{4}|beyond/", one.page)]
OTHERS = {"population": "NOR", "populations": "[NOR, AUS]"}
OF_COUNTRIES = [one for one in NOTEBOOKS if OTHERS.keys() & one.defaults and EXHIBITS.keys() & one.makes]


def modalage(*arguments):
    done = subprocess.run(
        [Path(sys.executable).with_name("modalage"), *arguments], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


@pytest.fixture(scope="module")
def pages(built_book):
    """The text of each page that Sphinx made."""
    paths = [built_book / f"{page}.html" for page in IN_TOC]
    return {path: path.read_text("utf-8") for path in paths}


@pytest.mark.parametrize("notebook", CHAPTERS, ids=lambda notebook: notebook.page)
def test_a_chapter_opens_with_a_few_lines_of_public_code(notebook):
    cells = read_cells(notebook)
    (source,) = [cell.source for cell in cells if "opening" in cell.metadata["tags"]]
    assert len([line for line in source.splitlines() if line]) <= 12
    assert set(re.findall(r"\bmodalage\.(\w+)", source)) <= set(PUBLIC)
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and node.module == "modalage":
            assert {alias.name for alias in node.names} <= set(PUBLIC)


def test_the_caveat_on_the_snapshot_is_not_under_each_exhibit(pages):
    told = [path.stem for path in pages if "an archive" in pages[path]]
    assert "building" in told and set(told) <= {"building", "statement"}


@pytest.mark.parametrize("id", EXHIBITS)
def test_an_exhibit_has_output_caption_alt_text_and_a_place(id):
    assert MAKERS.get(id) in IN_TOC
    facts = read_facts(FIGURES / f"{id}.json")
    assert (facts["notebook"], facts["kind"]) == (MAKERS[id], EXHIBITS[id]["kind"])
    assert facts["caption"] and facts["alt"]
    assert (FIGURES / f"{id}.csv").read_text("utf-8").count("\n") > 1
    assert (FIGURES / f"{id}.svg").exists() == (facts["kind"] == "figure")
    assert bool(facts["inputs"]) == (EXHIBITS[id]["needs"] != "model")


def test_figures_holds_what_the_notebooks_make_and_nothing_else():
    expected = set()
    for id in MAKERS:
        facts = read_facts(FIGURES / f"{id}.json")
        images = ["svg"] * (facts["kind"] == "figure") + ["png"] * facts.get("raw_cells", False)
        expected |= {f"{id}.{suffix}" for suffix in ["csv", "json", *images]}
    assert {path.name for path in FIGURES.glob("[!.]*")} == expected


def test_every_other_table_is_named_as_support():
    assert [id for id in MAKERS if id not in {*EXHIBITS, "ledger"} and not id.startswith("support-")] == []


def test_every_page_is_in_the_table_of_contents():
    prose = {path.relative_to(ROOT / "book").with_suffix("").as_posix() for path in ROOT.glob("book/**/*.md")}
    assert prose | {notebook.page for notebook in NOTEBOOKS} == IN_TOC


def test_every_column_is_described():
    for id in MAKERS:
        told = meanings(id, list(read_facts(FIGURES / f"{id}.json")["columns"]), ROOT)
        assert [name for name in told if not told[name]] == [], id


def test_the_columns_under_every_figure_are_described(pages):
    for path, page in pages.items():
        assert re.findall(r"<li><code>([^<]*)</code> </li>", page) == [], path
        assert page.count('<details class="columns">') >= page.count(">SVG</a>"), path


def test_no_stored_table_would_be_stale_for_a_reader(built_book):
    """With only the snapshot, a reader can judge some tables only by their hashes."""
    snapshot = {path.name.split(".")[0] for path in ROOT.glob("data/snapshot/*.xz")}
    for id in MAKERS:
        stored, built = (read_facts(folder / f"{id}.json") for folder in (FIGURES, built_book / "figures"))
        assert "code" in stored, f"{id} has no hashes: redo it with --update"
        if {code for one in stored["inputs"] for code in one["populations"]} - snapshot:
            assert stored["code"] == built["code"], f"{id} is stale: redo it with --update"


def test_every_exhibit_stands_in_its_built_page_with_its_files(built_book, pages):
    for id, row in EXHIBITS.items():
        page = html.unescape(pages[built_book / f"{MAKERS[id]}.html"])
        assert f'id="{id.lower()}"' in page and f"/notebooks/{MAKERS[id]}.ipynb" in page
        for suffix in ["csv", *["svg", "png", "pdf"] * (row["kind"] == "figure")]:
            assert f"/figures/{id}.{suffix}" in page


def test_every_table_and_every_download_is_on_the_site(built_book, pages):
    assert [id for id in MAKERS if not (built_book / f"figures/{id}.csv").exists()] == []
    offered = [
        path.parent / link for path in pages for link in re.findall(r'href="([^"]+)" download>', pages[path])
    ]
    assert [path for path in offered if not path.exists()] == []
    assert {".whl", ".gz", ".txt"} <= {path.suffix for path in offered}
    assert built_book / "manual/install.html" in pages


def sizes(svg):
    """A drawing's width and height and the size of its smallest text, in points."""
    drawing = svg.read_text("utf-8")
    width, height = re.search(r'viewBox="0 0 (\S+) (\S+)"', drawing).groups()
    # matplotlib draws a text as a group of letters of 100 points, scaled down.
    scales = re.findall(r'<g [^>]*scale\(([\d.]+) -[\d.]+\)"', drawing)
    return float(width), float(height), 100 * min(map(float, scales))


def test_the_size_of_text_is_read_from_a_drawing(tmp_path):
    figure = Figure(figsize=(4, 2))
    figure.text(0.5, 0.5, "$e_0$", size=12)
    figure.text(0.1, 0.1, "Age", size=7, rotation=90, color="red")
    figure.savefig(tmp_path / "two.svg")
    assert sizes(tmp_path / "two.svg") == pytest.approx((288, 144, 7))


def test_every_figure_can_be_read_on_a_phone_and_fits_a_page(built_book):
    column = 358  # pixels on a screen of 390, as test_browser.py confirms
    drawings = [*built_book.glob("figures/*.svg"), *built_book.glob("illustrations/**/*.svg")]
    assert len(drawings) > len(EXHIBITS)
    faults = []
    for svg in drawings:
        width, height, smallest = sizes(svg)
        pixels = smallest * column / width
        if pixels < 8:
            faults.append(f"{svg.stem} has text of {pixels:.1f} pixels")
        if height > 8.5 * 72:
            faults.append(f"{svg.stem} leaves no room on A4 for its caption")
    assert faults == []


@pytest.mark.long
def test_the_swedish_gender_gap_needs_no_download(tmp_path):
    id = "horiuchi2013-fig5"
    modalage("build", "--only", id, "-p", "population", "SWE", "--out", tmp_path)
    drawing = (tmp_path / f"figures/{id}.svg").read_text("utf-8")
    assert "Sweden" in drawing and "France" not in drawing
    inputs = read_facts(tmp_path / f"figures/{id}.json")["inputs"]
    assert {tuple(one["populations"]) for one in inputs} == {("SWE",)}
    assert (tmp_path / f"figures/{id}.csv").read_bytes() != (FIGURES / f"{id}.csv").read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("notebook", OF_COUNTRIES, ids=lambda notebook: notebook.page)
def test_a_papers_chapter_runs_for_other_countries(notebook, hmd_folder, tmp_path):
    given = [word for name in OTHERS.keys() & notebook.defaults for word in ("-p", name, OTHERS[name])]
    modalage("build", "--only", notebook.page, *given, "--hmd", hmd_folder, "--out", tmp_path)
    drawings = "".join(path.read_text("utf-8") for path in tmp_path.glob("figures/*.svg"))
    assert "Norway" in drawings and not re.search("France|Japan|United States", drawings)


@pytest.mark.slow
def test_two_builds_give_the_same_bytes(tmp_path):
    for out in "ab":
        modalage("build", "--out", tmp_path / out)
    first, second = (
        {path.name: path.read_bytes() for path in tmp_path.glob(f"{out}/figures/*")} for out in "ab"
    )
    assert len(first) > len(EXHIBITS)
    assert [name for name in first | second if first.get(name) != second.get(name)] == []


@pytest.mark.slow
def test_the_book_as_one_pdf(tmp_path):
    modalage("build", "--pdf", "--out", tmp_path)
    assert (tmp_path / "modalage.pdf").read_bytes().startswith(b"%PDF")
    log = (tmp_path / ".work/latex/_build/latex/modalage.log").read_text(errors="replace")
    assert re.findall("Missing character.*", log) == []
    read = subprocess.check_output(["pdftotext", "-layout", tmp_path / "modalage.pdf", "-"], text=True)
    assert re.findall(r"(?m)^ *[,˓]→.*", read) == []  # a wrapped line of code
    parts = yaml.safe_load((ROOT / "book/_toc.yml").read_text())["parts"]
    assert len(re.findall(r"(?m)^\W*Part [IVX]+$", read)) == len(parts)
    too_wide = re.findall(r"Overfull \\hbox \(([\d.]+)pt", log)
    # A cell's padding: the next cell hides what is wider.
    assert max(map(float, too_wide), default=0) < 6
    assert [
        id for id, row in EXHIBITS.items() if row["kind"] == "figure" and id not in log.replace("\n", "")
    ] == []
