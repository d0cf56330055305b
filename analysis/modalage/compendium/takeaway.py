"""The notebook that a reader takes away: plain Markdown, and only the package."""

import atexit
import copy
import re
import shutil
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

from modalage.compendium.graph import find_notebooks
from modalage.compendium.settings import Run, Settings, run
from modalage.data.files import sources

INSTALL = """\
*This notebook needs the Python package modalage: see the book's page "Installation".
You may change the parameters below and run all cells again. The text will still
describe the book's results.*"""
START = """\
from modalage.compendium import takeaway

takeaway.start({page!r})  # the book's style"""
LEFT_OUT = {"solution", "book-only", "slide-only"}
CITATION = re.compile(r"\{cite(?::(\w+))?\}`(?:\{(.*?)\})?([^`{]+)(?:\{(.*?)\})?`")
DIRECTIVE = re.compile(
    r"^(`{3,}|:{3,})\{([\w:-]+)\} *([^\n]*)\n(?::[\w-]+:[^\n]*\n)*(.*?)^\1$",
    re.M | re.S,
)


@cache
def _references() -> dict[str, tuple[str, str, str]]:
    """Each work's authors, year and full reference."""
    from pybtex.database import parse_file
    from pybtex.richtext import Text
    from pybtex.style.formatting.plain import Style

    found = {}
    for key, entry in parse_file(sources() / "book/references.bib").entries.items():
        people = entry.persons.get("author") or entry.persons["editor"]
        surnames = [" ".join(one.prelast_names + one.last_names) for one in people]
        names = [str(Text.from_latex(surname)) for surname in surnames]
        authors = f"{names[0]} et al." if len(names) > 2 else " and ".join(names)
        reference = Style().format_entry(key, entry).text.render_as("text")
        found[key] = (authors, entry.fields["year"], str(reference))
    return found


def _citation(found: re.Match[str]) -> str:
    kind, before, keys, after = found.groups("")
    works = [_references()[key.strip()] for key in keys.split(",")]
    before = before and f"{before} "
    after = after and f", {after}"
    if kind.startswith("t"):
        return ", ".join(f"{authors} ({year}{after})" for authors, year, _ in works)
    cited = "; ".join(f"{authors}, {year}" for authors, year, _ in works)
    return f"({before}{cited}{after})"


def _directive(found: re.Match[str]) -> str:
    _, name, argument, body = found.groups()
    is_for_print = (name, argument) == ("only", "latex")
    if is_for_print or name in ("bibliography", "image", "raw", "tabularcolumns"):
        return ""
    if name in ("container", "div", "grid", "grid-item-card", "only"):
        return body
    around = {"math": f"$$\n{body}$$", "code-block": f"```{argument}\n{body}```"}
    return around.get(name, f"**{argument or name.title()}**\n\n{body}")


def plain(text: str) -> str:
    """MyST as the Markdown that Jupyter shows. A link in the book becomes its text."""
    while DIRECTIVE.search(text):
        text = DIRECTIVE.sub(_directive, text)
    text = re.sub(r"\{math\}`([^`]+)`", r"$\1$", CITATION.sub(_citation, text))
    text = re.sub(r"\{[a-z:]+\}`([^`<]+?)\s*(?:<[^`]*>)?`", r"\1", text)
    text = re.sub(r'<a href="(?!https?:)[^>]*>(.*?)</a>', r"\1", text, flags=re.S)
    text = re.sub(r"\[([^][]+)\]\((?!https?:)[^()\s]*(?:\.\w+|#[\w-]+)\)", r"\1", text)
    return re.sub(r"^\(\S+\)=\n", "", text, flags=re.M)  # the targets of links


def notebook(page: str, done: Any) -> Any:
    """An executed notebook without its solutions, and with what it needs to run."""
    from nbformat.v4 import new_code_cell, new_markdown_cell  # a browser lacks it

    own = copy.deepcopy(done)
    del own.metadata["modalage"]
    cells = [cell for cell in own.cells if not LEFT_OUT & set(cell.metadata["tags"])]
    cited = set()
    for cell in cells:
        for found in CITATION.finditer(cell.source):
            cited |= {key.strip() for key in found[3].split(",")}
        if cell.cell_type == "markdown":
            cell.source = plain(cell.source)
        elif "findings" in cell.metadata["tags"]:
            cell.source = f"%%findings\n{cell.source}"
        for output in cell.get("outputs", []):
            if "text/markdown" in output.get("data", {}):
                output.data["text/markdown"] = plain(output.data["text/markdown"])

    code = [at for at, cell in enumerate(cells) if cell.cell_type == "code"]
    if any(
        re.search("^%%findings|modalage.compendium", cells[at].source) for at in code
    ):
        after = [at + 1 for at in code if "parameters" in cells[at].metadata["tags"]]
        start = new_code_cell(START.format(page=page), id="start")
        cells.insert(after[0] if after else code[0], start)
    cells.insert(code[0] if code else 1, new_markdown_cell(INSTALL, id="install"))
    if cited:
        works = sorted(f"- {_references()[key][2]}" for key in cited)
        text = "\n".join(["## References", "", *works])
        cells.append(new_markdown_cell(text, id="references"))
    own.cells = cells
    return own


def start(page: str) -> None:
    """Set up a downloaded notebook, after its parameters. It leaves no files.

    A cell that starts with ``%%findings`` assumes the book's parameters, and is
    skipped if you changed any.
    """
    from IPython import get_ipython
    from IPython.display import Markdown

    from modalage.plotting import style

    out = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, out, ignore_errors=True)
    notebooks = {one.page: one for one in find_notebooks(sources() / "book")}
    vars(run).update(vars(Run(Settings(out=out), notebooks.get(page))))

    shell: Any = get_ipython()
    defaults = run.notebook.defaults if run.notebook else {}
    changed = [name for name in defaults if shell.user_ns.get(name) != defaults[name]]
    if changed:
        print(
            f"You changed {', '.join(changed)}. "
            "The figures will follow, but not the text or captions."
        )

    def findings(_: str, code: str) -> None:
        if not changed:
            shell.run_cell(code).raise_error()

    shell.register_magic_function(findings, "cell")
    markdown = shell.display_formatter.formatters["text/markdown"]
    markdown.for_type(Markdown, lambda shown: plain(shown.data))
    style.use()
