"""The commands that describe each table of a user's data."""

from pathlib import Path
from typing import Any

import click

import modalage
from modalage.cli import options
from modalage.cli.options import FILE, SOURCE
from modalage.cli.running import PAGES, given, run

TABLES_AT_ONCE = 200


@options.table_command
@options.fitting
@options.measures
def estimate(**arguments: Any) -> None:
    """Estimate M, with its interval, for every table."""
    run(modalage.estimate, **arguments)


@options.table_command
@options.fitting
def curves(**arguments: Any) -> None:
    """Write hazard, survival and density by age, with bands."""
    run(modalage.curves, **arguments)


@click.command(epilog=SOURCE)
@options.data
@options.output
def lifetable(sex: list[str] | None, **arguments: Any) -> None:
    """Write period life tables, by the protocol of the HMD."""

    def compute(data: Any, progress: bool, **chosen: Any) -> Any:
        tables = data.select(**chosen)
        if isinstance(tables, modalage.Counts):
            if "total" in (sex or ()):
                tables = tables.with_totals()
            tables = modalage.life_table(tables)
        # The sex is chosen last, because the rule for the oldest ages looks at both.
        tables = tables.select(sex=sex) if sex else tables.without_totals()
        return tables.in_parts(TABLES_AT_ONCE)

    run(compute, **arguments)


@click.command(epilog=SOURCE)
@options.data
@options.fitting
@options.measures
@click.option("--output", type=FILE, required=True, help="The HTML file to write.")
def report(sources: tuple[str, ...], reading: Any, output: Path, **chosen: Any) -> None:
    """Write a one-page HTML report on your data."""
    from modalage.data.output import check_output, write_output
    from modalage.report import recorded_notes, report_html

    check_output(output, sources, PAGES)
    with recorded_notes(sources) as notes:
        data = modalage.read(*sources, **reading)
    write_output(report_html(data, notes, **given(chosen)).encode(), output)
