"""The papers' figures under another style, and for other populations."""

import re
import runpy
from dataclasses import replace

import matplotlib.pyplot as plt
import pytest

from modalage.compendium.cells import read_cells
from modalage.compendium.graph import find_notebooks
from modalage.compendium.settings import run
from modalage.data.files import sources

BOOK = sources() / "book"


def test_no_text_has_a_size_in_points():
    # In the course, a size is that of a sample.
    paths = [path for path in BOOK.glob("*/*.py") if path.parent.name != "course"]
    in_points = re.compile(r'\b(font|label)?size(=|": )\d')
    assert [path for path in paths if in_points.search(path.read_text("utf-8"))] == []


@pytest.mark.filterwarnings("ignore:These counts are the book's archive")
@pytest.mark.parametrize(
    ("page", "figure", "parameters"),
    [
        ("gender-gap", "fig5", "population = 'SWE'; years = [1940, 1950]"),
        (
            "crossover",
            "fig8",
            "populations = ['FIN', 'USA']; sex = 'male'; years = [1950, 1955]",
        ),
    ],
)
def test_the_axes_leave_room_for_another_population(tmp_path, monkeypatch, page, figure, parameters):
    """The chapter runs as far as this figure, under other parameters."""
    (notebook,) = [one for one in find_notebooks(BOOK) if one.page == f"horiuchi2013/{page}"]
    code = []
    for cell in read_cells(notebook):
        tags = set(cell.metadata["tags"])
        if cell.cell_type == "code" and not tags & {"opening", "findings"}:
            code.append(cell.source)
        if "parameters" in tags:
            code.append(parameters)
    shown = rf'show\(\s*fig,\s*"horiuchi2013-{figure}"'
    before, _ = re.split(shown, "\n".join(code))
    (tmp_path / "chapter.py").write_text(before, "utf-8")
    monkeypatch.setattr(run, "settings", replace(run.settings, out=tmp_path))
    monkeypatch.setattr(run, "tables", {})
    drawn = runpy.run_path(str(tmp_path / "chapter.py"))["fig"]
    plt.close(drawn)
    for ax in drawn.axes:
        bottom, top = ax.get_ylim()
        assert bottom < ax.dataLim.y0 and ax.dataLim.y1 < top
