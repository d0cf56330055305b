"""The command that judges the papers' claims on a referee's own counts."""

from pathlib import Path

import click

from modalage.cli import options


@click.command()
@click.argument("source")
@click.option(
    "--paper",
    "chosen",
    metavar="KEY",
    multiple=True,
    help="Only this paper, such as ouellette2011.",
)
@options.output
def referee(source: str, chosen: tuple[str, ...], output: Path | None) -> None:
    """Judge the papers' claims on your own copy of HMD.

    SOURCE has deaths and exposures for both sexes, by single years of age and time,
    for any of the papers' populations. What it lacks is taken from the book's
    snapshot. The table has each claim that those counts bear on, with its verdict on
    them and in the book. To check another paper, use `modalage check`.
    """
    from modalage.compendium.referee.trials import moves
    from modalage.compendium.referee.vintages import on_own_counts
    from modalage.data.output import check_output, write_table

    check_output(output, [source])
    table = on_own_counts(source, chosen)
    write_table(table, output)
    better, same, worse = moves(table["book_verdict"], table["verdict"]).sum()
    click.echo(
        f"Of {len(table)} verdicts, {better} are better than in the book, "
        f"{worse} worse, {same} the same.",
        err=True,
    )
