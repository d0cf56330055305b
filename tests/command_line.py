"""Run the command line in this process, which saves a second on each call."""

import io
import shlex
import warnings
from unittest import mock

import click
import pandas as pd
from click.testing import CliRunner

from modalage import cli


def run(line, *more, status=0):
    """The result of `modalage LINE MORE...`, with its `stdout` and `stderr`."""
    arguments = ["modalage", *shlex.split(line), *map(str, more)]
    with (
        mock.patch("sys.argv", arguments),
        mock.patch("signal.signal"),
        warnings.catch_warnings(action="default"),
    ):
        done = CliRunner().invoke(click.command()(cli.main), catch_exceptions=False)
    assert done.exit_code == status, done.stderr
    return done


def table(line, *more):
    """What a command prints, as a table."""
    printed = io.StringIO(run(line, *more).stdout)
    return pd.read_csv(printed, converters={"flags": str})
