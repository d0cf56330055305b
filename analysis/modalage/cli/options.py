"""The options that several commands share."""

import csv
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click

SOURCE = (
    "SOURCE is a file, a deaths file and an exposures file, a folder, a zip, "
    "or the word `sample`."
)


class Parsed(click.ParamType):  # type: ignore[type-arg]
    """An option's value, read by a function that raises ValueError."""

    def __init__(self, name: str, parse: Callable[[str], Any]) -> None:
        self.name = name
        self.parse = parse

    def get_metavar(self, *_: Any, **__: Any) -> str:
        return self.name

    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        try:
            return self.parse(value)
        except ValueError:
            self.fail(f"expected {self.name}, not {value!r}", param, ctx)


class Listing(click.Option):
    """An option whose help lists the methods or measures, loaded only to show it."""

    def get_help_record(self, ctx: click.Context) -> tuple[str, str]:
        from modalage.demography.measures import MEASURES
        from modalage.estimators.methods import METHODS

        flags, words = super().get_help_record(ctx) or ("", "")
        return flags, words.format(
            methods=", ".join(METHODS), measures=", ".join(MEASURES)
        )


def names(text: str) -> list[str]:
    """A,B,... in which a name that holds a comma stands in double quotes."""
    (cells,) = csv.reader([text.replace("\n", " ")], skipinitialspace=True)
    names = [name.strip() for name in cells]
    if not names or not all(names):
        raise ValueError
    return names


def _span(text: str) -> tuple[int, int]:
    first, last = text.split(":") if ":" in text else (text, text)
    return int(first), int(last)


def _years(text: str) -> tuple[int, int] | set[int] | str:
    """A range, a set of years and ranges, or the word latest."""
    if text == "latest":
        return text
    if "," not in text:
        return _span(text)
    years: set[int] = set()
    for first, last in map(_span, text.split(",")):
        if not 0 <= first <= last <= 9999:
            raise ValueError
        years.update(range(first, last + 1))
    return years


def _lambdas(text: str) -> float | tuple[float, ...]:
    values = tuple(map(float, text.split(",", 1)))
    return values[0] if len(values) == 1 else values


def _pairs(text: str) -> list[tuple[str, str]]:
    """NAME=VALUE,... in which a value may hold commas."""
    pairs = (pair.split("=", 1) for pair in re.split(r",(?=[^,=]+=)", text))
    return [(name.strip(), value.strip()) for name, value in pairs]


def _where(text: str) -> dict[str, list[str]]:
    wanted: dict[str, list[str]] = {}
    for name, value in _pairs(text):
        wanted.setdefault(name, []).append(value)
    return wanted


def _between(text: str) -> dict[str, tuple[str, str]]:
    label, values = text.split("=", 1)
    a, b = names(values)
    return {label.strip(): (a, b)}


def _gather_reading(ctx: click.Context, option: click.Parameter, value: Any) -> None:
    """Pass the options of `read` to a command as one argument, `reading`."""
    reading = ctx.params.setdefault("reading", {})
    if value is not None:
        reading[option.name] = value


def _all_of(*decorators: Any) -> Any:
    def decorate(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


NAMES = Parsed("A[,B...]", names)
SPAN = Parsed("FIRST[:LAST]", _span)
YEARS = Parsed("FIRST[:LAST][,...]|latest", _years)
FILE = click.Path(dir_okay=False, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)

_reading_option = partial(click.option, expose_value=False, callback=_gather_reading)
reading = _all_of(
    click.argument("sources", metavar="SOURCE...", nargs=-1, required=True),
    _reading_option(
        "--columns",
        type=Parsed("NAME=YOURS[,...]", lambda text: dict(_pairs(text))),
        help="Your names, as in age=Wiek.",
    ),
    _reading_option("--by", type=NAMES, help="Further columns that tell tables apart."),
    _reading_option(
        "--where",
        type=Parsed("COLUMN=VALUE[,...]", _where),
        help="Read only these rows, as in state=Ohio.",
    ),
    _reading_option(
        "--all-causes",
        metavar="LABEL|sum",
        help="The cause that is the total, or their sum.",
    ),
    _reading_option(
        "--exposure",
        type=click.Choice(["person-years", "mid-year", "january", "december"]),
        help="What the population is. "
        "One on 1 January or 31 December is averaged over each year.",
    ),
    _reading_option(
        "--rates-per", type=float, metavar="N", help="For rates per 1000, say."
    ),
    _reading_option(
        "--decimal",
        type=click.Choice([".", ","]),
        help="The mark before decimals, if in doubt.",
    ),
    _reading_option(
        "--encoding",
        metavar="NAME",
        help="The encoding of a text file, such as cp1250. Default: recognised.",
    ),
    _reading_option(
        "--records",
        is_flag=True,
        default=None,
        help="Each row is one person, or one spell of follow-up.",
    ),
)
data = _all_of(
    reading,
    click.option(
        "--population",
        type=NAMES,
        help="Populations, such as FRATNP,JPN. Default: all.",
    ),
    click.option(
        "--sex", type=NAMES, help="Any of female, male and total. Default: female,male."
    ),
    click.option(
        "--years",
        type=YEARS,
        help="A year, a range (1950:2019), a list (1990,2010), "
        "or the latest of each population. Default: all.",
    ),
)
level = click.option(
    "--level",
    type=float,
    metavar="P",
    help="The intervals' confidence level. Default: 0.95.",
)
pool = click.option(
    "--pool",
    type=int,
    metavar="N",
    help="Add up N years at a time, from the first one chosen.",
)
fitting = _all_of(
    click.option("--ages", type=SPAN, help="The ages that every method is fitted to."),
    click.option(
        "--method",
        "methods",
        type=NAMES,
        cls=Listing,
        help="Any of {methods}. Default: the one that suits the data.",
    ),
    click.option(
        "--age-at",
        type=click.Choice(["midpoint", "start"]),
        help="Where in its age group a rate stands. Default: midpoint. "
        "With start, M is half a year lower.",
    ),
    click.option(
        "--lambda",
        "lambdas",
        type=Parsed("L[,L]", _lambdas),
        help="A P-spline's smoothing over age[, year]. Default: by BIC.",
    ),
    click.option(
        "--min-deaths",
        type=click.FloatRange(0),
        metavar="N",
        help="Stop before the first old age with N deaths or fewer.",
    ),
    click.option(
        "--mode-from",
        type=click.FloatRange(0),
        metavar="AGE",
        help="Look for the mode from this age on. Default: 40.",
    ),
    click.option(
        "--together",
        metavar="LABEL",
        help="Fit the tables that differ only in this label as one family.",
    ),
    level,
    pool,
    click.option(
        "--cohorts",
        is_flag=True,
        default=None,
        help="Birth cohorts; --years are then years of birth.",
    ),
)
between = click.option(
    "--between",
    type=Parsed("LABEL=A,B", _between),
    required=True,
    help="A minus B, as in sex=female,male or year=2019,1990.",
)
of = click.option(
    "--of", metavar="MEASURE", cls=Listing, help="One of {measures}. Default: mode."
)
measures = click.option(
    "--measures", type=NAMES, cls=Listing, help="Also any of {measures}."
)
output = click.option(
    "--output",
    type=FILE,
    help="Write here, not to standard output: a .csv, or for Excel an .xlsx.",
)
plot = click.option(
    "--plot", type=FILE, help="Also draw the result, in a .png, .svg or .pdf."
)


def table_command(function: Callable[..., None]) -> click.Command:
    """A command that reads and chooses data, and writes and draws a table."""
    command = click.command(epilog=SOURCE)(data(function))
    return plot(output(command))  # after the command's own options
