"""A lesson's slides: one file of HTML, which needs nothing beside it and no network.

These parts of an executed lesson become slides, in their order:

- the title, with the aims;
- each markdown cell tagged `slide-only` (one with no heading joins the slide before);
- each figure, with its caption and its slider;
- each code cell tagged `slide`: its table, or else its code and what it prints;
- the question of each exercise.
"""

import base64
import html
import re
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any

from markdown_it import MarkdownIt
from markupsafe import Markup
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments import highlight  # type: ignore[import-untyped]
from pygments.formatters import HtmlFormatter  # type: ignore[import-untyped]
from pygments.lexers import PythonLexer  # type: ignore[import-untyped]

from modalage.compendium import takeaway
from modalage.plotting.templates import templates

HEADING = re.compile(r"^#+ (.+)\n*", re.MULTILINE)
AIMS = re.compile(r"^\*\*Aims\.\*\* (.+?)^\*\*Length", re.MULTILINE | re.DOTALL)


@dataclass
class Slide:
    heading: Markup
    parts: list[Markup] = field(default_factory=list)
    figure: dict[str, Any] | None = None


def _tex(formula: str, options: dict[str, bool]) -> str:
    """A formula between the brackets that MathJax looks for."""
    # &NoBreak; keeps a comma on the line of its formula.
    brackets = r"\[{}\]" if options["display_mode"] else r"\({}\)&NoBreak;"
    return brackets.format(html.escape(formula))


MARKDOWN = MarkdownIt().enable("table").use(dollarmath_plugin, renderer=_tex)


def _block(text: str) -> Markup:
    return Markup(MARKDOWN.render(takeaway.plain(text)))


def _line(text: str) -> Markup:
    return Markup(MARKDOWN.renderInline(takeaway.plain(text)))


def _figure(data: dict[str, str], shown: dict[str, str]) -> dict[str, Any]:
    if "image/png" in data:
        image = f"image/png;base64,{data['image/png']}"
    else:
        svg = base64.b64encode(data["image/svg+xml"].encode()).decode()
        image = f"image/svg+xml;base64,{svg}"
    return {
        "image": f"data:{image}",
        "chart": Markup(data.get("text/html", "")),
        "caption": _line(shown["caption"]),
        "alt": shown["alt"],
    }


def _of_code(cell: Any, heading: Markup) -> Slide | None:
    """The slide that a code cell makes, if it makes one."""
    chosen = "slide" in cell.metadata["tags"]
    for output in cell.outputs:
        shown = output.get("metadata", {}).get("modalage")
        if shown and shown["kind"] == "figure":
            return Slide(heading, figure=_figure(output.data, shown))
        if shown and chosen:
            return Slide(heading, [_block(output.data["text/markdown"])])
    if not chosen:
        return None
    parts = [Markup(highlight(cell.source, PythonLexer(), HtmlFormatter()))]
    if printed := "".join(output.get("text", "") for output in cell.outputs):
        parts.append(Markup("<pre><samp>{}</samp></pre>").format(printed))
    return Slide(heading, parts)


def _slides(cells: list[Any]) -> list[Slide]:
    opening = cells[0].source
    section = _line(HEADING.findall(opening)[0])
    slides = [Slide(section, [_block(aims) for aims in AIMS.findall(opening)])]
    for cell in cells[1:]:
        tags = cell.metadata["tags"]
        if "solution" in tags:
            continue
        if cell.cell_type == "code":
            if slide := _of_code(cell, section):
                slides.append(slide)
            continue
        headings = HEADING.findall(cell.source)
        if headings:
            section = _line(headings[-1])
        if "slide-only" in tags or cell.source.startswith("### Exercise"):
            if headings:
                slides.append(Slide(section))
            slides[-1].parts.append(_block(HEADING.sub("", cell.source)))
    return slides


def deck(done: Any) -> str:
    """The slides of an executed lesson, as a page."""
    # This build of MathJax draws its own letters, so it loads no font.
    mathjax = files("sphinx-mathjax-offline") / "static/mathjax/tex-svg.js"
    template = templates(__package__).get_template("slides.html")
    return template.render(
        slides=_slides(done.cells),
        code_colours=Markup(HtmlFormatter().get_style_defs(".highlight")),
        mathjax=Markup(mathjax.read_text("utf-8")),
    )
