"""The commands that put a question to several tables at once."""

from typing import Any

import click

import modalage
from modalage.cli import options
from modalage.cli.options import SOURCE, SPAN
from modalage.cli.running import run


@click.command(epilog=SOURCE)
@options.data
@click.option(
    "--of",
    default="mode",
    metavar="MEASURE",
    help="A column of `estimate`, or one of its measures. Default: mode.",
)
@options.fitting
@options.output
@options.plot
def trend(of: str, **arguments: Any) -> None:
    """Estimate the change per decade in M, or in another measure."""
    from modalage.demography.lifespan_measures import MEASURES

    def compute(data: Any, level: float = 0.95, **chosen: Any) -> Any:
        measures = [of] if of in MEASURES else None
        estimates = modalage.estimate(data, measures=measures, **chosen)
        return modalage.trend(estimates, of, level=level)

    run(compute, **arguments, progress=True)


@click.command(epilog=SOURCE)
@options.data
@click.option(
    "--method",
    metavar="LAW",
    help="Default: siler where the ages start at 0, else gompertz-makeham.",
)
@click.option(
    "--ages",
    type=SPAN,
    help="The ages to fit. Default: from birth for siler, else from 30.",
)
@options.pool
@options.level
@options.output
@options.plot
def decompose(**arguments: Any) -> None:
    """Split a gain in life expectancy into shift and compression."""
    run(modalage.decompose, **arguments, progress=True)


@click.command(epilog=SOURCE)
@options.data
@click.option(
    "--to", type=int, required=True, metavar="YEAR", help="The last year to forecast."
)
@click.option("--ages", type=SPAN, help="The ages to smooth. Default: from 30.")
@click.option("--past", is_flag=True, help="Put the years of the data first.")
@options.level
@options.output
@options.plot
def forecast(**arguments: Any) -> None:
    """Forecast M, SD(M+) and life expectancy."""
    run(modalage.forecast, **arguments, progress=True)
