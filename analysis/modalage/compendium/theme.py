"""A Sphinx extension: the search, the PDF's parts, the table of methods, brackets."""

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

from modalage.estimators.methods import METHODS

SECTIONS = "sections.js"
# A section, or an entry of the glossary or the reference: its anchor and its heading.
HEADING = re.compile(
    r'<section[^>]* id="([^"]+)"[^>]*>.*?<h\d>(.*?)</h\d>'
    r'|<dt[^>]* id="([^"]+)"[^>]*>(.*?)</dt>',
    re.DOTALL,
)
# Any element, such as a claim of the ledger, can give the words to find it by.
SEARCHABLE = re.compile(r'<\w+\s[^<>]*data-search="[^<>]*>')
NOT_PROSE = re.compile(
    r"<(script|style|summary|modalage-chart)\b.*?</\1>"
    r'|<div class="(?:highlight-(?:python|ipython3)|math|provenance)\b.*?</div>'
    r'|<p class="provenance\b.*?</p>|<a class="headerlink".*?</a>',
    re.DOTALL,
)


def _text(markup: str) -> str:
    spaced = re.sub(r"</(?:p|td|th|li|dd|div)>", " ", markup)
    return " ".join(html.unescape(re.sub(r"<[^>]*>|\\[()]", "", spaced)).split())


def sections(page: str, address: str) -> list[dict[str, str]]:
    """What a search can find in a page: `address`, `page`, `heading` and `text`."""
    article = page.partition('<article class="bd-article"')[2]
    article = article.partition("</article>")[0]
    prose = NOT_PROSE.sub("", article)
    heads = list(HEADING.finditer(prose))
    ends = [head.start() for head in heads[1:]] + [len(prose)]
    found = []
    for head, end in zip(heads, ends, strict=False):
        heading = _text(head[2]) if head[1] else _text(head[4]).split("(")[0]
        found.append((head[1] or head[3], heading, _text(prose[head.end() : end])))
    for element in SEARCHABLE.findall(article):
        told = dict(re.findall(r'([\w-]+)="([^"]*)"', element))
        heading = _text(told.get("data-title", told["id"]))
        found.append((told["id"], heading, _text(told["data-search"])))
    return [
        {
            "address": f"{address}#{id}",
            "page": found[0][1],
            "heading": name,
            "text": text,
        }
        for id, name, text in found
    ]


def _write_sections(app: Sphinx, error: Exception | None) -> None:
    if app.builder.format == "html" and not error:
        found = []
        for address in sorted(f"{name}.html" for name in app.env.found_docs):
            found += sections(Path(app.outdir, address).read_text("utf-8"), address)
        # A script, since a page that is opened from a file may load no other data.
        script = f"var SECTIONS = {json.dumps(found)};\n"
        Path(app.outdir, "_static", SECTIONS).write_text(script, "utf-8")


def _load_sections(app: Sphinx, page: str, *_: Any) -> None:
    if page == "search":
        app.add_js_file(SECTIONS)


def _head_parts(app: Sphinx, book: nodes.document, _: str) -> None:
    """Turn the captions of _toc.yml into parts, which the LaTeX builder does not."""
    if app.builder.format == "latex":
        parts = app.env.get_doctree(app.config.root_doc).findall(addnodes.toctree)
        captions = {part["includefiles"][0]: part["caption"] for part in parts}
        for chapter in book.findall(addnodes.start_of_file):
            caption = captions.get(chapter["docname"])
            if caption:
                part = rf"\part{{{texescape.escape(caption)}}}"
                chapter.insert(0, nodes.raw("", part, format="latex"))


def table_of_methods() -> list[str]:
    """The methods, as the lines of a Markdown table."""
    interval = {"spline": "Yes", "life table": "No", "law": "If the law holds"}
    rows = [
        "| `--method` | Estimates $M$ by | From age | Interval |",
        "|---|---|--:|---|",
    ]
    for m in METHODS.values():
        needs = f"; needs {m.fewest_years} years" if m.is_surface else ""
        how = f"{m.summary} ({m.citation}){needs}"
        rows.append(f"| `{m.name}` | {how} | {m.first_age} | {interval[m.kind]} |")
    return rows


class Methods(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        self.env.note_reread()  # the methods may change while the page does not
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
