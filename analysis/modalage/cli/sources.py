"""The commands that deal with the sources of data."""

from pathlib import Path
from typing import Any

import click

from modalage.cli import options


@click.command(epilog=options.SOURCE)
@options.reading
def inspect(sources: tuple[str, ...], reading: dict[str, Any]) -> None:
    """Say how your data are understood.

    Shows the format, the role of each column, the labels, the years and the age groups.
    If the data cannot be read, shows what was found and the option that settles it.
    """
    from modalage import readers

    for line in readers.inspect(*sources, **reading):
        click.echo(line)


@click.command()
@click.argument("codes", metavar="[CODE]...", nargs=-1)
@click.option(
    "--to",
    type=options.FOLDER,
    default="data/hmd",
    show_default=True,
    help="The folder to fill.",
)
def download(codes: tuple[str, ...], to: Path) -> None:
    """Fetch HMD counts with your own account.

    By default, the populations that the book needs. The account is read from HMD_USER
    and HMD_PASSWORD, or asked for.
    """
    from modalage.readers.download import download

    download(list(codes), to)
