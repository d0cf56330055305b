"""The command that rebuilds the book."""

import sys
from typing import Any

import click
from click.core import ParameterSource

from modalage.cli.options import FOLDER, Parsed, names


def _formats(text: str) -> list[str]:
    if set(names(text)) - {"svg", "png", "pdf"}:
        raise ValueError
    return names(text)


@click.command()
@click.option(
    "--hmd",
    metavar="PATH",
    help="Counts, HMD's or your own. "
    "Default: $MODALAGE_HMD, else data/hmd, else the snapshot.",
)
@click.option(
    "--only",
    metavar="ID",
    multiple=True,
    help="Run just this exhibit's notebook, and make no book.",
)
@click.option(
    "-p",
    "given",
    metavar="NAME VALUE",
    nargs=2,
    multiple=True,
    help="Set a parameter, in YAML. Needs --only.",
)
@click.option(
    "--format",
    "formats",
    type=Parsed("svg,png,pdf", _formats),
    help="Image formats besides SVG.",
)
@click.option(
    "--style",
    metavar="FILE",
    help="A matplotlib style for the figures, their size included.",
)
@click.option(
    "--out",
    type=FOLDER,
    default="_build",
    show_default=True,
    help="The folder to write in.",
)
@click.option(
    "--update", is_flag=True, help="Copy the results into the committed figures/."
)
@click.option(
    "--check",
    is_flag=True,
    help="Recompute the tables; exit 1 if a stored one differs or is stale.",
)
@click.option("--pdf", is_flag=True, help="Also make the book as one PDF.")
@click.option(
    "--frozen",
    is_flag=True,
    help="Redo the frozen tables, which is slow, and make no book.",
)
@click.option(
    "--timeout",
    metavar="SECONDS",
    type=click.IntRange(min=1),
    help="How long one cell may run. Default: 600, or 7200 with --frozen.",
)
@click.pass_context
def build(context: click.Context, **options: Any) -> None:
    """Build the figures and the book.

    Only the notebooks that are out of date are run.
    """
    from modalage.cli.building import Request

    is_default = context.get_parameter_source("out") is ParameterSource.DEFAULT
    request = Request(**options, out_is_named=not is_default)
    request.refuse_clashes()
    sys.exit(0 if request.carry_out() else 1)
