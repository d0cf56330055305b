"""What a command on a user's data does: check, read, compute, write and draw."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

import modalage

PICTURES = (".png", ".svg", ".pdf")
PAGES = (".html", ".htm")


def given(options: dict[str, Any]) -> dict[str, Any]:
    """The options that the user typed. The others keep Python's defaults."""
    return {name: value for name, value in options.items() if value is not None}


def check_files(
    inputs: Sequence[str], output: Path | None, plot: Path | None, *formats: Any
) -> None:
    """Before the work, refuse an --output or a --plot that cannot be written."""
    from modalage.data.output import check_output

    if plot and (plot.suffix.lower() not in PICTURES or plot == output):
        raise click.UsageError(
            f"--plot takes a file of its own, ending in {' or '.join(PICTURES)}"
        )
    check_output(output, inputs, *formats)
    check_output(plot, inputs, PICTURES, "--plot")


def write_picture(table: Any, plot: Path) -> None:
    """Draw the table of the running command, by the function of the command's name."""
    from modalage.data.output import write_output
    from modalage.plotting import images, studies, style

    draw = getattr(studies, str(click.get_current_context().command.name))
    style.use()
    write_output(images.image(draw(table), plot.suffix.lower()[1:]), plot)


def run(
    compute: Callable[..., Any],
    sources: tuple[str, ...],
    reading: dict[str, Any],
    output: Path | None,
    plot: Path | None = None,
    **options: Any,
) -> None:
    """Write the table that `compute` makes of the data, and perhaps its picture."""
    from modalage.data.output import write_table

    check_files(sources, output, plot)
    table = compute(modalage.read(*sources, **reading), progress=True, **given(options))
    write_table(table, output)
    if plot:
        write_picture(table, plot)
