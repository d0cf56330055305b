"""What a command on a user's data does: check, read, compute, write and draw."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import modalage

PICTURES = (".png", ".svg", ".pdf")


def given(options: dict[str, Any]) -> dict[str, Any]:
    """The options that the user typed. The others keep Python's defaults."""
    return {name: value for name, value in options.items() if value is not None}


def check_files(output: Path | None, plot: Path | None, inputs: list[str]) -> None:
    """Before the work, refuse an --output or a --plot that cannot be written."""
    from modalage.data.output import check_output

    if plot and (plot.suffix.lower() not in PICTURES or plot == output):
        raise click.UsageError(
            f"--plot takes a file of its own, ending in {' or '.join(PICTURES)}"
        )
    check_output(output, inputs)
    check_output(plot, inputs, PICTURES, "--plot")


def write_picture(draw: Callable[[], Any], plot: Path) -> None:
    """Write the figure that `draw` makes, in the book's style."""
    from modalage.data.output import write_output
    from modalage.plotting import style

    style.use()
    (image,) = style.render(draw(), [plot.suffix.lower()[1:]]).values()
    write_output(image, plot)


def run(
    compute: Callable[..., Any],
    sources: tuple[str, ...],
    reading: dict[str, Any],
    output: Path | None,
    plot: Path | None = None,
    drawing: dict[str, Any] | None = None,
    **options: Any,
) -> None:
    """Write the table that `compute` makes of the data, and perhaps its picture.

    `compute` gets `progress` and the `options`, and the picture gets `drawing`.
    """
    from modalage.data.output import write_table

    check_files(output, plot, list(sources))
    table = compute(modalage.read(*sources, **reading), progress=True, **given(options))
    write_table(table, output)
    if plot:
        from modalage.plotting import studies

        # A command's picture has the command's name.
        draw = getattr(studies, click.get_current_context().command.name or "")
        write_picture(lambda: draw(table, **(drawing or {})), plot)
