"""A paper's chapter reads from top to bottom."""

import ast
import builtins
from pathlib import Path

import jupytext
import pytest

from modalage.compendium.graph import FIELD

BOOK = Path(__file__).parents[2] / "book"
CHAPTERS = [*sorted(BOOK.glob("*[0-9]*/*.py")), BOOK / "beyond/findings.py"]


def defined(code):
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id
        elif isinstance(node, ast.FunctionDef):
            yield node.name
        elif isinstance(node, ast.alias):
            yield node.asname or node.name


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_prose_quotes_only_what_is_computed_above_it(path):
    known = set(dir(builtins))
    for cell in jupytext.read(path).cells:
        if cell.cell_type == "code":
            known |= set(defined(cell.source))
            continue
        for field in FIELD.finditer(cell.source):
            tree = ast.parse(f"({field['code']})")
            assert {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)} <= known, field[0]
