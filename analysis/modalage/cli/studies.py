"""The commands that ask what follows from a series of years."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from modalage.cli.options import (
    FILE,
    SOURCE,
    SPAN,
    data_options,
    fit_options,
    level_option,
    output_option,
    pool_option,
)

PICTURES = (".png", ".svg", ".pdf")
plot_option = click.option("--plot", type=FILE, help="Also draw the result, in a .png, .svg or .pdf.")


def _run(
    study: Callable[..., Any],
    sources: tuple[str, ...],
    reading: Any,
    output: Path | None,
    plot: Path | None,
    **options: Any,
) -> None:
    import modalage
    from modalage.data.output import check_output, write_output, write_table

    if plot and (plot.suffix.lower() not in PICTURES or plot == output):
        raise click.UsageError(f"--plot takes a file of its own, ending in {' or '.join(PICTURES)}")
    check_output(output, sources)
    check_output(plot, sources)
    given = {name: value for name, value in options.items() if value is not None}
    table = study(modalage.read(*sources, **reading), **given, progress=True)
    write_table(table, output)
    if plot:
        from modalage.plotting import studies, style

        style.use()
        figure = getattr(studies, click.get_current_context().command.name or "")(table)
        (image,) = style.render(figure, [plot.suffix.lower()[1:]]).values()
        write_output(image, plot)


@click.command(epilog=SOURCE)
@data_options
@click.option("--of", default="mode", help="A column of `estimate`, or one of its measures. Default: mode.")
@fit_options
@output_option
@plot_option
def trend(of: str, **arguments: Any) -> None:
    """Estimate the change per decade in M, or in another measure."""
    import modalage
    from modalage.demography.lifespan_measures import MEASURES

    def study(data: Any, level: float = 0.95, **options: Any) -> Any:
        estimates = modalage.estimate(data, measures=[of] if of in MEASURES else None, **options)
        return modalage.trend(estimates, of, level=level)

    _run(study, **arguments)


@click.command(epilog=SOURCE)
@data_options
@click.option("--method", help="A law. Default: siler where the ages start at 0, else gompertz-makeham.")
@click.option("--ages", type=SPAN, help="The ages to fit. Default: from birth for siler, else from 30.")
@pool_option
@level_option
@output_option
@plot_option
def decompose(**arguments: Any) -> None:
    """Split a gain in life expectancy into shift and compression."""
    import modalage

    _run(modalage.decompose, **arguments)


@click.command(epilog=SOURCE)
@data_options
@click.option("--to", type=int, required=True, metavar="YEAR", help="The last year to forecast.")
@click.option("--ages", type=SPAN, help="The ages to smooth. Default: from 30.")
@click.option("--past", is_flag=True, help="Put the years of the data first.")
@level_option
@output_option
@plot_option
def forecast(**arguments: Any) -> None:
    """Forecast M, SD(M+) and life expectancy."""
    import modalage

    _run(modalage.forecast, **arguments)
