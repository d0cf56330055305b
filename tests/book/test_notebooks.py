"""Every notebook that the site offers runs by itself, in an empty folder."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from modalage.compendium.graph import find_notebooks

NOTEBOOKS = {notebook.page: notebook for notebook in find_notebooks(Path(__file__).parents[2] / "book")}
OTHERS = {"population": "FIN", "populations": ["FIN", "CHE"]}
OF_COUNTRIES = [
    page for page, one in NOTEBOOKS.items() if re.search(r"\d{4}", page) and OTHERS.keys() & one.defaults
]


def marked(page):
    """The build has run them all. CI runs again the lessons, and one of each kind."""
    in_ci = re.search("course/|gender-gap|gompertz|smoothing|gallery|errata", page)
    return pytest.param(page, marks=pytest.mark.long if in_ci else pytest.mark.slow)


@pytest.fixture
def run_all(tmp_path, monkeypatch):
    for name in ("MODALAGE_HMD", "MODALAGE_HMD_2011", "MODALAGE_VINTAGES", "MPLBACKEND"):
        monkeypatch.delenv(name, raising=False)

    def run(notebook):
        NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
        assert list(tmp_path.iterdir()) == []
        return notebook

    return run


def downloaded(built_book, page):
    notebook = nbformat.read(built_book / f"notebooks/{page}.ipynb", as_version=4)
    nbformat.validate(notebook)
    return notebook


def outputs(notebook, kind):
    found = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    return [data[name] for data in found for name in data if name.startswith(kind)]


@pytest.mark.parametrize("page", NOTEBOOKS)
def test_a_notebook_reads_plainly(built_book, page):
    notebook = downloaded(built_book, page)
    prose = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    text = "\n".join(prose + outputs(notebook, "text/markdown"))
    assert 'page "Installation"' in text
    assert all(cell.source.strip() for cell in notebook.cells)
    assert not re.findall(r"\{\{ |\{[a-z:]+\}`|^[`:]+\{|\]\([\w./-]+\.md", text, re.MULTILINE)


@pytest.mark.parametrize("page", list(map(marked, NOTEBOOKS)))
def test_a_notebook_redraws_its_figures(built_book, run_all, page):
    notebook = downloaded(built_book, page)
    pictures = len(outputs(notebook, "image/"))
    assert len(outputs(run_all(notebook), "image/")) == pictures


@pytest.mark.parametrize("page", list(map(marked, OF_COUNTRIES)))
def test_other_parameters_give_other_figures(built_book, run_all, page):
    notebook = downloaded(built_book, page)
    (cell,) = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", [])]
    cell.source += "".join(
        f"\n{name} = {OTHERS[name]!r}" for name in OTHERS.keys() & NOTEBOOKS[page].defaults
    )
    drawings = "".join(outputs(run_all(notebook), "image/svg"))
    assert "Finland" in drawings and not re.search("France|Japan|United States", drawings)
    assert not [cell for cell in notebook.cells if cell.source.startswith("%%findings") and cell.outputs]


@pytest.mark.long
def test_the_calls_of_a_lesson_that_was_downloaded_earlier_still_run(run_all):
    cells = [
        'sex = "male"',
        "from modalage.compendium import takeaway\ntakeaway.start('course/psplines')",
        "import matplotlib.pyplot as plt\n"
        "from modalage.compendium import colour, label, show\n"
        "from modalage.plotting.charts import Panel, slider\n"
        "plt.plot([1, 2], color=colour(sex), label=label(sex))\n"
        "show(plt.gcf(), 'one')",
        "%%findings\n1 / 0",
    ]
    code = list(map(nbformat.v4.new_code_cell, cells))
    notebook = run_all(nbformat.v4.new_notebook(cells=code))
    assert len(outputs(notebook, "image/")) == 1
