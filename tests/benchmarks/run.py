"""Time modalage against mgcv, and time its commands. `make bench HMD=PATH` runs this."""

import math
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
import timeit
from importlib.metadata import version
from pathlib import Path
from statistics import median
from time import process_time

import browser
import numpy as np
import pandas as pd

import modalage
from modalage.data.files import sources, write_atomically

# A process inherits its parent's peak memory, so each command is started from a small one.
LAUNCHER = """import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""
ROUNDS = 7


def seconds(work):
    """The mean processor time over about half a second."""
    timer = timeit.Timer(work, timer=process_time)
    repeats = math.ceil(0.5 / max(timer.timeit(1), 0.01))
    return timer.timeit(repeats) / repeats


def output_of(*command):
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def run(*words, repeats=1):
    """A command's median time in seconds, and its peak memory in MB."""
    command = [sys.executable, "-c", LAUNCHER, Path(sys.executable).with_name("modalage"), *words]
    times, peaks = zip(*(output_of(*command).split() for _ in range(repeats)), strict=True)
    return median(map(float, times)), max(map(int, peaks)) / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def table(*rows):
    rule = ["---"] + ["--:"] * (len(rows[0]) - 1)
    return "\n".join(f"| {' | '.join(row)} |" for row in [rows[0], rule, *rows[1:]])


def against_mgcv(women, scratch):
    """The table of ratios, R's version, and mgcv's seconds for one table."""
    cells = women.to_frame()
    cells.query("exposure > 0").to_csv(scratch / "cells.csv")
    years = women.labels["year"].tolist()
    singles = [women.select(years=year) for year in years]
    many = modalage.read(
        pd.concat(singles[n % len(years)].to_frame().assign(population=f"P{n}") for n in range(300))
    )
    works = {  # what is timed, its number of tables, and mgcv's function
        f"`pspline`, per table, {len(years)} years of one population": (
            lambda: modalage.estimate(women, "pspline"),
            len(years),
            "gam",
        ),
        "`calibrated`, the same": (lambda: modalage.estimate(women, "calibrated"), len(years), "gam"),
        "`pspline`, per table, 300 populations": (lambda: modalage.estimate(many, "pspline"), 300, "gam"),
        "`pspline`, one table alone": (
            lambda: [modalage.fit(one, "pspline").interval() for one in singles],
            len(years),
            "gam",
        ),
        "`pspline2d`, the surface": (lambda: modalage.estimate(women, "pspline2d"), 1, "bam"),
    }
    # A shared machine's speed drifts, so the programs take turns and are compared within each round.
    rounds = []
    for _ in range(ROUNDS):
        r, gam, bam = output_of(
            "Rscript", Path(__file__).with_name("mgcv.R"), scratch / "cells.csv"
        ).splitlines()
        ours = {name: seconds(work) / tables for name, (work, tables, _) in works.items()}
        rounds.append(ours | {"gam": float(gam) / len(years), "bam": float(bam)})
    times, rows = pd.DataFrame(rounds), [("Work", "modalage", "mgcv", "Times faster")]
    for name, (*_, peer) in works.items():
        ratio, shown = (
            times[peer] / times[name],
            (f"{1000 * times[one].median():.3g} ms" for one in (name, peer)),
        )
        rows.append((name, *shown, f"{ratio.median():.1f} ({ratio.min():.1f} to {ratio.max():.1f})"))
    return table(*rows), r, times["gam"].median()


def write_counties(counts, counties, path):
    """Three years of both sexes, with the rates of the United States and 200 to 5,000 deaths a table."""
    whole, random = (
        counts.select("USA", ["female", "male"], (2017, 2019)).to_frame(),
        np.random.default_rng(0),
    )
    size = np.repeat(np.geomspace(200, 5000, counties) / whole["deaths"].sum() * 6, len(whole))
    rows = pd.concat([whole[["sex", "year", "age", "deaths", "exposure"]]] * counties)
    rows.insert(0, "county", np.repeat([f"County {n}" for n in range(counties)], len(whole)))
    rows["age"] = rows["age"].astype(str).replace("110", "110+")
    rows["deaths"], rows["exposure"] = (
        random.poisson(size * rows["deaths"]),
        (size * rows["exposure"]).round(3),
    )
    rows.to_csv(path, index=False)
    return path


def write_records(scratch, people=1_000_000):
    """A row for each person, with dates: a Gompertz lifetime, followed from 2000 for twenty years."""
    random = np.random.default_rng(0)
    entry = random.uniform(30, 90, people)
    death = 85 + 10 * np.log(np.exp((entry - 85) / 10) + random.exponential(size=people))

    def date(years):
        return np.datetime64("2000-01-01") + (365.25 * years).astype("timedelta64[D]")

    rows = {"sex": random.choice(["female", "male"], people), "birth": date(-entry), "entry": "2000-01-01"}
    rows |= {"exit": date(np.minimum(death - entry, 20)), "event": 1 * (death - entry < 20)}
    pd.DataFrame(rows).to_csv(scratch / "records.csv", index=False)
    return scratch / "records.csv"


def commands(hmd, counts, gam, scratch):
    tables = len(counts.without_totals().labels)
    few, many = (write_counties(counts, n, scratch / f"{n}.csv") for n in (300, 3000))
    rows = [("Command", "Tables", "Time", "Per table", "Peak memory")]
    for command in ["estimate", "lifetable"]:
        for name, source, size in [
            ("All of HMD", hmd, tables),
            ("300 counties", few, 1800),
            ("3,000 counties", many, 18_000),
        ]:
            method = ["--method", "pspline"] * (command == "estimate")
            time, memory = run(command, source, *method, "--output", scratch / "out.csv")
            each = f"{1000 * time / size:.2f} ms"
            each += (
                f", {gam * size / time:.1f} times faster than mgcv"
                if (command, source) == ("estimate", hmd)
                else ""
            )
            rows.append((f"`{command}`: {name}", f"{size:,}", f"{time:.3g} s", each, f"{memory:.0f} MB"))
    districts = [many, "--sex", "female", "--years", "2019"]
    for name, words, size in [
        ("`estimate`: 3,000 districts", ["estimate", *districts], "3,000"),
        ("`rank`: the same", ["rank", *districts, "--among", "county"], "3,000"),
        ("`estimate --together`: the same", ["estimate", *districts, "--together", "county"], "3,000"),
        ("`estimate --records`: a million", ["estimate", write_records(scratch), "--records"], "2"),
    ]:
        time, memory = run(*words, "--output", scratch / "out.csv", repeats=3)
        rows.append((name, size, f"{time:.3g} s", "", f"{memory:.0f} MB"))
    japan = [*sorted(Path(hmd).glob("JPN*")), "--sex", "female", "--years", "1960:2019"]
    for name, words, size in [
        ("`--help`", ["--help"], ""),
        ("`estimate sample --years 2010`", ["estimate", "sample", "--years", "2010"], "2"),
        (
            "`estimate`, with all measures",
            [
                "estimate",
                *japan,
                "--measures",
                "expectancy,median,sd,sd_below_mode,iqr,shortest_half,e_dagger,gini",
            ],
            "60",
        ),
        *((f"`{command}`", [command, *japan], "60") for command in ["curves", "trend", "decompose"]),
        ("`forecast`", ["forecast", *japan, "--to", "2040"], "60"),
        ("`estimate --cohorts`", ["estimate", *japan[:-2], "--cohorts", "--years", "1870:1929"], "60"),
    ]:
        time, memory = run(*words, repeats=3)
        rows.append((name, size, f"{time:.2g} s", "", f"{memory:.0f} MB"))
    return table(*rows)


def long_surfaces(counts):
    rows = [("`pspline2d`, Swedish women", "Time")]
    for years in (25, 250):
        women = counts.select("SWE", "female", (2020 - years, 2019))
        rows.append(
            (f"{years} years", f"{seconds(lambda women=women: modalage.estimate(women, 'pspline2d')):.2g} s")
        )
    return table(*rows)


def builds(scratch):
    """The book from the snapshot, in a copy of the project whose prose can be edited."""
    copy = scratch / "project"
    shutil.copytree(sources(), copy, ignore=shutil.ignore_patterns(".*", "_build", "hmd", "__pycache__"))
    os.environ["PYTHONPATH"] = str(copy / "analysis")
    os.environ.pop("MODALAGE_HMD")
    build = ["build", "--out", scratch / "build"]
    times = {"From nothing": run(*build)[0], "Again, with nothing changed": run(*build)[0]}
    with (copy / "book/horiuchi2013/gender-gap.py").open("a", encoding="utf-8") as chapter:
        chapter.write("#\n# One more sentence.\n")
    times["After an edit to a chapter's prose"] = run(*build)[0]
    return table(
        ("`build`", "Time", "Share"),
        *((k, f"{t:.3g} s", f"{t / times['From nothing']:.0%}") for k, t in times.items()),
    )


def main():
    hmd = os.environ.get("MODALAGE_HMD")
    if not (hmd and shutil.which("Rscript")):
        sys.exit(
            "The benchmark needs a folder of HMD's 50 populations (make bench HMD=PATH), and R with mgcv."
        )
    counts = modalage.read(hmd)
    with tempfile.TemporaryDirectory() as scratch:
        peers, r, gam = against_mgcv(counts.select("JPN", "female", (1950, 2007), (10, 109)), Path(scratch))
        print(peers, flush=True)
        rest = [commands(hmd, counts, gam, Path(scratch)), long_surfaces(counts)]
        print("", *rest, sep="\n\n", flush=True)
        rest.append(builds(Path(scratch)))
        if os.environ.get("MODALAGE_PYODIDE"):
            first, second = browser.seconds(Path(scratch) / "build/html")
            times = [
                ("From opening it to the sample's M", f"{first:.1f} s"),
                ("A second file", f"{second:.1f} s"),
            ]
            rest.append(table(("The page for a dropped file", "Time"), *times))
    cpuinfo = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    machine = (
        f"Measured on {pd.Timestamp.now():%Y-%m-%d}, on {os.cpu_count()} cores of "
        f"{named[1] if named else platform.machine()}, with Python {platform.python_version()}, numpy "
        f"{version('numpy')}, scipy {version('scipy')}, and {r}."
    )
    print("", *rest[2:], machine, sep="\n\n")
    if "--update" in sys.argv:
        write_atomically(
            sources() / "book/manual/speed-results.txt", "\n\n".join([peers, *rest, machine]) + "\n"
        )


if __name__ == "__main__":
    main()
