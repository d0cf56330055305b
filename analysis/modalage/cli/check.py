"""The command that checks a manuscript's table against counts."""

from pathlib import Path
from typing import Any

import click

import modalage
from modalage.cli import options
from modalage.cli.running import PAGES, check_files, given, write_picture


@click.command(epilog=options.SOURCE)
@click.argument("table")
@options.data
@options.fitting
@click.option(
    "--tail/--no-tail",
    default=None,
    help="Whether SD(M+) counts the deaths past the last fitted age.",
)
@click.option(
    "--rates",
    type=click.Choice(["raw", "smoothed"]),
    help="The life table's rates at the oldest ages, for kannisto and ddt.",
)
@click.option(
    "--output",
    type=options.FILE,
    help="Write here, not to standard output: a .csv, an .xlsx, or an .html page.",
)
@options.plot
def check(
    table: str,
    sources: tuple[str, ...],
    reading: dict[str, Any],
    output: Path | None,
    plot: Path | None,
    **chosen: Any,
) -> None:
    """Check the values in a manuscript's TABLE against counts.

    TABLE is a text file or a workbook with labels and printed values, such as M and
    SD(M+) by country, sex and year. They are recomputed under the conventions that
    authors use, and the one setting that fits best decides every verdict.

    So no default applies to --method, --age-at, --min-deaths, --tail and --rates:
    each is searched for, unless you give it.
    """
    from modalage.data.output import TABLES, write_output, write_table
    from modalage.report import recorded_notes
    from modalage.studies.check.page import review_html
    from modalage.studies.check.review import review

    inputs = [table, *sources]
    check_files(inputs, output, plot, [*TABLES, *PAGES])
    with recorded_notes(inputs) as notes:
        data = modalage.read(*sources, **reading)
        found = review(table, data, progress=True, **given(chosen))
    if output and output.suffix.lower() in PAGES:
        names = [Path(name).name for name in inputs]
        write_output(review_html(found, names[0], names[1:], notes).encode(), output)
    else:
        write_table(found.values, output)
    if plot:
        write_picture(found.values, plot)
    click.echo(f"{found.conclusion} {found.doubt}".strip(), err=True)
