"""What each code cell of a notebook is for, as read from its code.

The answer is given as tags, so that an author need write none:

- `opening`: it comes before the parameters, and is plain code for a reader to paste.
- `findings`: it only works out numbers for the prose. These assume the default
  parameters, so the cell is skipped under any others. It is left off the page.
- `hide-input`: it is the book's own work, and is folded on the page.

A notebook that stores no table, such as a lesson, shows all code but its drawing.
"""

import ast
import re
from collections.abc import Iterator
from typing import Any

import jupytext

from modalage.compendium.graph import BuildError, Notebook

SHOWS = re.compile(r"(?<![\w.])show\(")
PUBLISHES = re.compile(r"(?<![\w.])(show|exhibit|display)\(|\bresults\.annotate\(")
WIDTH = 88
SCOPES = (ast.FunctionDef, ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp)


def _outermost(node: ast.AST) -> Iterator[ast.AST]:
    """The node and those within it, without entering a function or comprehension."""
    yield node
    if not isinstance(node, (*SCOPES, ast.GeneratorExp, ast.ClassDef)):
        for child in ast.iter_child_nodes(node):
            yield from _outermost(child)


def _bound(nodes: Iterator[ast.AST]) -> set[str]:
    """The names to which these nodes give a value."""
    names = set()
    for node in nodes:
        match node:
            case ast.Name(ctx=ast.Store()):
                names.add(node.id)
            case ast.FunctionDef() | ast.ClassDef():
                names.add(node.name)
            case ast.arg():
                names.add(node.arg)
            case ast.alias():
                names.add((node.asname or node.name).split(".")[0])
    return names


def _free(node: ast.AST) -> set[str]:
    """The names whose values a piece of code takes from outside itself."""
    match node:
        case ast.Name(ctx=ast.Load()):
            return {node.id}
        case ast.AugAssign(target=ast.Name() as target):
            return {target.id} | _free(node.value)
        case ast.For():
            body = _free(ast.Module(node.body + node.orelse, []))
            return _free(node.iter) | (body - _bound(ast.walk(node.target)))
        case ast.Module():
            free: set[str] = set()
            for statement in reversed(node.body):
                if not isinstance(statement, ast.If):  # which may bind nothing
                    free -= _bound(_outermost(statement))
                free |= _free(statement)
            return free
    parts = [_free(child) for child in ast.iter_child_nodes(node)]
    free = set().union(*parts)
    if isinstance(node, (*SCOPES, ast.GeneratorExp)):
        free -= _bound(ast.walk(node))
    # These parts are worked out outside, as is the last x of `[x for x in x]`.
    outside = [one.iter for one in getattr(node, "generators", [])[:1]]
    if isinstance(node, ast.FunctionDef | ast.Lambda):
        outside = [node.args, *getattr(node, "decorator_list", [])]
    return free.union(*map(_free, outside))


def _changed(tree: ast.Module) -> set[str]:
    """The names that a cell binds, or whose items or attributes it sets."""
    names = _bound(_outermost(tree))
    for node in _outermost(tree):
        is_part = isinstance(node, ast.Attribute | ast.Subscript)
        if is_part and isinstance(node.ctx, ast.Store):  # type: ignore[attr-defined]
            names.add(re.split(r"\W", ast.unparse(node))[0])
    return names


def _tag_chapter(code: list[Any]) -> None:
    """From the last cell back, so as to know which names the later ones need."""
    needed: set[str] = set()
    for cell in reversed(code):
        tree = ast.parse(cell.source)
        tags = cell.metadata["tags"]
        publishes = PUBLISHES.search(cell.source)
        acts = any(isinstance(node, ast.Expr) for node in _outermost(tree))
        prints = isinstance(tree.body[-1], ast.Expr) or "print(" in cell.source
        if not (tags or publishes or acts or _changed(tree) & needed):
            tags += ["findings", "remove-cell"]
        elif not set(tags) - {"findings"} and (publishes or not prints):
            tags.append("hide-input")
        if "findings" not in tags:
            needed = (needed - _bound(_outermost(tree))) | _free(tree)


def read_cells(notebook: Notebook) -> list[Any]:
    """The notebook's cells, each with its own tags and those that its code implies."""
    cells = jupytext.reads(notebook.text, "py:percent").cells
    for cell in cells:
        cell.metadata = {"tags": cell.metadata.get("tags", [])}
    code = [cell for cell in cells if cell.cell_type == "code" and cell.source.strip()]
    if any("parameters" in cell.metadata["tags"] for cell in code[1:2]):
        code.pop(0).metadata["tags"].append("opening")
        if "hide-input" not in code[0].metadata["tags"]:
            code[0].metadata["tags"].append("hide-input")
    if notebook.makes:
        try:
            _tag_chapter(code)
        except SyntaxError as error:
            raise BuildError(f"{notebook.page}.py failed: {error!r}") from None
    for cell in code:
        tags = cell.metadata["tags"]
        told = {"show-input", "solution", "hide-input", "remove-input"} & set(tags)
        if SHOWS.search(cell.source) and not told:
            tags.append("hide-input")
    return list(cells)


def without_captions(source: str) -> str:
    """A cell's code as a reader sees it: without the prose that it hands to `show`."""
    if "caption=" not in source:
        return source
    shorter = source
    for call in ast.walk(ast.parse(source)):
        if isinstance(call, ast.Call) and ast.unparse(call.func) == "show":
            kept = [one for one in call.keywords if one.arg not in ("caption", "alt")]
            whole, *parts = (
                str(ast.get_source_segment(source, node))
                for node in [call, *call.args, *kept]
            )
            short = f"show({', '.join(parts)})"
            if call.col_offset + len(short) > WIDTH:
                margin = "\n" + " " * call.col_offset
                lines = "".join(f"{margin}    {part}," for part in parts)
                short = f"show({lines}{margin})"
            shorter = shorter.replace(whole, short)
    return shorter
