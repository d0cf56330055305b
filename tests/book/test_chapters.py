"""A paper's chapter opens with its result, and reads from top to bottom."""

import ast
import builtins
import pkgutil
import re
from pathlib import Path

import pandas as pd
import pytest

import modalage
from modalage.compendium.cells import read_cells
from modalage.compendium.graph import FIELD, find_notebooks

ROOT = Path(__file__).parents[2]
BOOK = ROOT / "book"
CELLS = {
    notebook.page: read_cells(notebook)
    for notebook in find_notebooks(BOOK)
    if re.match(r"[a-z]+\d{4}", notebook.page)
}
# What each opening prints is in one of the chapter's stored tables: the table, its
# rows and its columns.
RESULTS = {
    "horiuchi2013/measures": (
        "horiuchi2013-fig3",
        "year == 2009 and sex == 'female'",
        ["e0", "mode"],
    ),
    "horiuchi2013/gender-gap": (
        "horiuchi2013-fig5",
        "year in [1972, 2009]",
        ["gap_mode"],
    ),
    "horiuchi2013/crossover": ("horiuchi2013-fig8", "year == 1980", ["e0", "mode"]),
    "horiuchi2013/mathematics": ("horiuchi2013-figA2", "age == 60", ["mode"]),
    "horiuchi2013/laws": (
        "horiuchi2013-fig10",
        "age == 0 and model == 'fitted'",
        ["a", "mode"],
    ),
    "canudas2008/gompertz": (
        "support-canudas2008-gompertz",
        "t in [0, 200, 400]",
        ["mode", "sd_about_mode"],
    ),
    "canudas2008/siler": (
        "canudas2008-fig3b",
        "t % 100 == 0",
        ["mode", "sd_about_mode"],
    ),
    "canudas2008/countries": ("canudas2008-fig1", "age == 0", ["mode"]),
    "ouellette2011/psplines": (
        "support-ouellette2011-identities",
        "check == 'cut below the mode'",
        ["right"],
    ),
    "ouellette2011/densities": (
        "support-ouellette2011-selected",
        "year in [1950, 1980, 2009] and sex == 'female'",
        ["mode", "half_width"],
    ),
    "ouellette2011/compression": (
        "support-ouellette2011-trends",
        "population == 'JPN' and sex == 'female' and measure == 'sd_above_mode'",
        ["pace"],
    ),
    "ouellette2011surfaces/smoothing": (
        "ouellette2011surfaces-fig3",
        "year in [1950, 2007] and age == 10",
        ["mode"],
    ),
    "ouellette2011surfaces/countries": (
        "ouellette2011surfaces-fig4",
        "population == 'USA' and year in [1990, 2001, 2006]",
        ["mode"],
    ),
    "vazquez2024/derivatives": ("vazquez2024-fig2", "chosen == 1", ["candidate"]),
    "vazquez2024/comparison": (
        "support-vazquez2024-offset",
        "population.isna() and method == 'ddt'",
        ["start", "midpoint"],
    ),
}


def opening(page):
    (cell,) = [cell for cell in CELLS[page] if "opening" in cell.metadata["tags"]]
    return cell.source


def defined(code):
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id
        elif isinstance(node, ast.FunctionDef):
            yield node.name
        elif isinstance(node, ast.alias):
            yield node.asname or node.name


@pytest.mark.parametrize("page", CELLS)
def test_the_opening_is_short_and_uses_only_the_public_names(page):
    code = opening(page)
    assert len(code.splitlines()) <= 10
    assert re.findall(r"^(?:import|from) .*", code, re.M) == ["import modalage"]
    assert set(re.findall(r"modalage\.(\w+)", code)) <= set(modalage.__all__)


@pytest.mark.long
@pytest.mark.filterwarnings("ignore:These counts are the book's archive")
@pytest.mark.parametrize("page", CELLS)
def test_the_opening_prints_the_chapters_own_numbers(page, capsys, monkeypatch):
    monkeypatch.setenv("MODALAGE_HMD", str(ROOT / "data/snapshot"))
    exec(opening(page), {})
    printed = re.findall(r"(-?\d+\.(\d+))", capsys.readouterr().out)

    id, rows, columns = RESULTS[page]
    stored = pd.read_csv(ROOT / f"figures/{id}.csv").query(rows)[columns]
    assert len(stored)
    for value in stored.to_numpy().ravel():
        # Half a unit of the last printed digit, and the stored table's own rounding.
        assert any(
            abs(float(number) - value) <= 0.6 * 10 ** -len(decimals) for number, decimals in printed
        ), value


@pytest.mark.parametrize("page", CELLS)
def test_prose_and_captions_quote_only_what_is_computed_above_them(page):
    known = set(dir(builtins))
    for cell in CELLS[page]:
        if "opening" in cell.metadata["tags"]:
            continue  # its names are its own
        if cell.cell_type == "code":
            known |= set(defined(cell.source))
        for field in FIELD.finditer(cell.source):
            tree = ast.parse(f"({field['code']})")
            names = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
            assert names <= known, field[0]


def test_every_page_of_a_paper_links_to_its_verdict():
    pages = [BOOK / f"{page}.py" for page in CELLS]
    for path in pages + [page.parent / "index.md" for page in pages]:
        assert f"(#verdict-{path.parent.name})" in path.read_text("utf-8"), path


def test_every_function_on_the_page_of_equations_exists():
    text = (BOOK / "manual/equations.md").read_text("utf-8")
    rows = re.findall(r"^\| (?!Equations).*", text, re.M)
    assert rows
    for row in rows:
        (name,) = re.findall(r"`(.+)`", row)
        pkgutil.resolve_name(f"modalage.{name}")
