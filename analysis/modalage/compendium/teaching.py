"""What an instructor gets of each lesson: its slides, and a notebook with solutions.

A lesson is a notebook in `book/course/`. Each exercise in it has a cell tagged `answer`
for the student, one tagged `check`, and then cells tagged `solution`.
"""

import copy
from pathlib import Path
from typing import Any

import nbformat

from modalage.compendium import slides, takeaway
from modalage.compendium.exercises.marking import is_all_right
from modalage.compendium.folder import write_if_changed
from modalage.compendium.graph import BuildError


def with_solutions(page: str, done: Any) -> Any:
    """The student's notebook, with each solution in place of the blank answer."""
    solved = copy.deepcopy(done)
    solved.cells = [
        cell
        for cell in solved.cells
        if not {"answer", "check"} & set(cell.metadata["tags"])
    ]
    for cell in solved.cells:
        if "solution" in cell.metadata["tags"]:
            _require_right(page, cell)
            cell.metadata["tags"].remove("solution")  # or it would be left out
    return takeaway.notebook(page, solved)


def _require_right(page: str, solution: Any) -> None:
    """A question that was changed without its check would fail every student."""
    if "check.exercise_" in solution.source:
        printed = "".join(output.get("text", "") for output in solution.outputs)
        if not is_all_right(printed):
            raise BuildError(f"{page}.py: a solution fails its check:\n{printed}")


def materials(executed: dict[str, Any], folder: Path) -> dict[str, Path]:
    """Write each lesson's slides and solutions. Return the files by their names."""
    texts = {}
    for page, done in executed.items():
        if page.startswith("course/"):
            lesson = page.removeprefix("course/")
            solved = with_solutions(page, done)
            texts[f"solutions/{lesson}.ipynb"] = nbformat.v4.writes(solved)
            texts[f"slides/{lesson}.html"] = slides.deck(done)
    for name, text in texts.items():
        write_if_changed(folder / name, text.encode())
    return {name: folder / name for name in texts}
