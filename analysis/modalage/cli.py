"""The command line. Each command imports what it needs, so that --help is quick."""

import os
import signal
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from modalage.compendium.runner import BuildError
from modalage.errors import DataWarning, InputError


class Parsed(click.ParamType):  # type: ignore[type-arg]
    """An option's value, read by a function that raises ValueError."""

    def __init__(self, name: str, parse: Callable[[str], Any]) -> None:
        self.name, self.parse = name, parse

    def get_metavar(self, *_: Any, **__: Any) -> str:
        return self.name

    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        try:
            return self.parse(value)
        except ValueError:
            self.fail(f"expected {self.name}, not {value!r}", param, ctx)


def _names(text: str) -> list[str]:
    names = [name.strip() for name in text.split(",")]
    if not all(names):
        raise ValueError
    return list(dict.fromkeys(names))


def _span(text: str) -> tuple[int, int]:
    first, last = text.split(":") if ":" in text else (text, text)
    return int(first), int(last)


def _lambdas(text: str) -> float | tuple[float, ...]:
    values = tuple(map(float, text.split(",", 1)))
    return values[0] if len(values) == 1 else values


def _columns(text: str) -> dict[str, str]:
    return {ours.strip(): theirs.strip() for ours, theirs in (pair.split("=", 1) for pair in text.split(","))}


def _formats(text: str) -> list[str]:
    if set(_names(text)) - {"svg", "png", "pdf"}:
        raise ValueError
    return _names(text)


def _together(*decorators: Any) -> Any:
    def decorate(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


NAMES, SPAN = Parsed("A[,B...]", _names), Parsed("FIRST[:LAST]", _span)
FILE, FOLDER = click.Path(dir_okay=False, path_type=Path), click.Path(file_okay=False, path_type=Path)
SOURCE = "SOURCE is a file, a deaths file and an exposures file, a folder, a zip, or the word `sample`."
data_options = _together(
    click.argument("sources", metavar="SOURCE...", nargs=-1, required=True),
    click.option("--population", type=NAMES, help="Populations, such as FRATNP,JPN. Default: all."),
    click.option("--sex", type=NAMES, help="Any of female, male and total. Default: female,male."),
    click.option("--years", type=SPAN, help="A year, or a range with both ends included. Default: all."),
    click.option("--columns", type=Parsed("NAME=YOURS[,...]", _columns), help="Your names, as in age=Alter."),
)
fit_options = _together(
    click.option("--ages", type=SPAN, help="The ages that every method is fitted to."),
    click.option(
        "--method",
        "methods",
        type=NAMES,
        help="pspline (default for counts), pspline2d, kannisto (default for life tables), ddt, gompertz, "
        "logistic, gamma-gompertz, weibull, gompertz-makeham, logistic-makeham, weibull-makeham.",
    ),
    click.option(
        "--age-at",
        type=click.Choice(["midpoint", "start"]),
        help="Where in its age group a rate stands. Default: midpoint. With start, M is half a year lower.",
    ),
    click.option(
        "--lambda",
        "lambdas",
        type=Parsed("L[,L]", _lambdas),
        help="Smoothing over age[, year]. Default: by BIC.",
    ),
    click.option(
        "--min-deaths",
        type=click.FloatRange(0),
        metavar="N",
        help="Stop before the first old age with N deaths or fewer.",
    ),
    click.option(
        "--mode-from", type=click.FloatRange(0), metavar="AGE", help="Look for the mode from this age on."
    ),
)
output_option = click.option("--output", type=FILE, help="Write the CSV here instead of to standard output.")


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="modalage")
def commands() -> None:
    """The modal age at death, M: estimate it from your data, or rebuild the book.

    Try: modalage estimate sample --years 2010
    """


@commands.command(epilog=SOURCE)
@data_options
@fit_options
@output_option
def estimate(sources: tuple[str, ...], columns: Any, output: Path | None, **options: Any) -> None:
    """Estimate M, with its interval, for every table."""
    import modalage
    from modalage.output import protect_inputs, write_csv

    protect_inputs(output, sources)
    given = {name: value for name, value in options.items() if value is not None}
    write_csv(modalage.estimate(modalage.read(*sources, columns=columns), **given, progress=True), output)


@commands.command(epilog=SOURCE)
@data_options
@output_option
def lifetable(sources: tuple[str, ...], columns: Any, output: Path | None, **chosen: Any) -> None:
    """Write period life tables, by the protocol of the HMD."""
    import modalage
    from modalage.output import life_table_rows, protect_inputs, write_csv

    protect_inputs(output, sources)
    write_csv(life_table_rows(modalage.read(*sources, columns=columns), **chosen), output)


@commands.command(epilog=SOURCE)
@data_options
@fit_options
@click.option("--output", type=FILE, required=True, help="The HTML file to write.")
def report(sources: tuple[str, ...], columns: Any, output: Path, **options: Any) -> None:
    """Write a one-page HTML report on your data."""
    from modalage.output import protect_inputs
    from modalage.report import write_report

    protect_inputs(output, sources)
    write_report(
        sources, columns, {name: value for name, value in options.items() if value is not None}, output
    )


@commands.command()
@click.argument("codes", metavar="[CODE]...", nargs=-1)
@click.option("--to", type=FOLDER, default="data/hmd", show_default=True, help="The folder to fill.")
def download(codes: tuple[str, ...], to: Path) -> None:
    """Fetch HMD counts with your own account.

    By default, the populations that the book needs. The account is read from HMD_USER and HMD_PASSWORD, or
    asked for.
    """
    from modalage.readers.download import download

    download(list(codes), to)


@commands.command()
@click.option(
    "--hmd", metavar="PATH", help="HMD counts. Default: $MODALAGE_HMD, else data/hmd, else stored tables."
)
@click.option(
    "--only", metavar="ID", multiple=True, help="Run just this exhibit's notebook, and make no book."
)
@click.option(
    "-p",
    "given",
    metavar="NAME VALUE",
    nargs=2,
    multiple=True,
    help="Set a parameter, in YAML. Needs --only.",
)
@click.option("--format", "formats", type=Parsed("svg,png,pdf", _formats), help="Image formats besides SVG.")
@click.option("--out", type=FOLDER, default="_build", show_default=True, help="The folder to write in.")
@click.option("--update", is_flag=True, help="Copy the results into the committed figures/.")
@click.option(
    "--check", is_flag=True, help="Compare the tables with the committed ones; exit 1 if they differ."
)
@click.option("--pdf", is_flag=True, help="Also make the book as one PDF.")
@click.option("--frozen", is_flag=True, help="Redo the frozen tables, which is slow, and make no book.")
def build(
    hmd: str | None,
    only: tuple[str, ...],
    given: Any,
    formats: Any,
    out: Path,
    update: bool,
    check: bool,
    pdf: bool,
    frozen: bool,
) -> None:
    """Run the notebooks, and build the figures and the book."""
    for clash, message in [
        (given and not only, "-p needs --only"),
        (
            given and (update or check),
            "-p cannot go with --update or --check: stored tables have the default parameters",
        ),
        (update and check, "--update and --check exclude each other"),
        (pdf and (only or frozen), "--pdf makes the whole book, so it cannot go with --only or --frozen"),
    ]:
        if clash:
            raise click.UsageError(message)
    from modalage.compendium import build as steps
    from modalage.compendium import pages
    from modalage.compendium.runner import Settings, find_counts

    if pdf:
        pages.require_latex()
    # A notebook runs in its own folder, so it needs whole paths.
    hmd, hmd_2011 = (
        str(Path(path).expanduser().resolve()) if path else None
        for path in (hmd or find_counts(), os.environ.get("MODALAGE_HMD_2011"))
    )
    settings = Settings(
        out=out.resolve(),
        hmd=hmd,
        hmd_2011=hmd_2011,
        formats=(*(formats or ()), *["pdf"] * pdf),
        thaw=only if frozen else None,
    )
    tables = steps.build(settings, only, given)
    equal = not check or steps.check(tables, settings)
    steps.say(f"Figures and tables: {settings.out / 'figures'}")
    if not (only or frozen):
        steps.say("Building the book...")
        steps.say(f"The book: {pages.build_html(settings)}")
    if pdf:
        steps.say(f"The PDF: {pages.build_pdf(settings)}")
    if update:
        steps.update(tables, settings)
    sys.exit(0 if equal else 1)


def _note(message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
    kind = "Note" if issubclass(category, DataWarning) else category.__name__
    click.echo(f"{kind}: {' '.join(str(message).split())}", err=True)


def main() -> None:
    """Run a command, and turn what goes wrong into a message and an exit status."""
    # The matrices are small, so more threads only get in each other's way.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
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
        sys.exit(130)
    except (InputError, OSError, BuildError) as error:
        named = isinstance(error, OSError) and error.filename
        click.echo(f"Error: {f'{error.filename}: {error.strerror}' if named else error}", err=True)  # type: ignore[union-attr]
        sys.exit(1 if isinstance(error, BuildError) else 2)
