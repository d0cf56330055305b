"""What the site's page for a dropped file runs: the command line itself."""

import contextlib
import io
import re
import shlex
import sys
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from modalage.cli import commands, main
from modalage.demography.measures import MEASURES
from modalage.inference.flags import MEANINGS

OUTPUTS = {"estimate": "estimates.csv", "report": "report.html"}
ENDS = ["mode_low", "mode_high"]
MOST_ROWS = 500  # on the page; the CSV has them all
# The modules that a browser may lack, the files that need each, and what to do.
UNAVAILABLE = {
    "python_calamine": ("A workbook", "Save the sheet as CSV, and give that here"),
    "lzma": ("An .xz file or a file of R", "Give its table here as a plain CSV"),
}


def _flags(command: str) -> set[str]:
    return {
        flag for option in commands.commands[command].params for flag in option.opts
    }


def _options(command: str, line: str) -> list[str]:
    """The words of a line of options for `estimate`, less those this command lacks."""
    foreign = _flags("estimate") - _flags(command)
    words = []
    wanted = True
    for word in shlex.split(line):
        if word.startswith("--"):
            wanted = word.partition("=")[0] not in foreign
        if wanted:
            words.append(word)
    return words


def _succeeds(words: list[str]) -> bool:
    """Run `modalage WORDS`. Its notes and errors go to standard error."""
    sys.argv = ["modalage", *words]
    try:
        with warnings.catch_warnings():  # or a note would be given only once
            main()
    except SystemExit as stop:
        return not stop.code
    except ModuleNotFoundError as error:
        if error.name not in UNAVAILABLE:
            raise
        files, advice = UNAVAILABLE[error.name]
        print(
            f"Error: {files} cannot be read in the browser. {advice}. "
            "The installed package reads it as it is.",
            file=sys.stderr,
        )
        return False
    return True


def _shown(content: bytes, line: str) -> dict[str, Any]:
    """What the page shows of a CSV of estimates: labels, M, and measures asked for."""
    table = pd.read_csv(io.BytesIO(content), dtype=str, keep_default_na=False)
    shown = table.loc[:, :"method"].drop(columns="method")
    if "last_year" in shown and shown["last_year"].equals(shown["year"]):
        shown = shown.drop(columns="last_year")
    shown = shown.loc[:, (shown != "").any()]

    def rounded(name: str, form: str) -> pd.Series:
        return table[name].map(lambda text: text and format(float(text), form))

    shown["M"] = rounded("mode", ".2f").replace("", "none")
    low, high = (rounded(end, ".2f").replace("", "?") for end in ENDS)
    shown["Interval"] = (low + " to " + high).replace("? to ?", "none")
    for name in re.findall(r"\w+", line):
        if name in MEASURES and name in table and name != "mode":
            shown[name] = rounded(name, ".4g")
    shown[["method", "flags"]] = table[["method", "flags"]]
    flags = set(";".join(table["flags"]).split(";"))
    return {
        "columns": list(shown),
        "rows": shown.head(MOST_ROWS).to_numpy().tolist(),
        "count": len(shown),
        "flags": [[flag, MEANINGS[flag]] for flag in MEANINGS if flag in flags],
    }


def run(command: str, sources: list[str], line: str, folder: str) -> dict[str, Any]:
    """Run `estimate`, `report` or `inspect`, with the options that a user typed.

    The result has the `text` that was printed and, after a success, the `name` and
    the `content` of the file that was written in `folder`.
    """
    try:
        words = [command, *sources, *_options(command, line)]
    except ValueError as error:
        print(f"Error: the options cannot be read. {error}.", file=sys.stderr)
        return {"text": ""}
    output = Path(folder, OUTPUTS.get(command, "none"))
    output.unlink(missing_ok=True)
    if command in OUTPUTS:
        words += ["--output", str(output)]
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        succeeded = _succeeds(words)
    result: dict[str, Any] = {"text": printed.getvalue()}
    if succeeded and output.exists():
        result |= {"name": output.name, "content": output.read_bytes()}
        if command == "estimate":
            result |= _shown(result["content"], line)
    return result
