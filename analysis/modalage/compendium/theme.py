"""A Sphinx extension: the search's text, the PDF's part headings, the table of methods, round brackets."""

import html
import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from docutils import nodes  # type: ignore[import-untyped]
from docutils.statemachine import StringList
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util import texescape
from sphinx.util.docutils import SphinxDirective
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

from modalage.estimators.registry import methods

SECTIONS = "sections.js"
# A section, an entry of the glossary or a name in the reference, with its anchor and its heading.
HEADING = re.compile(
    r'<section[^>]* id="([^"]+)"[^>]*>.*?<h\d>(.*?)</h\d>|<dt[^>]* id="([^"]+)"[^>]*>(.*?)</dt>',
    re.DOTALL,
)
NOT_PROSE = re.compile(
    r"<(script|style|summary|modalage-chart)\b.*?</\1>"
    r'|<div class="(?:highlight-(?:python|ipython3)|math|provenance)\b.*?</div>|<a class="headerlink".*?</a>',
    re.DOTALL,
)


def _text(markup: str) -> str:
    spaced = re.sub(r"</(?:p|td|th|li|dd|div)>", " ", markup)
    return " ".join(html.unescape(re.sub(r"<[^>]*>|\\[()]", "", spaced)).split())


def sections(page: str, address: str) -> list[dict[str, str]]:
    """Each section of an HTML page: its `address`, the `page`'s title, its `heading` and its `text`."""
    article = NOT_PROSE.sub(
        "", page.partition('<article class="bd-article"')[2].partition("</article>")[0]
    )
    heads = list(HEADING.finditer(article))
    ends = [head.start() for head in heads[1:]] + [len(article)]
    titles = [
        _text(head[2] or head[4]).split("(")[0] if head[3] else _text(head[2])
        for head in heads
    ]
    return [
        {
            "address": f"{address}#{head[1] or head[3]}",
            "page": titles[0],
            "heading": title,
        }
        | {"text": _text(article[head.end() : end])}
        for head, title, end in zip(heads, titles, ends, strict=False)
    ]


def _write_sections(app: Sphinx, error: Exception | None) -> None:
    if app.builder.format == "html" and not error:
        found = []
        for address in sorted(f"{name}.html" for name in app.env.found_docs):
            found += sections(Path(app.outdir, address).read_text("utf-8"), address)
        # A script, since a page that is opened from a file may load no other kind of data.
        Path(app.outdir, "_static", SECTIONS).write_text(
            f"var SECTIONS = {json.dumps(found)};\n", "utf-8"
        )


def _load_sections(app: Sphinx, page: str, *_: Any) -> None:
    if page == "search":
        app.add_js_file(SECTIONS)


def _head_parts(app: Sphinx, book: nodes.document, _: str) -> None:
    """Turn the captions of _toc.yml into parts, which the LaTeX builder does not."""
    if app.builder.format == "latex":
        parts = app.env.get_doctree(app.config.root_doc).findall(addnodes.toctree)
        captions = {part["includefiles"][0]: part["caption"] for part in parts}
        for chapter in book.findall(addnodes.start_of_file):
            if caption := captions.get(chapter["docname"]):
                chapter.insert(
                    0,
                    nodes.raw(
                        "", rf"\part{{{texescape.escape(caption)}}}", format="latex"
                    ),
                )


def table_of_methods() -> list[str]:
    """The registry of methods, as the lines of a Markdown table."""
    interval = {"spline": "Yes", "life table": "No", "law": "If the law holds"}
    rows = [
        "| `--method` | Estimates $M$ by | From age | Interval |",
        "|---|---|--:|---|",
    ]
    for m in methods().values():
        needs = f"; needs {m.fewest_years} years" if m.fewest_years > 1 else ""
        how = f"{m.summary} ({m.citation}){needs}"
        rows.append(f"| `{m.name}` | {how} | {m.first_age} | {interval[m.kind]} |")
    return rows


class Methods(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        self.env.note_reread()  # the registry may change while the page does not
        parsed = nodes.Element()
        self.state.nested_parse(
            StringList(table_of_methods()), self.content_offset, parsed
        )
        return parsed.children


@dataclass
class RoundBrackets(AuthorYearReferenceStyle):
    """Kannisto (2001), as demographers cite."""

    bracket_textual: BracketStyle = field(
        default_factory=lambda: BracketStyle("(", ")")
    )
    bracket_parenthetical: BracketStyle = field(
        default_factory=lambda: BracketStyle("(", ")", "; ")
    )


def setup(app: Sphinx) -> dict[str, bool]:
    register_plugin("sphinxcontrib.bibtex.style.referencing", "round", RoundBrackets)
    app.add_directive("methods", Methods)
    app.connect("html-page-context", _load_sections)
    app.connect("build-finished", _write_sections)
    app.connect("doctree-resolved", _head_parts)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
