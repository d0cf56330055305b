"""The command line. Each command imports what it needs, so that --help is quick."""

import io
import os
import signal
import sys
import warnings
from typing import Any

import click

from modalage.cli import build, check, referee, sources, studies, tables
from modalage.compendium.graph import BuildError
from modalage.data.errors import DataWarning, InputError


@click.group(
    commands=[
        tables.estimate,
        tables.curves,
        tables.lifetable,
        tables.report,
        studies.difference,
        studies.contributions,
        studies.rank,
        studies.departure,
        studies.trend,
        studies.decompose,
        studies.forecast,
        check.check,
        sources.inspect,
        sources.download,
        build.build,
        referee.referee,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(package_name="modalage")
def commands() -> None:
    """The modal age at death, M: estimate it from your data, or rebuild the book.

    Try: modalage estimate sample --years 2010
    """


def _note(message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
    kind = "Note" if issubclass(category, DataWarning) else category.__name__
    click.echo(f"{kind}: {' '.join(str(message).split())}", err=True)


def main() -> None:
    """Run a command, and turn what goes wrong into a message and an exit status."""
    # The matrices are small, so more threads only get in each other's way.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    # A console's code page lacks most scripts. Standard error already escapes them.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.showwarning = _note
    for interrupt in (signal.SIGINT, signal.SIGTERM):
        signal.signal(interrupt, signal.default_int_handler)
    try:
        commands(prog_name="modalage", standalone_mode=False)
    except click.ClickException as error:
        error.show()
        sys.exit(error.exit_code)
    except click.Abort as error:
        click.echo(f"Interrupted {error.__cause__ or ''}".strip() + ".", err=True)
        os._exit(130)  # without waiting for the threads that are still fitting
    except (InputError, OSError, BuildError) as error:
        if isinstance(error, OSError) and error.filename:
            click.echo(f"Error: {error.filename}: {error.strerror}", err=True)
        else:
            click.echo(f"Error: {error}", err=True)
        sys.exit(1 if isinstance(error, BuildError) else 2)
