"""The commands that turn a user's data into a table, a picture of it, or a report."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import modalage
from modalage.cli import options
from modalage.cli.options import FILE, SOURCE, SPAN

PICTURES = (".png", ".svg", ".pdf")


def _given(chosen: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in chosen.items() if value is not None}


def _write(
    compute: Callable[..., Any],
    sources: tuple[str, ...],
    reading: dict[str, Any],
    output: Path | None,
    plot: Path | None = None,
    **chosen: Any,
) -> None:
    """Read the data, and write the table that `compute` makes of them. Its picture has the command's name."""
    from modalage.data.output import check_output, write_output, write_table

    if plot and (plot.suffix.lower() not in PICTURES or plot == output):
        raise click.UsageError(
            f"--plot takes a file of its own, ending in {' or '.join(PICTURES)}"
        )
    check_output(output, sources)
    check_output(plot, sources)
    table = compute(modalage.read(*sources, **reading), **_given(chosen))
    write_table(table, output)
    if plot:
        from modalage.plotting import studies, style

        style.use()
        figure = getattr(studies, click.get_current_context().command.name or "")(table)
        (image,) = style.render(figure, [plot.suffix.lower()[1:]]).values()
        write_output(image, plot)


@click.command(epilog=SOURCE)
@options.data
@options.fitting
@click.option(
    "--measures",
    type=options.NAMES,
    cls=options.Listing,
    help="Also any of {measures}.",
)
@options.output
def estimate(**arguments: Any) -> None:
    """Estimate M, with its interval, for every table."""
    _write(modalage.estimate, **arguments, progress=True)


@click.command(epilog=SOURCE)
@options.data
@options.fitting
@options.output
def curves(**arguments: Any) -> None:
    """Write hazard, survival and density by age, with their bands."""
    _write(modalage.curves, **arguments, progress=True)


@click.command(epilog=SOURCE)
@options.data
@options.output
def lifetable(sex: list[str] | None, **arguments: Any) -> None:
    """Write period life tables, by the protocol of the HMD."""

    def compute(data: Any, **chosen: Any) -> Any:
        tables = data.select(**chosen)
        if isinstance(
            tables, modalage.Counts
        ):  # the sex is chosen last: the old-age rule looks at both
            tables = modalage.life_table(
                tables.with_totals() if "total" in (sex or ()) else tables
            )
        return (tables.select(sex=sex) if sex else tables.without_totals()).in_parts(
            200
        )

    _write(compute, **arguments)


@click.command(epilog=SOURCE)
@options.data
@click.option(
    "--of",
    default="mode",
    help="A column of `estimate`, or one of its measures. Default: mode.",
)
@options.fitting
@options.output
@options.plot
def trend(of: str, **arguments: Any) -> None:
    """Estimate the change per decade in M, or in another measure."""
    from modalage.demography.lifespan_measures import MEASURES

    def compute(data: Any, level: float = 0.95, **chosen: Any) -> Any:
        estimates = modalage.estimate(
            data, measures=[of] if of in MEASURES else None, **chosen
        )
        return modalage.trend(estimates, of, level=level)

    _write(compute, **arguments, progress=True)


@click.command(epilog=SOURCE)
@options.data
@click.option(
    "--method",
    help="A law. Default: siler where the ages start at 0, else gompertz-makeham.",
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
    _write(modalage.decompose, **arguments, progress=True)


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
    _write(modalage.forecast, **arguments, progress=True)


@click.command(epilog=SOURCE)
@options.data
@options.fitting
@click.option("--output", type=FILE, required=True, help="The HTML file to write.")
def report(sources: tuple[str, ...], reading: Any, output: Path, **chosen: Any) -> None:
    """Write a one-page HTML report on your data."""
    from modalage.data.output import check_output
    from modalage.report import write_report

    if output.suffix.lower() == ".xlsx":
        raise click.UsageError(
            "a report is a web page, so name it .html; `estimate` writes workbooks"
        )
    check_output(output, sources)
    write_report(sources, reading, _given(chosen), output)
