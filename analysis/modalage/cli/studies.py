"""The commands that put a question to several tables at once."""

from typing import Any

import click

import modalage
from modalage.cli import options
from modalage.cli.options import SPAN
from modalage.cli.running import run


@options.table_command
@options.between
@click.option(
    "--of",
    type=options.NAMES,
    cls=options.Listing,
    help="Any of {measures}. Default: mode,sd_above_mode.",
)
@options.fitting
def difference(**arguments: Any) -> None:
    """Estimate the gap between two sexes, years or populations."""
    run(modalage.difference, **arguments)


@options.table_command
@options.between
@options.of
@click.option(
    "--over",
    type=click.Choice(["age", "cause", "shape"]),
    help="The parts. Default: for M, the hazard's shape (level and slope); else age.",
)
@options.fitting
def contributions(**arguments: Any) -> None:
    """Split a gap by age, by cause, or into level and slope."""
    run(modalage.contributions, **arguments)


@options.table_command
@click.option(
    "--among",
    metavar="LABEL",
    help="The label whose values are ranked. Default: population.",
)
@options.of
@options.fitting
def rank(**arguments: Any) -> None:
    """Rank populations, with the places that each could hold."""
    run(modalage.rank, **arguments)


@options.table_command
@click.option(
    "--baseline",
    type=SPAN,
    required=True,
    help="The years whose trend says what to expect.",
)
@options.of
@options.fitting
def departure(**arguments: Any) -> None:
    """Say how far later years lie from the trend of a baseline.

    --years are the years to judge: by default, all after the baseline.
    """
    run(modalage.departure, **arguments)


@options.table_command
@click.option(
    "--of",
    default="mode",
    metavar="MEASURE",
    help="A column of `estimate`, or one of its measures. Default: mode.",
)
@options.fitting
def trend(of: str, **arguments: Any) -> None:
    """Estimate the change per decade in M, or in another measure."""
    from modalage.demography.measures import MEASURES
    from modalage.studies.series import yearly

    def compute(data: Any, level: float = 0.95, **chosen: Any) -> Any:
        data = yearly(data, chosen.get("cohorts"))
        measures = [of] if of in MEASURES else None
        estimates = modalage.estimate(data, measures=measures, **chosen)
        return modalage.trend(estimates, of, level=level)

    run(compute, **arguments)


@options.table_command
@click.option(
    "--method",
    metavar="LAW",
    help="Default: siler where age 0 stands alone, else gompertz-makeham.",
)
@click.option(
    "--ages",
    type=SPAN,
    help="The ages to fit. Default: from birth for siler, else from 30.",
)
@options.pool
@options.level
def decompose(**arguments: Any) -> None:
    """Split a gain in life expectancy into shift and compression."""
    run(modalage.decompose, **arguments)


@options.table_command
@click.option(
    "--to", type=int, required=True, metavar="YEAR", help="The last year to forecast."
)
@click.option("--ages", type=SPAN, help="The ages to smooth. Default: from 30.")
@click.option("--past", is_flag=True, help="Put the years of the data first.")
@options.level
def forecast(**arguments: Any) -> None:
    """Forecast M, SD(M+) and life expectancy.

    --population and --sex choose the rows to write, but every series of SOURCE helps
    to set the pace. --years and --where limit what the forecast knows.
    """
    run(modalage.forecast, **arguments)
