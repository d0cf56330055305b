"""The options that several commands share."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click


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


class Listing(click.Option):
    """An option whose help names the registered methods or measures, which are loaded only to show it."""

    def get_help_record(self, ctx: click.Context) -> tuple[str, str]:
        from modalage.demography.lifespan_measures import MEASURES
        from modalage.estimators.registry import methods

        flags, words = super().get_help_record(ctx) or ("", "")
        return flags, words.format(
            methods=", ".join(methods()), measures=", ".join(MEASURES)
        )


def names(text: str) -> list[str]:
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


def _pairs(text: str) -> list[tuple[str, str]]:
    """NAME=VALUE,... in which a value may hold commas."""
    pairs = (pair.split("=", 1) for pair in re.split(r",(?=[^,=]+=)", text))
    return [(name.strip(), value.strip()) for name, value in pairs]


def _where(text: str) -> dict[str, list[str]]:
    pairs = _pairs(text)
    return {
        name: [value for other, value in pairs if other == name] for name, _ in pairs
    }


def _gather_reading(ctx: click.Context, option: click.Parameter, value: Any) -> None:
    """Pass the options of `read` to a command as one argument, `reading`."""
    ctx.params.setdefault("reading", {})[option.name] = value


def _together(*decorators: Any) -> Any:
    def decorate(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


NAMES, SPAN = Parsed("A[,B...]", names), Parsed("FIRST[:LAST]", _span)
FILE, FOLDER = (
    click.Path(dir_okay=False, path_type=Path),
    click.Path(file_okay=False, path_type=Path),
)
SOURCE = "SOURCE is a file, a deaths file and an exposures file, a folder, a zip, or the word `sample`."
_reading_option = partial(click.option, expose_value=False, callback=_gather_reading)
reading = _together(
    click.argument("sources", metavar="SOURCE...", nargs=-1, required=True),
    _reading_option(
        "--columns",
        type=Parsed("NAME=YOURS[,...]", lambda text: dict(_pairs(text))),
        help="Your names, as in age=Wiek.",
    ),
    _reading_option(
        "--by", type=NAMES, help="Columns of numbers that tell tables apart."
    ),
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
        help="What the population is. One on 1 January or 31 December is averaged over each year.",
    ),
    _reading_option(
        "--rates-per", type=float, metavar="N", help="For rates per 1000, say."
    ),
    _reading_option(
        "--decimal",
        type=click.Choice([".", ","]),
        help="The mark before decimals, if in doubt.",
    ),
)
data = _together(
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
        type=SPAN,
        help="A year, or a range with both ends included. Default: all.",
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
fitting = _together(
    click.option("--ages", type=SPAN, help="The ages that every method is fitted to."),
    click.option(
        "--method",
        "methods",
        type=NAMES,
        cls=Listing,
        help="Any of {methods}. Default: pspline for counts, kannisto for life tables.",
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
        "--mode-from",
        type=click.FloatRange(0),
        metavar="AGE",
        help="Look for the mode from this age on.",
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
output = click.option(
    "--output",
    type=FILE,
    help="Write here, not to standard output: CSV, or for Excel a name.xlsx.",
)
plot = click.option(
    "--plot", type=FILE, help="Also draw the result, in a .png, .svg or .pdf."
)
